using System.Runtime.CompilerServices;
using static ControlDesign.Circuits.ComplexFactor;
using Complex = System.Numerics.Complex;

namespace ControlDesign.Circuits;

// Smooth functions of a model, by their series about its middle.
internal readonly partial struct TaylorModel
{
    // Past this change relative to its size, a series converges too slowly to beat a plain disk.
    private const double SeriesReach = 0.7;

    public static TaylorModel Apply(in Gate gate, in TaylorModel a)
    {
        var range = a.Range;
        var reach = range.Radius;
        switch (gate.Kind)
        {
            case GateKind.Exp when reach < 2:
                var exp = Complex.Exp(a.C0);
                var rest = exp.Size() * Math.Exp(reach) * Fourth(reach) / 24;
                return a.SeriesOfChange(exp, exp, exp.Times(0.5), exp.Times(1.0 / 6), rest);
            case GateKind.Turn when (reach + Math.Abs(a.C0.Imaginary)) * Ball.Outward is < 1.5 and var angle:
                var turn = GateFunctions.Turn(a.C0.Real);
                var first = new Complex(-turn.Imaginary, turn.Real + 1);
                return a.Widened(Math.Abs(a.C0.Imaginary))
                    .SeriesOfChange(turn, first, (turn + 1).Times(-0.5), first.Times(-1.0 / 6), Fourth(angle) / 24);
            case GateKind.Log when Relative(range) < SeriesReach && range.AvoidsNegativeAxis:
                return a.LocalLog();
            case GateKind.Power or GateKind.Root when Relative(range) is < SeriesReach and var relative && range.AvoidsNegativeAxis:
                var p = gate.Kind == GateKind.Root ? 0.5 : gate.Scale.Real;
                var power = p == 0.5 ? Complex.Sqrt(a.C0) : Complex.Pow(a.C0, p);
                var (second, third) = (p * (p - 1) / 2, p * (p - 1) * (p - 2) / 6);
                var growth = Math.Pow(p < 4 ? 1 - relative : 1 + relative, p - 4);
                var tail = Math.Abs(third * (p - 3) / 4) * Fourth(relative) * growth + Rounding * Math.Abs(p);
                return a.RelativeChange()
                    .SeriesOfChange(power, power.Times(p), power.Times(second), power.Times(third), power.Size() * tail);
            default:
                return Of(range.Apply(gate));
        }
    }

    public static TaylorModel Lookup(LogTable table, double low, double high)
    {
        var (middle, h) = Piece(low, high);
        var (value, rise, deviation) = table.Chord(middle - h, middle + h);

        // The chord's ends are rounded, so h maps to them only to within that share of the piece.
        var misalignment = rise.Bound() * 2 * Ball.Roundoff * (Math.Abs(middle) + h) / h;
        return Apply(new(GateKind.Exp), new TaylorModel(value, rise, deviation).Widened(misalignment));
    }

    /// <summary>The branch of the logarithm that is continuous over the piece and principal in its middle.</summary>
    public TaylorModel LocalLog() => Relative(Range) is < 1 and var relative
        ? RelativeChange().SeriesOfChange(Complex.Log(C0), 1, -0.5, 1.0 / 3, Fourth(relative) / (4 * (1 - relative)) + Rounding)
        : Of(Ball.Unknown);

    private static double Fourth(double x) => x * x * x * x;

    private static double Relative(Ball range) => range.Radius / range.Center.Size() * Ball.Outward;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private TaylorModel RelativeChange()
    {
        var change = Affine(new(default, c1, c2, c3, Remainder), C0.Inverse(), 0);
        return change.Widened(Rounding * change.Range.Radius);
    }

    // f0 + f1·y + f2·y² + f3·y³, where y is the model less C0. The error of truncating is given, and that of the computed f's is added.
    private TaylorModel SeriesOfChange(Complex f0, Complex f1, Complex f2, Complex f3, double truncation)
    {
        double y1 = SizeOf(c1), y2 = BoundOf(c2), y3 = BoundOf(c3), y = y1 + y2 + y3, reach = y + Remainder;
        double size1 = SizeOf(Pack(f1)), size2 = SizeOf(Pack(f2)), size3 = SizeOf(Pack(f3));

        // The terms of y² and y³ past h³, and the most that the remainder of y can add, by the series' steepest slope.
        var dropped = size2 * (2 * y1 * y3 + (y2 + y3) * (y2 + y3)) + size3 * (y2 + y3) * (y * y + y * y1 + y1 * y1);
        var carried = Remainder * (size1 + reach * (2 * size2 + 3 * reach * size3));
        var inexact = 2 * Rounding * (f0.Bound() + reach * (size1 + reach * (size2 + reach * size3)));
        ComplexFactor first = new(f1), second = new(f2), third = new(f3), slope = new(c1);
        var square = slope * c1;
        return Outward(
            Pack(f0),
            first * c1,
            first * c2 + second * square,
            first * c3 + second * (slope * (c2 + c2)) + third * (slope * square),
            dropped + carried + truncation + inexact);
    }
}
