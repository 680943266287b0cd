using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using static ControlDesign.Circuits.ComplexFactor;

namespace ControlDesign.Circuits;

/// <summary>A complex value at one frequency, with its first two derivatives in u = ln ω.</summary>
internal readonly struct IndexJet(Vector128<double> value, Vector128<double> slope, Vector128<double> curvature) : IGateNumber<IndexJet>
{
    private readonly Vector128<double> value = value, slope = slope, curvature = curvature;

    public Complex Value => Unpack(value);

    public Complex Slope => Unpack(slope);

    public Complex Curvature => Unpack(curvature);

    /// <summary>The value, the slope and the curvature, where they lie.</summary>
    public static ReadOnlySpan<Complex> AsSpan(ref readonly IndexJet jet) =>
        MemoryMarshal.Cast<IndexJet, Complex>(new ReadOnlySpan<IndexJet>(in jet));

    public static IndexJet FrequencyAt(double place)
    {
        var frequency = Pack(Math.Exp(place));
        return new(frequency, frequency, frequency);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Constant(Complex value, out IndexJet result) => result = new(Pack(value), default, default);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Add(in IndexJet a, in IndexJet b, out IndexJet result) =>
        result = new(a.value + b.value, a.slope + b.slope, a.curvature + b.curvature);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Multiply(in IndexJet a, in IndexJet b, out IndexJet result)
    {
        ComplexFactor value = new(a.value), slope = new(a.slope), curvature = new(a.curvature);
        result = new(
            value * b.value, slope * b.value + value * b.slope, curvature * b.value + slope * (b.slope + b.slope) + value * b.curvature);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Affine(in IndexJet a, Complex scale, Complex offset, out IndexJet result)
    {
        if (scale.Imaginary == 0)
        {
            result = new(a.value * scale.Real + Pack(offset), a.slope * scale.Real, a.curvature * scale.Real);
            return;
        }

        var factor = new ComplexFactor(scale);
        result = new(factor * a.value + Pack(offset), factor * a.slope, factor * a.curvature);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Conjugate(in IndexJet a, out IndexJet result)
    {
        var signs = Vector128.Create(1.0, -1.0);
        result = new(a.value * signs, a.slope * signs, a.curvature * signs);
    }

    public static void Norm(in IndexJet a, out IndexJet result)
    {
        Conjugate(a, out var conjugate);
        Multiply(a, conjugate, out result);
    }

    public static void Inverse(in IndexJet a, out IndexJet result)
    {
        var value = Pack(a.Value.Inverse());
        var factor = new ComplexFactor(value);
        var rate = factor * a.slope;
        result = new(value, -(factor * rate), factor * (new ComplexFactor(rate) * (rate + rate) - factor * a.curvature));
    }

    public static IndexJet Apply(in Gate gate, in IndexJet a)
    {
        var value = GateFunctions.Value(gate, a.Value);
        var (first, second) = GateFunctions.Derivatives(gate, a.Value, value);
        ComplexFactor slope = new(first), bend = new(second);
        return new(Pack(value), slope * a.slope, slope * a.curvature + bend * (new ComplexFactor(a.slope) * a.slope));
    }

    public static IndexJet Lookup(LogTable table, in IndexJet frequency, double low, double high)
    {
        var (log, slope) = table.At(Math.Log(frequency.Value.Real));
        var (value, rate) = (Pack(Complex.Exp(log)), new ComplexFactor(slope));
        return new(value, rate * value, rate * (rate * value));
    }
}
