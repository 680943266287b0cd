using System.Numerics;
using System.Runtime.CompilerServices;

namespace ControlDesign.Circuits;

/// <summary>A complex value at one frequency, with its first two derivatives in u = ln ω.</summary>
internal readonly record struct IndexJet(Complex Value, Complex Slope, Complex Curvature) : IGateNumber<IndexJet>
{
    public static IndexJet FrequencyAt(double place)
    {
        var frequency = Math.Exp(place);
        return new(frequency, frequency, frequency);
    }

    public static IndexJet Constant(Complex value) => new(value, 0, 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static IndexJet Add(in IndexJet a, in IndexJet b) => new(a.Value + b.Value, a.Slope + b.Slope, a.Curvature + b.Curvature);

    public static IndexJet Multiply(in IndexJet a, in IndexJet b) => new(
        a.Value * b.Value, a.Slope * b.Value + a.Value * b.Slope, a.Curvature * b.Value + 2 * a.Slope * b.Slope + a.Value * b.Curvature);

    public static IndexJet Affine(in IndexJet a, Complex scale, Complex offset) =>
        new(scale * a.Value + offset, scale * a.Slope, scale * a.Curvature);

    public static IndexJet Conjugate(in IndexJet a) =>
        new(Complex.Conjugate(a.Value), Complex.Conjugate(a.Slope), Complex.Conjugate(a.Curvature));

    public static IndexJet Norm(in IndexJet a) => Multiply(a, Conjugate(a));

    public static IndexJet Inverse(in IndexJet a)
    {
        var value = a.Value.Inverse();
        var rate = a.Slope * value;
        return new(value, -rate * value, (2 * rate * rate - a.Curvature * value) * value);
    }

    public static IndexJet Apply(in Gate gate, in IndexJet a) => Chain(gate, a, null);

    public static IndexJet Lookup(LogTable table, in IndexJet frequency, double low, double high) =>
        Chain(new(GateKind.Table), frequency, table);

    private static IndexJet Chain(in Gate gate, in IndexJet a, LogTable? table)
    {
        var value = GateFunctions.Value(gate, a.Value, table);
        var (first, second) = GateFunctions.Derivatives(gate, a.Value, value, table);
        return new(value, first * a.Slope, first * a.Curvature + second * a.Slope * a.Slope);
    }
}
