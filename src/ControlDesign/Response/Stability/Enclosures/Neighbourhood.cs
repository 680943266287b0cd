using System.Numerics;
using ControlDesign.Circuits;
using ControlDesign.Numerics;

namespace ControlDesign.Stability;

/// <summary>The disk s = c + radius·t round a point c that is itself known only to lie in a small disk, as a computed root is.</summary>
internal sealed class Neighbourhood(Ball center, double radius, double? sampleTime, int mostTerms, bool cancels = true)
    : GermRegion(mostTerms, cancels)
{
    private Germ? variable;

    public override Germ S => Shift(Step(1), center);

    public override Germ Variable => variable ??= sampleTime is { } period ? Delta(period) : S;

    public override Germ Delay(double seconds) => Exp(Shift(Step(-seconds), center == default ? center : center * new Ball(-seconds, 0)));

    public override Germ Table(LogTable table)
    {
        if (center != default)
        {
            var (low, high) = (Math.Log(center.Center.Imaginary - radius), Math.Log(center.Center.Imaginary + radius));
            return Constant(TaylorModel.Lookup(table, low, high).Range);
        }

        // Below its first knot a table is a power of s, and t = j on the axis.
        var onAxis = Complex.Exp(table.At(Math.Log(radius)).Value - new Complex(0, table.LowSlope * Math.PI / 2));
        return Math.Log(radius) <= table.Knots[0] ? Germ.Of(table.LowSlope, new(onAxis, 1e-13 * onAxis.Size())) : Unknown;
    }

    private Germ Step(double factor) => Germ.Of(1, new(factor * radius, Ball.Roundoff * Math.Abs(factor * radius)));

    // δ = δ₀ + z₀·(exp(T·radius·t) - 1), which keeps the digits of a small δ₀.
    private Germ Delta(double period)
    {
        if (center == default)
        {
            return ExpMinusOne(Step(period));
        }

        var exponent = center * new Ball(period, 0);
        var (z, delta) = (exponent.Apply(new(GateKind.Exp)), ComplexDense.ExpMinusOne(exponent.Center));
        return Shift(Scale(ExpMinusOne(Step(period)), z), new(delta, z.Largest * exponent.Radius + 8 * Ball.Roundoff * delta.Bound()));
    }
}
