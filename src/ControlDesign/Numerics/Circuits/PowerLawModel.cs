using System.Numerics;
using System.Runtime.CompilerServices;

namespace ControlDesign.Circuits;

/// <summary>
/// Encloses a function over one piece of the axis as (ω / the piece's middle)^order times a Taylor model. Away from its corners a
/// response is nearly a power of ω, so the model is nearly constant there, and a ratio of two steep factors stays tight.
/// </summary>
internal struct PowerLawModel : IGateNumber<PowerLawModel>
{
    /// <summary>What is left when the power is taken out.</summary>
    public TaylorModel Shape;

    private double order;

    // Half the piece's width in ln ω. A constant, which has no use for it, has 0.
    private double halfWidth;

    /// <summary>The same enclosure with the power multiplied in.</summary>
    public readonly TaylorModel Whole => order == 0 ? Shape : Shape.TimesExp(order * halfWidth);

    /// <summary>ω itself, over [low, high] in ln ω.</summary>
    public static PowerLawModel FrequencyOver(double low, double high)
    {
        var (middle, halfWidth) = TaylorModel.Piece(low, high);
        var frequency = Math.Exp(middle);
        return new() { Shape = new(frequency, 0, 8 * Ball.Roundoff * frequency + Ball.Underflow), order = 1, halfWidth = halfWidth };
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Constant(Complex value, out PowerLawModel result)
    {
        result.Shape = new(value, 0, 0);
        (result.order, result.halfWidth) = (0, 0);
    }

    // The larger term gives the sum its order, so that the series of a power is taken only of the smaller one.
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Add(in PowerLawModel a, in PowerLawModel b, out PowerLawModel result)
    {
        var halfWidth = double.MaxNative(a.halfWidth, b.halfWidth);
        var isFirstLarger = a.Shape.Level >= b.Shape.Level;
        ref readonly var larger = ref isFirstLarger ? ref a : ref b;
        ref readonly var smaller = ref isFirstLarger ? ref b : ref a;
        if (a.order == b.order)
        {
            result.Shape = TaylorModel.Add(a.Shape, b.Shape);
        }
        else
        {
            result.Shape = TaylorModel.Add(larger.Shape, smaller.Shape.TimesExp((smaller.order - larger.order) * halfWidth));
        }

        (result.order, result.halfWidth) = (larger.order, halfWidth);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Multiply(in PowerLawModel a, in PowerLawModel b, out PowerLawModel result)
    {
        result.Shape = TaylorModel.Multiply(a.Shape, b.Shape);
        (result.order, result.halfWidth) = (a.order + b.order, double.MaxNative(a.halfWidth, b.halfWidth));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Affine(in PowerLawModel a, Complex scale, Complex offset, out PowerLawModel result) =>
        Affine(a, scale.Real, scale.Imaginary, offset.Real, offset.Imaginary, out result);

    public static void Conjugate(in PowerLawModel a, out PowerLawModel result)
    {
        result.Shape = TaylorModel.Conjugate(a.Shape);
        (result.order, result.halfWidth) = (a.order, a.halfWidth);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Norm(in PowerLawModel a, out PowerLawModel result)
    {
        result.Shape = TaylorModel.Norm(a.Shape);
        (result.order, result.halfWidth) = (2 * a.order, a.halfWidth);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Inverse(in PowerLawModel a, out PowerLawModel result)
    {
        result.Shape = TaylorModel.Inverse(a.Shape);
        (result.order, result.halfWidth) = (-a.order, a.halfWidth);
    }

    // Halving a whole order is exact, as sums and doubles of orders are; any other power would round it.
    public static PowerLawModel Apply(in Gate gate, in PowerLawModel a) =>
        gate is { Kind: GateKind.Root } or { Kind: GateKind.Power, Scale.Real: 0.5 } && double.IsInteger(a.order)
            ? a with { Shape = TaylorModel.Apply(gate, a.Shape), order = a.order / 2 }
            : a with { Shape = TaylorModel.Apply(gate, a.Whole), order = 0 };

    public static PowerLawModel Lookup(LogTable table, in PowerLawModel frequency, double low, double high) =>
        frequency with { Shape = TaylorModel.Lookup(table, low, high), order = 0 };

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Affine(in PowerLawModel a, double real, double imaginary, double shift, double rise, out PowerLawModel result)
    {
        var (order, offset) = (a.order, new Complex(shift, rise));
        var scaled = TaylorModel.Affine(a.Shape, new(real, imaginary), 0);
        if (order == 0 || (shift == 0 && rise == 0))
        {
            result.Shape = scaled.Plus(offset);
        }
        else if (offset.Bound() >= scaled.Level)
        {
            result.Shape = scaled.TimesExp(order * a.halfWidth).Plus(offset);
            order = 0;
        }
        else
        {
            result.Shape = scaled.PlusExp(offset, -order * a.halfWidth);
        }

        (result.order, result.halfWidth) = (order, a.halfWidth);
    }
}
