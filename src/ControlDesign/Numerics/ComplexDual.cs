using System.Numerics;

namespace ControlDesign.Numerics;

/// <summary>A complex number and its derivatives in three real parameters.</summary>
internal readonly record struct ComplexDual(Dual Real, Dual Imaginary)
{
    public Complex Value => new(Real.Value, Imaginary.Value);

    public static implicit operator ComplexDual(Complex value) => new(value.Real, value.Imaginary);

    public static implicit operator ComplexDual(Dual value) => new(value, 0);

    public static ComplexDual operator +(ComplexDual a, ComplexDual b) => new(a.Real + b.Real, a.Imaginary + b.Imaginary);

    public static ComplexDual operator *(ComplexDual a, ComplexDual b) =>
        new(a.Real * b.Real - a.Imaginary * b.Imaginary, a.Real * b.Imaginary + a.Imaginary * b.Real);

    public Dual Modulus() => (Real * Real + Imaginary * Imaginary).Sqrt();

    /// <summary>f(this), from the value and the slope of an analytic f.</summary>
    public ComplexDual Chain(Complex value, Complex slope) => new(
        Dual.Chain(value.Real, slope.Real, Real, -slope.Imaginary, Imaginary),
        Dual.Chain(value.Imaginary, slope.Imaginary, Real, slope.Real, Imaginary));
}
