using ControlDesign.Diagrams;
using ControlDesign.Response;
using ControlDesign.Systems;
using Sqp;

namespace ControlDesign.StateSpace;

/// <summary>Wires formulas of a diagram's responses into one network.</summary>
internal sealed class LoopWiring
{
    /// <summary>The most derivatives of its input that an improper part of a proper response may ask for.</summary>
    private const int MostSmoothing = 4;

    private readonly LoopModel loop;
    private readonly NetlistWiring blocks;
    private readonly FractionWiring fractions;
    private readonly Lazy<ScalarLoop?> scalar;
    private readonly List<Signal> smoothed;

    public LoopWiring(LoopModel loop, bool isForPoles = false)
    {
        Netlist = isForPoles && loop.Loop is null ? loop.Netlist.WithoutOuterDelays() : loop.Netlist;
        (this.loop, blocks, smoothed) = (loop, new(Netlist, loop.SampleTime, keepHiddenModes: isForPoles), [Step]);
        fractions = blocks.Fractions;
        scalar = new(() => ScalarLoop.Of(loop, () => blocks.WiringOf(loop.Plant).HasCancellation), isThreadSafe: false);
    }

    public Netlist Netlist { get; }

    public Network Network => blocks.Network;

    /// <summary>The network's one input.</summary>
    public Signal Step { get; } = new(SignalKind.Input);

    /// <inheritdoc cref="PlantWiring.MayRepeatModes"/>
    public bool MayRepeatModes =>
        Array.Exists(Netlist.Parts, part => part.Plant is { } plant && blocks.WiringOf(plant).MayRepeatModes);

    /// <summary>The rate of the lag that makes room for derivatives. Undoing one much slower than the loop would magnify errors.</summary>
    private double SmoothingRate => Network.IsDiscrete ? 1 : Netlist.Parts
        .Where(part => part is { IsController: false, IsContinuous: true } && part.Formula?.Has(TfContent.Parameters) != true)
        .Select(part => blocks.WiringOf(part.Plant ?? part.Formula!).FastRate).DefaultIfEmpty(1).Max();

    /// <summary>One entry of a response to <see cref="Step"/>, and the system that gives it alone.</summary>
    /// <exception cref="ImproperException">It is improper.</exception>
    public (Signal Output, SparseSystem System) Wire(Tf of, int row, int column)
    {
        if (scalar.Value?.FractionOf(of.ScalarAt(row, column)) is { } fraction)
        {
            return WithSystem(fractions.Apply(fraction, Step, scalar.Value.Characteristic));
        }

        // An ideal PID differentiates the step. A lag before the loop and its inverse after it change nothing, and make that possible.
        var entry = (loop.Loop is { } single ? ResponseProducts.Merged(of, single) : of).ScalarAt(row, column);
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
        blocks.Whole([]);
        return new(Network, [], Network.States[first..], loop.Point);
    }

    /// <summary>
    /// A formula's block alone, behind as many lags as make it proper. Its states follow its outputs, so that none is left out.
    /// </summary>
    public SparseSystem Alone(Part part)
    {
        var (inputs, entries) = (Array.ConvertAll(part.Inputs, _ => new Signal(SignalKind.Input)), blocks.EntriesOf(part));
        var excess = entries.Cast<Fraction>().Max(entry => Math.Max(0, entry.NumeratorDegree - entry.DenominatorDegree));
        var lags = excess == 0 ? Fraction.Constant(1) : Fraction.Of(QuasiPolynomial.Of(1, Math.PI / SmoothingRate)).Pow(-excess);
        var first = Network.States.Count;
        var outputs = blocks.Apply(part, [.. inputs.Select(input => fractions.Apply(lags, input))]);
        return new(Network, inputs, [.. outputs, .. Network.States[first..]], loop.Point);
    }

    private static bool IsClosedLoop(Tf formula) => formula.HasNode(node => node is
    {
        Kind: TfKind.Response,
        Response: not (ResponseKind.P or ResponseKind.C or ResponseKind.F or ResponseKind.L or ResponseKind.Li),
        Path: null or { Kind: not PathKind.Open },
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
            TfKind.Response => Response(formula, 0, 0, input),
            TfKind.Entry => Response(parts[0], formula.Position.Row, formula.Position.Column, input),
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

    private Signal Response(Tf response, int row, int column, Signal input)
    {
        if (loop.PathOf(response) is { } path)
        {
            return blocks.Response(path, row, column, input);
        }

        return response.Response == ResponseKind.F
            ? Apply(loop.Loop!.Prefilter.ScalarAt(row, column), input)
            : Network.Sum().Add(
                response.Response == ResponseKind.P ? -1 : 1,
                blocks.Response(loop.Diagram.LoopBlocks!.PathOf(response.Response), row, column, input));
    }
}
