using System.Numerics;

namespace ControlDesign.Circuits;

/// <summary>
/// Encloses a function over one piece of the axis as (ω / the piece's middle)^<see cref="Order"/> times a Taylor model. Away from its
/// corners a response is nearly a power of ω, so the model is nearly constant there, and a ratio of two steep factors stays tight.
/// </summary>
/// <param name="Shape">What is left when the power is taken out.</param>
/// <param name="Order">The power.</param>
/// <param name="HalfWidth">Half the piece's width in ln ω; a constant, which has no use for it, has 0.</param>
internal readonly record struct PowerLawModel(TaylorModel Shape, double Order, double HalfWidth) : IGateNumber<PowerLawModel>
{
    /// <summary>The same enclosure with the power multiplied in.</summary>
    public TaylorModel Whole => ShapeFor(0, HalfWidth);

    /// <summary>ω itself, over [low, high] in ln ω.</summary>
    public static PowerLawModel FrequencyOver(double low, double high)
    {
        var (middle, halfWidth) = TaylorModel.Piece(low, high);
        var frequency = Math.Exp(middle);
        return new(new(frequency, 0, 0, 0, 8 * Ball.Roundoff * frequency + Ball.Underflow), 1, halfWidth);
    }

    public static PowerLawModel Constant(Complex value) => new(TaylorModel.Constant(value), 0, 0);

    // The larger term gives the sum its order, so that the series of a power is taken only of the smaller one.
    public static PowerLawModel Add(in PowerLawModel a, in PowerLawModel b)
    {
        var halfWidth = a.HalfWidth > 0 ? a.HalfWidth : b.HalfWidth;
        return a.Order == b.Order ? new(TaylorModel.Add(a.Shape, b.Shape), a.Order, halfWidth)
            : a.Shape.C0.Bound() >= b.Shape.C0.Bound() ? new(TaylorModel.Add(a.Shape, b.ShapeFor(a.Order, halfWidth)), a.Order, halfWidth)
            : new(TaylorModel.Add(a.ShapeFor(b.Order, halfWidth), b.Shape), b.Order, halfWidth);
    }

    public static PowerLawModel Multiply(in PowerLawModel a, in PowerLawModel b) =>
        new(TaylorModel.Multiply(a.Shape, b.Shape), a.Order + b.Order, a.HalfWidth > 0 ? a.HalfWidth : b.HalfWidth);

    public static PowerLawModel Affine(in PowerLawModel a, Complex scale, Complex offset)
    {
        if (a.Order == 0 || offset == 0)
        {
            return new(TaylorModel.Affine(a.Shape, scale, offset), a.Order, a.HalfWidth);
        }

        if (offset.Bound() >= scale.Bound() * a.Shape.C0.Bound())
        {
            return new(TaylorModel.Affine(a.Whole, scale, offset), 0, a.HalfWidth);
        }

        var lesser = TaylorModel.Constant(offset).TimesExp(-a.Order * a.HalfWidth);
        return new(TaylorModel.Add(scale == 1 ? a.Shape : TaylorModel.Affine(a.Shape, scale, 0), lesser), a.Order, a.HalfWidth);
    }

    public static PowerLawModel Conjugate(in PowerLawModel a) => new(TaylorModel.Conjugate(a.Shape), a.Order, a.HalfWidth);

    public static PowerLawModel Norm(in PowerLawModel a) => new(TaylorModel.Norm(a.Shape), 2 * a.Order, a.HalfWidth);

    public static PowerLawModel Inverse(in PowerLawModel a) => new(TaylorModel.Inverse(a.Shape), -a.Order, a.HalfWidth);

    // Halving an order is exact, as sums and doubles of orders are; any other power would round it.
    public static PowerLawModel Apply(in Gate gate, in PowerLawModel a) =>
        gate is { Kind: GateKind.Root } or { Kind: GateKind.Power, Scale.Real: 0.5 } && double.IsInteger(a.Order)
            ? new(TaylorModel.Apply(gate, a.Shape), a.Order / 2, a.HalfWidth)
            : new(TaylorModel.Apply(gate, a.Whole), 0, a.HalfWidth);

    public static PowerLawModel Lookup(LogTable table, in PowerLawModel frequency, double low, double high) =>
        new(TaylorModel.Lookup(table, low, high), 0, frequency.HalfWidth);

    private TaylorModel ShapeFor(double order, double halfWidth) => order == Order ? Shape : Shape.TimesExp((Order - order) * halfWidth);
}
