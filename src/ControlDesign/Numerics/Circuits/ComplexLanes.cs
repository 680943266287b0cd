using System.Numerics;
using System.Runtime.CompilerServices;

namespace ControlDesign.Circuits;

/// <summary>Complex values at as many frequencies as a SIMD register holds.</summary>
internal readonly struct ComplexLanes(Vector<double> real, Vector<double> imaginary) : IGateNumber<ComplexLanes>
{
    public readonly Vector<double> Real = real;
    public readonly Vector<double> Imaginary = imaginary;

    public static int Width => Vector<double>.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Constant(Complex value, out ComplexLanes result) => result = new(new(value.Real), new(value.Imaginary));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Add(in ComplexLanes a, in ComplexLanes b, out ComplexLanes result) =>
        result = new(a.Real + b.Real, a.Imaginary + b.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Multiply(in ComplexLanes a, in ComplexLanes b, out ComplexLanes result) =>
        result = new(a.Real * b.Real - a.Imaginary * b.Imaginary, a.Real * b.Imaginary + a.Imaginary * b.Real);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Affine(in ComplexLanes a, Complex scale, Complex offset, out ComplexLanes result)
    {
        var real = a.Real * scale.Real;
        var imaginary = a.Imaginary * scale.Real;
        if (scale.Imaginary != 0)
        {
            real -= a.Imaginary * scale.Imaginary;
            imaginary += a.Real * scale.Imaginary;
        }

        result = new(real + new Vector<double>(offset.Real), imaginary + new Vector<double>(offset.Imaginary));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Conjugate(in ComplexLanes a, out ComplexLanes result) => result = new(a.Real, -a.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Norm(in ComplexLanes a, out ComplexLanes result) =>
        result = new(a.Real * a.Real + a.Imaginary * a.Imaginary, Vector<double>.Zero);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Inverse(in ComplexLanes a, out ComplexLanes result)
    {
        var norm = a.Real * a.Real + a.Imaginary * a.Imaginary;
        if (!Vector.GreaterThanAll(norm, new(1e-290)) || !Vector.LessThanAll(norm, new(1e290)))
        {
            result = Apply(new(GateKind.Inverse), a);
            return;
        }

        var scale = Vector<double>.One / norm;
        result = new(a.Real * scale, -a.Imaginary * scale);
    }

    public static ComplexLanes Apply(in Gate gate, in ComplexLanes a) => gate.Kind switch
    {
        GateKind.Root => new(Vector.SquareRoot(Vector.Abs(a.Real)), Vector<double>.Zero),
        GateKind.Turn when Vector.SinCos(a.Real * 0.5) is var (sin, cos) => new(-2 * sin * sin, 2 * sin * cos),
        _ => LaneByLane(gate, a),
    };

    public static ComplexLanes Lookup(LogTable table, in ComplexLanes frequency, double low, double high)
    {
        Span<double> levels = stackalloc double[Width];
        Span<double> angles = stackalloc double[Width];
        var places = Vector.Log(frequency.Real);
        for (var lane = 0; lane < Width; lane++)
        {
            var logarithm = table.At(places[lane]).Value;
            (levels[lane], angles[lane]) = (logarithm.Real, logarithm.Imaginary);
        }

        var (size, (sin, cos)) = (Vector.Exp(new Vector<double>(levels)), Vector.SinCos(new Vector<double>(angles)));
        return new(size * cos, size * sin);
    }

    // Transcendental gates nearly always belong to the plant, whose samples are computed once.
    private static ComplexLanes LaneByLane(in Gate gate, in ComplexLanes a)
    {
        Span<double> real = stackalloc double[Width];
        Span<double> imaginary = stackalloc double[Width];
        for (var lane = 0; lane < Width; lane++)
        {
            var value = GateFunctions.Value(gate, new(a.Real[lane], a.Imaginary[lane]));
            (real[lane], imaginary[lane]) = (value.Real, value.Imaginary);
        }

        return new(new(real), new(imaginary));
    }
}
