using System.Numerics;

namespace ControlDesign.Circuits;

/// <summary>
/// Encloses a function from some edge frequency all the way to zero or to infinity: its value is ρ^Order times a point of
/// <see cref="Disk"/>, where ρ in (0, 1] is ω/edge toward zero and edge/ω toward infinity. A positive order vanishes in the limit.
/// </summary>
internal readonly record struct Asymptote(double Order, Ball Disk) : IGateNumber<Asymptote>
{
    // A faster decay than this is rounded down, which is always safe.
    private const double FastestOrder = 60;

    /// <summary>A disk that holds every value; unknown where the function may grow without limit.</summary>
    public Ball Range => Order == 0 || IsZero ? Disk : Order > 0 ? Disk.TowardZero() : Ball.Unknown;

    private bool IsZero => double.IsPositiveInfinity(Order);

    /// <summary>ω itself, over a range of ln ω that has one infinite end.</summary>
    public static Asymptote FrequencyOver(double low, double high)
    {
        var (order, edge) = double.IsNegativeInfinity(low) ? (1, Math.Exp(high)) : (-1, Math.Exp(low));
        return new(order, new(edge, 4 * Ball.Roundoff * edge));
    }

    public static void Constant(Complex value, out Asymptote result) =>
        result = new(value == 0 ? double.PositiveInfinity : 0, new(value, 0));

    public static void Add(in Asymptote a, in Asymptote b, out Asymptote result)
    {
        ref readonly var slower = ref a.Order <= b.Order ? ref a : ref b;
        ref readonly var faster = ref a.Order <= b.Order ? ref b : ref a;
        result = faster.IsZero ? slower : new(slower.Order, slower.Disk + (a.Order == b.Order ? faster.Disk : faster.Disk.TowardZero()));
    }

    public static void Multiply(in Asymptote a, in Asymptote b, out Asymptote result) =>
        result = a.IsZero ? a : b.IsZero ? b : new(a.Order + b.Order, a.Disk * b.Disk);

    public static void Affine(in Asymptote a, Complex scale, Complex offset, out Asymptote result)
    {
        Constant(scale, out var factor);
        Constant(offset, out var shift);
        var product = a;
        if (scale != 1)
        {
            Multiply(a, factor, out product);
        }

        Add(product, shift, out result);
    }

    public static void Conjugate(in Asymptote a, out Asymptote result) =>
        result = a with { Disk = a.Disk with { Center = Complex.Conjugate(a.Disk.Center) } };

    public static void Norm(in Asymptote a, out Asymptote result)
    {
        var (least, most) = (Math.Max(a.Disk.Smallest, 0), a.Disk.Largest);
        result = a.IsZero ? a : new(2 * a.Order, Ball.Between(least * least / Ball.Outward, most * most * Ball.Outward));
    }

    public static void Inverse(in Asymptote a, out Asymptote result) =>
        result = a.IsZero ? new(0, Ball.Unknown) : new(-a.Order, a.Disk.Inverse());

    public static Asymptote Apply(in Gate gate, in Asymptote a)
    {
        switch (gate.Kind)
        {
            case GateKind.Root or GateKind.Turn when a.IsZero:
                return a;
            case GateKind.Root:
                return new(a.Order / 2, a.Disk.Apply(gate));
            case GateKind.Power when !a.IsZero:
                return new(a.Order * gate.Scale.Real, a.Disk.Apply(gate));
            case GateKind.Turn when a.Order > 0:
                // exp(jθ) - 1 = jθ·(1 + e) with |e| ≤ |θ|/2.
                return new(a.Order, a.Disk * new Ball(Complex.ImaginaryOne, a.Disk.Largest / 2));
            case GateKind.Turn when a.Order < 0:
                return new(0, double.IsFinite(a.Disk.Largest) ? new(-1, 1) : Ball.Unknown);
            case GateKind.Exp when a.Order < 0 && -(a.Disk.Center.Real + a.Disk.Radius) / Ball.Outward is > 0 and var decay:
                // exp(-d·ρ^-q) ≤ exp(-d)·ρ^(d·q), since ρ^-q ≥ 1 - q·ln ρ.
                var order = Math.Min(FastestOrder, decay * -a.Order / Ball.Outward);
                return new(order, new(0, Math.Exp(-decay) * Ball.Outward + Ball.Underflow));
            default:
                return new(0, a.Range.Apply(gate));
        }
    }

    public static Asymptote Lookup(LogTable table, in Asymptote frequency, double low, double high)
    {
        var towardZero = double.IsNegativeInfinity(low);
        if (towardZero ? high > table.Knots[0] : low < table.Knots[^1])
        {
            return new(0, Ball.Unknown);
        }

        var log = table.At(towardZero ? high : low).Value;
        return new(towardZero ? table.LowSlope : 0, new Ball(log, 64 * Ball.Roundoff * (1 + log.Bound())).Apply(new(GateKind.Exp)));
    }
}
