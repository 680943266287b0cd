using ControlDesign.Response;
using ControlDesign.Systems;

namespace ControlDesign.StateSpace;

/// <summary>
/// A small continuous loop of two transfer functions. Any formula of its responses is one fraction over the characteristic
/// quasi-polynomial, so that all of them share the states of that, and a weight's pole cancels against a response's zero, as in S/s.
/// </summary>
internal sealed class ScalarLoop
{
    private readonly Fraction plant, controller, sensitivity;
    private readonly Tf prefilter;

    private ScalarLoop(Fraction plant, Fraction controller, Tf prefilter)
    {
        (this.plant, this.controller, this.prefilter) = (plant, controller, prefilter);
        var difference = Fraction.Constant(1) + plant * controller;
        sensitivity = difference.Gain.Is(0) ? throw new ImproperException() : difference.Pow(-1);
        Characteristic = Array.FindLast(sensitivity.Factors, factor => factor.Power < 0).Base;
    }

    public QuasiPolynomial? Characteristic { get; }

    /// <summary>Null where the loop is not of this kind, or the plant's formula hides a cancellation.</summary>
    public static ScalarLoop? Of(LoopModel loop, Func<bool> plantHasCancellation) =>
        loop is { Loop: { SampleTime: null, Prefilter.IsScalar: true }, Plant.Transfer: { IsScalar: true } transfer }
        && Fraction.Of(transfer.ScalarAt(0, 0)) is { } plant && Fraction.Of(loop.Loop.Controller.ScalarAt(0, 0)) is { } controller
        && plant.DenominatorDegree + controller.DenominatorDegree <= PlantWiring.MostDenseStates
        && (plant.NumeratorDegree == 0 || !plantHasCancellation())
            ? new(plant, controller, loop.Loop.Prefilter)
            : null;

    /// <summary>Null where the formula is irrational or in z.</summary>
    public Fraction? FractionOf(Tf scalar) =>
        scalar.Has(TfContent.Z)
            ? null
            : Fraction.Of(scalar, leaf => leaf is { Kind: TfKind.Response, Path: null } ? FractionOf(leaf.Response) : null);

    private Fraction? FractionOf(ResponseKind response) => response switch
    {
        ResponseKind.P => plant,
        ResponseKind.C => controller,
        ResponseKind.F => Fraction.Of(prefilter.ScalarAt(0, 0)),
        ResponseKind.L or ResponseKind.Li => plant * controller,
        ResponseKind.S or ResponseKind.Si => sensitivity,
        ResponseKind.CS => controller * sensitivity,
        ResponseKind.PS => plant * sensitivity,
        _ => plant * controller * sensitivity,
    };
}
