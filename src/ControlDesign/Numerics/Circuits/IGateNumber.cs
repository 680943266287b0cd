using System.Numerics;

namespace ControlDesign.Circuits;

/// <summary>
/// A kind of number that a <see cref="Routine"/> can run on. The common gates write straight into their slot, since copying a result there
/// would cost as much as computing it.
/// </summary>
internal interface IGateNumber<T>
    where T : struct, IGateNumber<T>
{
    static abstract void Constant(Complex value, out T result);

    static abstract void Add(in T a, in T b, out T result);

    static abstract void Multiply(in T a, in T b, out T result);

    static abstract void Affine(in T a, Complex scale, Complex offset, out T result);

    static abstract void Conjugate(in T a, out T result);

    static abstract void Norm(in T a, out T result);

    static abstract void Inverse(in T a, out T result);

    /// <summary>Any other smooth gate but a table.</summary>
    static abstract T Apply(in Gate gate, in T a);

    /// <summary>A table at a frequency; enclosures use the range of u = ln ω that they cover instead.</summary>
    static abstract T Lookup(LogTable table, in T frequency, double low, double high);
}
