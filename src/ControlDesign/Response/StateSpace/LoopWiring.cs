using ControlDesign.Response;
using ControlDesign.Systems;
using Sqp;

namespace ControlDesign.StateSpace;

/// <summary>
/// Wires a loop's responses into one network. Responses to the same signal at the same place share one copy of the closed loop.
/// Nothing is cancelled between plant and controller inside such a copy.
/// </summary>
internal sealed class LoopWiring
{
    /// <summary>The most derivatives of its input that an improper part of a proper response may ask for.</summary>
    private const int MostSmoothing = 4;

    private readonly LoopModel loop;
    private readonly FractionWiring fractions;
    private readonly Lazy<PlantWiring> plant;
    private readonly Lazy<Fraction[,]> controller;
    private readonly Lazy<ScalarLoop?> scalar;
    private readonly Dictionary<(ResponseKind, int, Signal), Copy> copies = [];
    private readonly List<Signal> smoothed;

    public LoopWiring(LoopModel loop, bool keepHiddenModes = false)
    {
        (this.loop, Network, smoothed) = (loop, new(loop.Loop.SampleTime is not null), [Step]);
        fractions = new(Network);
        plant = new(() => PlantWiring.Of(loop.Plant, loop.Loop.SampleTime, keepHiddenModes), isThreadSafe: false);
        controller = new(() => fractions.FractionsOf(loop.Loop.Controller), isThreadSafe: false);
        scalar = new(() => ScalarLoop.Of(loop, () => plant.Value.HasCancellation), isThreadSafe: false);
    }

    public Network Network { get; }

    /// <summary>The network's one input.</summary>
    public Signal Step { get; } = new(SignalKind.Input);

    /// <inheritdoc cref="PlantWiring.MayRepeatModes"/>
    public bool MayRepeatModes => plant.Value.MayRepeatModes;

    /// <summary>The rate of the lag that makes room for derivatives. Undoing one much slower than the loop would magnify errors.</summary>
    private double SmoothingRate => Network.IsDiscrete ? 1 : plant.Value.FastRate;

    /// <summary>One entry of a response to <see cref="Step"/>, and the system that gives it alone.</summary>
    /// <exception cref="ImproperException">It is improper.</exception>
    public (Signal Output, SparseSystem System) Wire(Tf of, int row, int column)
    {
        if (scalar.Value?.FractionOf(of.ScalarAt(row, column)) is { } fraction)
        {
            return WithSystem(fractions.Apply(fraction, Step, scalar.Value.Characteristic));
        }

        // An ideal PID differentiates the step. A lag before the loop and its inverse after it change nothing, and make that possible.
        var entry = ResponseProducts.Merged(of, loop.Loop).ScalarAt(row, column);
        for (var order = 0; ; order++)
        {
            var lead = Fraction.Of(QuasiPolynomial.Of(1, order == 0 ? 0 : 1 / SmoothingRate));
            try
            {
                smoothed.AddRange(order < smoothed.Count ? [] : [fractions.Apply(lead.Pow(-1), smoothed[^1])]);
                return WithSystem(fractions.Apply(lead.Pow(order), Apply(entry, smoothed[order])));
            }
            catch (ImproperException) when (order < MostSmoothing)
            {
            }
        }
    }

    /// <summary>The closed loop with no input and every state in it.</summary>
    /// <exception cref="ImproperException">The loop is improper.</exception>
    public SparseSystem Unforced()
    {
        var first = Network.States.Count;
        Close(ResponseKind.T, 0, Network.Zero);
        return new(Network, [], Network.States[first..], loop.Point);
    }

    /// <summary>
    /// The controller alone, behind as many lags as make it proper. Its states follow its outputs, so that none is left out.
    /// </summary>
    public SparseSystem ControllerAlone()
    {
        Signal[] inputs = [.. Enumerable.Range(0, loop.Plant.Measurements).Select(_ => new Signal(SignalKind.Input))];
        var excess = controller.Value.Cast<Fraction>().Max(entry => Math.Max(0, entry.NumeratorDegree - entry.DenominatorDegree));
        var lags = Fraction.Of(QuasiPolynomial.Of(1, Math.PI / SmoothingRate)).Pow(-excess);
        var first = Network.States.Count;
        var outputs = fractions.Apply(controller.Value, [.. inputs.Select(input => fractions.Apply(lags, input))]);
        return new(Network, inputs, [.. outputs, .. Network.States[first..]], loop.Point);
    }

    private static Signal[] Unit(int size, int index, Signal signal) =>
        [.. Enumerable.Range(0, size).Select(i => i == index ? signal : Network.Zero)];

    private static bool IsClosedLoop(Tf formula) => formula.Nodes().Any(node => node is
    {
        Kind: TfKind.Response, Response: not (ResponseKind.P or ResponseKind.C or ResponseKind.F or ResponseKind.L or ResponseKind.Li),
    });

    private (Signal, SparseSystem) WithSystem(Signal output) => (output, new(Network, [Step], [output], loop.Point));

    private Signal Apply(Tf formula, Signal input)
    {
        if (!formula.Has(TfContent.Responses))
        {
            return fractions.Apply(fractions.FractionOf(formula), input);
        }

        var parts = formula.Operands;
        return formula.Kind switch
        {
            TfKind.Response => Response(formula.Response, 0, 0, input),
            TfKind.Entry => Response(parts[0].Response, formula.Position.Row, formula.Position.Column, input),
            TfKind.Sum => Network.Sum().Add(1, Apply(parts[0], input)).Add(1, Apply(parts[1], input)),

            // The loop goes first: it is then shared, and an integrator in a weight sees a signal that dies out.
            TfKind.Product when IsClosedLoop(parts[0]) => Apply(parts[1], Apply(parts[0], input)),
            TfKind.Product => Apply(parts[0], Apply(parts[1], input)),
            TfKind.Power when formula.Exponent > 0 && double.IsInteger(formula.Exponent) =>
                Enumerable.Range(0, (int)formula.Exponent).Aggregate(input, (signal, _) => Apply(parts[0], signal)),
            _ => throw new InputException(
                $"{formula} has no time response on this loop", "use sums and products of S, T, CS, PS and the like"),
        };
    }

    private Signal Response(ResponseKind kind, int row, int column, Signal input)
    {
        var (controls, measurements) = (loop.Plant.Controls, loop.Plant.Measurements);
        return kind switch
        {
            ResponseKind.P => Measured(Unit(controls, column, input))[row],
            ResponseKind.C => fractions.Apply(controller.Value[row, column], input),
            ResponseKind.F => Apply(loop.Loop.Prefilter.ScalarAt(row, column), input),
            ResponseKind.L => Measured(fractions.Apply(controller.Value, Unit(measurements, column, input)))[row],
            ResponseKind.Li => fractions.Apply(controller.Value, Measured(Unit(controls, column, input)))[row],
            ResponseKind.S => Close(ResponseKind.T, column, input).Errors[row],
            ResponseKind.T => Close(ResponseKind.T, column, input).Outputs[^measurements..][row],
            ResponseKind.CS => Close(ResponseKind.T, column, input).Drives[row],
            ResponseKind.PS => Close(ResponseKind.PS, column, input).Outputs[^measurements..][row],
            ResponseKind.Si => Close(ResponseKind.PS, column, input).Drives[row],
            ResponseKind.Ti => Network.Sum().Add(row == column ? 1 : 0, input).Add(-1, Close(ResponseKind.PS, column, input).Drives[row]),
            _ => Close(ResponseKind.Tzw, column, input).Outputs[row],
        };
    }

    private Signal[] Measured(Signal[] controls)
    {
        var open = Unit(loop.Plant.Inputs - controls.Length, 0, Network.Zero);
        return plant.Value.Apply(Network, [.. open, .. controls])[^loop.Plant.Measurements..];
    }

    /// <summary>The closed loop with a signal entering as a reference (T), as a load (PS) or at an open input (Tzw).</summary>
    private Copy Close(ResponseKind place, int column, Signal input)
    {
        if (copies.TryGetValue((place, column, input), out var known))
        {
            return known;
        }

        Signal[] errors = [.. Entering(ResponseKind.T, loop.Plant.Measurements).Select(reference => Network.Sum().Add(1, reference))];
        Signal[] drives = [.. fractions.Apply(controller.Value, errors)
            .Zip(Entering(ResponseKind.PS, loop.Plant.Controls), (control, load) => Network.Sum().Add(1, control).Add(1, load))];
        var outputs = plant.Value.Apply(Network, [.. Entering(ResponseKind.Tzw, loop.Plant.Inputs - drives.Length), .. drives]);
        for (var i = 1; i <= errors.Length; i++)
        {
            errors[^i].Add(-1, outputs[^i]);
        }

        return copies[(place, column, input)] = new(errors, drives, outputs);

        Signal[] Entering(ResponseKind at, int size) => Unit(size, column, at == place ? input : Network.Zero);
    }

    /// <summary>The controller's inputs, the plant's controlled inputs and all its outputs.</summary>
    private sealed record Copy(Signal[] Errors, Signal[] Drives, Signal[] Outputs);
}
