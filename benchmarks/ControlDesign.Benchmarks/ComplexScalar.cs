using System.Numerics;
using ControlDesign.Circuits;

namespace ControlDesign.Benchmarks;

/// <summary>One plain complex number, so that a circuit can be timed with no SIMD and no derivatives.</summary>
internal readonly record struct ComplexScalar(Complex Value) : IGateNumber<ComplexScalar>
{
    public static ComplexScalar Constant(Complex value) => new(value);

    public static ComplexScalar Add(in ComplexScalar a, in ComplexScalar b) => new(a.Value + b.Value);

    public static ComplexScalar Multiply(in ComplexScalar a, in ComplexScalar b) => new(a.Value * b.Value);

    public static ComplexScalar Affine(in ComplexScalar a, Complex scale, Complex offset) => new(scale * a.Value + offset);

    public static ComplexScalar Conjugate(in ComplexScalar a) => new(Complex.Conjugate(a.Value));

    public static ComplexScalar Norm(in ComplexScalar a) => new(a.Value.Norm());

    public static ComplexScalar Inverse(in ComplexScalar a) => new(a.Value.Inverse());

    public static ComplexScalar Apply(in Gate gate, in ComplexScalar a) => new(GateFunctions.Value(gate, a.Value, null));

    public static ComplexScalar Lookup(LogTable table, in ComplexScalar frequency, double low, double high) =>
        new(GateFunctions.Value(new(GateKind.Table), frequency.Value, table));
}
