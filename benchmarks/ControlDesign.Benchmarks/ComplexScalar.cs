using System.Numerics;
using ControlDesign.Circuits;

namespace ControlDesign.Benchmarks;

/// <summary>One plain complex number, so that a circuit can be timed with no SIMD and no derivatives.</summary>
internal readonly record struct ComplexScalar(Complex Value) : IGateNumber<ComplexScalar>
{
    public static void Constant(Complex value, out ComplexScalar result) => result = new(value);

    public static void Add(in ComplexScalar a, in ComplexScalar b, out ComplexScalar result) => result = new(a.Value + b.Value);

    public static void Multiply(in ComplexScalar a, in ComplexScalar b, out ComplexScalar result) => result = new(a.Value * b.Value);

    public static void Affine(in ComplexScalar a, Complex scale, Complex offset, out ComplexScalar result) =>
        result = new(scale * a.Value + offset);

    public static void Conjugate(in ComplexScalar a, out ComplexScalar result) => result = new(Complex.Conjugate(a.Value));

    public static void Norm(in ComplexScalar a, out ComplexScalar result) => result = new(a.Value.Norm());

    public static void Inverse(in ComplexScalar a, out ComplexScalar result) => result = new(a.Value.Inverse());

    public static ComplexScalar Apply(in Gate gate, in ComplexScalar a) => new(GateFunctions.Value(gate, a.Value));

    public static ComplexScalar Lookup(LogTable table, in ComplexScalar frequency, double low, double high) =>
        new(Complex.Exp(table.At(Math.Log(frequency.Value.Real)).Value));
}
