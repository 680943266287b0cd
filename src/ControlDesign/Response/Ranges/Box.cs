using Sqp;

namespace ControlDesign.Ranges;

/// <summary>A range of each of some variables.</summary>
internal sealed record Box(double[] Low, double[] High)
{
    // Narrower than this share of its ends, a range is not cut.
    private const double Narrowest = 1e-13;

    public static Box Of(Variable[] variables) =>
        new(Array.ConvertAll(variables, variable => variable.Min), Array.ConvertAll(variables, variable => variable.Max));

    /// <summary>The value of a variable at a place from -1 to 1, which is in its logarithm if it keeps its sign.</summary>
    public double At(int variable, double place) => (Low[variable], High[variable], (1 + place) / 2) switch
    {
        (_, var high, >= 1) => high,
        var (low, high, share) => Math.Clamp(low * high > 0 ? low * Math.Pow(high / low, share) : double.Lerp(low, high, share), low, high),
    };

    /// <summary>The place of the nearest value that a variable has.</summary>
    public double PlaceOf(int variable, double value) => (Low[variable], High[variable]) switch
    {
        var (low, _) when value <= low => -1,
        var (_, high) when value >= high => 1,
        var (low, high) => 2 * (low * high > 0 ? Math.Log(value / low) / Math.Log(high / low) : (value - low) / (high - low)) - 1,
    };

    public bool CanCut(int variable) =>
        High[variable] - Low[variable] > Narrowest * Math.Max(Math.Abs(Low[variable]), Math.Abs(High[variable])) + 1e-100;

    /// <summary>The ranges of some of its variables, given by their places.</summary>
    public Box Part(int[] variables) => new(Array.ConvertAll(variables, i => Low[i]), Array.ConvertAll(variables, i => High[i]));

    /// <summary>Its two parts along a variable, which meet at a value or else in its middle.</summary>
    public (Box Lower, Box Upper) Cut(int variable, double? at = null)
    {
        (double[] lows, double[] highs) = ([.. Low], [.. High]);
        lows[variable] = highs[variable] = at ?? At(variable, 0);
        return (new(Low, highs), new(lows, High));
    }
}
