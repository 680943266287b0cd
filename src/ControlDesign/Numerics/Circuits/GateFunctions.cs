using System.Numerics;

namespace ControlDesign.Circuits;

/// <summary>The value and the first two derivatives of each smooth gate but a table.</summary>
internal static class GateFunctions
{
    public static Complex Value(in Gate gate, Complex a) => gate.Kind switch
    {
        GateKind.Inverse => a.Inverse(),
        GateKind.Exp or GateKind.CoefficientPower => Complex.Exp(a),
        GateKind.Log => new(Math.Log(a.Size()), a.Phase),
        GateKind.Power => gate.Scale.Real == 0.5 ? Complex.Sqrt(a) : Complex.Pow(a, gate.Scale.Real),
        GateKind.Root => Math.Sqrt(Math.Max(a.Real, 0)),
        _ => Turn(a.Real),
    };

    /// <summary>f′ and f″ at <paramref name="a"/>, where f is <paramref name="value"/>.</summary>
    public static (Complex First, Complex Second) Derivatives(in Gate gate, Complex a, Complex value) => gate.Kind switch
    {
        GateKind.Inverse => (-value * value, value.Times(2) * value * value),
        GateKind.Exp or GateKind.CoefficientPower => (value, value),
        GateKind.Log => (a.Inverse(), -a.Inverse() * a.Inverse()),
        GateKind.Power => OfPower(gate.Scale, a, value),
        GateKind.Root => a.Real > 0 ? OfPower(0.5, a, value) : default,
        _ => (new Complex(-value.Imaginary, value.Real + 1), -(value + 1)),
    };

    /// <summary>exp(j·angle) - 1, by half angles, so that it is accurate relative to its own size.</summary>
    public static Complex Turn(double angle)
    {
        var (sin, cos) = Math.SinCos(angle / 2);
        return new(-2 * sin * sin, 2 * sin * cos);
    }

    private static (Complex, Complex) OfPower(Complex exponent, Complex a, Complex value)
    {
        var first = exponent * value * a.Inverse();
        return (first, (exponent - 1) * first * a.Inverse());
    }
}
