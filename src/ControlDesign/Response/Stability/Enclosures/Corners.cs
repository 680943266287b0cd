namespace ControlDesign.Stability;

/// <summary>About the lowest and the highest frequency at which a function changes its course. Only effort depends on them.</summary>
internal readonly record struct Corners(double Low, double High)
{
    public static Corners None { get; } = new(double.PositiveInfinity, 0);

    public static Corners At(double frequency) => double.IsNormal(frequency) ? new(frequency, frequency) : None;

    public Corners With(Corners other) => new(Math.Min(Low, other.Low), Math.Max(High, other.High));
}
