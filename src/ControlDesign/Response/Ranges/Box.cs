using Sqp;

namespace ControlDesign.Ranges;

/// <summary>A range of each of some variables.</summary>
internal sealed record Box(double[] Low, double[] High)
{
    // Narrower than this share of its ends, a range is not cut.
    private const double Narrowest = 1e-13;

    public static Box Of(Variable[] variables) =>
        new(Array.ConvertAll(variables, variable => variable.Min), Array.ConvertAll(variables, variable => variable.Max));

    /// <summary>The value of a variable at a place from -1 to 1.</summary>
    public double At(int variable, double place) =>
        Math.Clamp(double.Lerp(Low[variable], High[variable], (1 + place) / 2), Low[variable], High[variable]);

    public bool CanCut(int variable) =>
        High[variable] - Low[variable] > Narrowest * Math.Max(Math.Abs(Low[variable]), Math.Abs(High[variable])) + 1e-100;

    /// <summary>Its two halves along a variable, by ratio where that keeps its sign.</summary>
    public (Box Lower, Box Upper) Cut(int variable)
    {
        var (low, high) = (Low[variable], High[variable]);
        var middle = low * high > 0 ? Math.CopySign(Math.Sqrt(low * high), low) : (low + high) / 2;
        (double[] lows, double[] highs) = ([.. Low], [.. High]);
        lows[variable] = highs[variable] = middle;
        return (new(Low, highs), new(lows, High));
    }
}
