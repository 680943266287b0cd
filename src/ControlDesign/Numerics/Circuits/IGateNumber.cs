using System.Numerics;

namespace ControlDesign.Circuits;

/// <summary>A kind of number that a <see cref="Routine"/> can run on.</summary>
internal interface IGateNumber<T>
    where T : struct, IGateNumber<T>
{
    static abstract T Constant(Complex value);

    static abstract T Add(in T a, in T b);

    static abstract T Multiply(in T a, in T b);

    static abstract T Affine(in T a, Complex scale, Complex offset);

    static abstract T Conjugate(in T a);

    static abstract T Norm(in T a);

    static abstract T Inverse(in T a);

    /// <summary>Any other smooth gate but a table.</summary>
    static abstract T Apply(in Gate gate, in T a);

    /// <summary>A table at a frequency; enclosures use the range of u = ln ω that they cover instead.</summary>
    static abstract T Lookup(LogTable table, in T frequency, double low, double high);
}
