namespace ControlDesign.Tuning;

/// <summary>Draws parameter values within their bounds. Gains and time constants span decades, so it draws factors, not offsets.</summary>
internal sealed class StartSampler(Design design, int seed)
{
    private readonly Random random = new(seed);

    public static double Normal(Random random) =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());

    public double Normal() => Normal(random);

    /// <summary>The size of a parameter's value, or a guess from its bounds where that is zero.</summary>
    public double SizeOf(int index, double value)
    {
        var range = design.Parameters[index].Max - design.Parameters[index].Min;
        return value != 0 ? Math.Abs(value) : double.IsFinite(range) && range > 0 ? range / 20 : 1;
    }

    public double Clamp(int index, double value) => Math.Clamp(value, design.Parameters[index].Min, design.Parameters[index].Max);

    /// <summary>Each value times a log-normal factor. A zero takes either sign, and others change theirs with the given chance.</summary>
    public double[] Near(double[] center, double spread, double flipChance = 0)
    {
        var values = new double[center.Length];
        for (var i = 0; i < values.Length; i++)
        {
            var flips = random.NextDouble() < (center[i] == 0 ? 0.5 : flipChance);
            var value = SizeOf(i, center[i]) * Math.Exp(spread * Normal()) * (center[i] < 0 == flips ? 1 : -1);
            values[i] = Clamp(i, Clamp(i, value) * value <= 0 ? -value : value);
        }

        return values;
    }
}
