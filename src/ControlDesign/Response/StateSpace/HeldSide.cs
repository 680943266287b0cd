using System.Runtime.CompilerServices;
using ControlDesign.Diagrams;
using ControlDesign.Loops;
using ControlDesign.Numerics;
using ControlDesign.Systems;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.StateSpace;

/// <summary>
/// The continuous blocks of a sampled diagram, joined into plants that can each be held as a whole. Holding them one by one would put
/// a sampler between an actuator and what it drives.
/// </summary>
internal static class HeldSide
{
    private const int MostStatesBesideADelay = 16;

    private static readonly ConditionalWeakTable<Netlist, Netlist> Known = [];

    public static Netlist Of(Netlist written) => Known.GetValue(written, static written =>
    {
        var groups = Groups(written);
        var held = groups.SelectMany(group => group).ToArray();
        return new([.. groups.Select(group => Blame.On(group[0].Subject, () => Join(group))), .. written.Parts.Except(held)])
        {
            Unsampled = [.. held.SelectMany(part => part.Outputs).Intersect(held.SelectMany(part => part.Inputs))],
        };
    });

    // A plain gain is continuous only between continuous blocks. Before or after them it may as well act on samples.
    private static List<Part[]> Groups(Netlist written)
    {
        var side = new Netlist(Array.FindAll(written.Parts, part => !part.IsController && !part.IsDiscrete));
        var dynamic = Array.FindAll(side.Parts, part => part.IsContinuous);
        var (moved, movers) =
            (side.Downstream(dynamic.SelectMany(part => part.Outputs)), side.Upstream(dynamic.SelectMany(part => part.Inputs)));
        var groups = new List<Part[]>();
        foreach (var part in side.Parts.Where(part => part.IsContinuous || (moved.Overlaps(part.Inputs) && movers.Overlaps(part.Outputs))))
        {
            var joined = groups.FindAll(group => Array.Exists(group, other => Feeds(other, part) || Feeds(part, other)));
            groups.RemoveAll(joined.Contains);
            groups.Add([.. joined.SelectMany(group => group), part]);
        }

        return groups;
    }

    private static bool Feeds(Part writer, Part reader) => writer.Outputs.Intersect(reader.Inputs).Any();

    private static Part Join(Part[] group)
    {
        if (Array.Find(group, part => part.Formula?.IsTuned == true) is { } tuned)
        {
            throw new InputException(
                $"{tuned.Name} is continuous and has parameters, which cannot be tuned behind a hold",
                "write it in z, or sweep the value in a study");
        }

        if (group is [var only] && !Feeds(only, only))
        {
            return only with { Formula = null, Plant = only.Plant ?? only.Formula! };
        }

        if (Array.Exists(group, part => part.Plant?.Data is not null))
        {
            throw new InputException(
                "a measured plant cannot be held together with other continuous blocks", "write those in z, or remove sample_time");
        }

        string[] outputs = [.. group.SelectMany(part => part.Outputs)];
        string[] inputs = [.. group.SelectMany(part => part.Inputs).Except(outputs)];
        if (Array.Exists(group, part => part.Plant?.HasRanges ?? part.Formula!.HasRanges))
        {
            return new("the plant", inputs, outputs, group[0].Subject) { Plant = WithRanges(group, inputs, outputs) };
        }

        var transfer = Array.Exists(group, part => part.Plant?.Matrices?.Delay > 0 || part.Transfer?.HasDelay == true)
            ? AsTransferMatrix(group, inputs, outputs)
            : null;
        var delays = transfer is null ? null : InputDelays(transfer);
        var rational = new Netlist([.. group.SelectMany(part => part.WithDelaysAs(delays is null ? Part.AnyGain : _ => 1))]);
        var model = InStateSpace(rational, inputs, outputs);
        var plant = transfer is null ? model : Plant.FromTf(transfer).WithPolesOf(model, delays);
        return new("the plant", inputs, outputs, group[0].Subject) { Plant = plant };
    }

    // Only a proof over a box sees this. A pole that one block cancels in another would be lost to it.
    private static Tf WithRanges(Part[] group, string[] inputs, string[] outputs)
    {
        var factors = group.Select(TransferOf).SelectMany(transfer => Enumerable.Range(0, transfer.Rows * transfer.Columns)
            .SelectMany(at => Fraction.Of(transfer.ScalarAt(at / transfer.Columns, at % transfer.Columns))?.Factors ?? []))
            .Where(factor => factor.Base != QuasiPolynomial.Identity).ToLookup(factor => factor.Power < 0, factor => factor.Base);
        return factors[true].Any(pole => factors[false].Any(pole.IsLike))
            ? throw new InputException("one continuous block cancels a pole of another")
            : AsTransferMatrix(group, inputs, outputs);
    }

    private static Plant InStateSpace(Netlist side, string[] inputs, string[] outputs)
    {
        var wiring = new NetlistWiring(side, null, keepHiddenModes: true);
        var sources = inputs.ToDictionary(input => input, _ => new Signal(SignalKind.Input));
        try
        {
            var signals = wiring.Whole(sources);
            var system = new SparseSystem(
                wiring.Network, [.. sources.Values], [.. outputs.Select(output => signals[output]), .. wiring.Network.States], new([], []));
            var (all, n, m, p) = (Realisation.Of(system), system.States, inputs.Length, outputs.Length);
            return Plant.FromMatrices(
                new(all.Part(0, n, 0, n), all.Part(0, n, n, m), all.Part(n, p, 0, n), all.Part(n, p, n, m), 0, false));
        }
        catch (ImproperException)
        {
            throw new InputException("the continuous blocks are improper or ill-posed, and have no zero-order-hold equivalent");
        }
    }

    // Null unless each input reaches every signal after one and the same delay.
    private static double[]? InputDelays(Tf transfer)
    {
        var delays = Enumerable.Range(0, transfer.Columns).Select(column => Enumerable.Range(0, transfer.Rows)
            .SelectMany(row => Fraction.Of(transfer.ScalarAt(row, column)) is { } entry && entry.Denominator().Polynomial is not null
                ? entry.Numerator().Terms.Select(term => term.Delay.Number)
                : [double.NaN])
            .Distinct().DefaultIfEmpty().ToArray()).ToList();
        return delays.TrueForAll(column => column is [>= 0]) ? [.. delays.Select(column => column[0])] : null;
    }

    private static Tf AsTransferMatrix(Part[] group, string[] inputs, string[] outputs)
    {
        var transfers = group.ToDictionary(part => part, TransferOf);
        var graph = FlowGraph.Of(new(group), link => transfers[link.Part].ScalarAt(link.Row, link.Column));
        var path = new SignalPath(PathKind.Seen, inputs, outputs);
        return Tf.Matrix([.. outputs.Select((_, row) => inputs.Select((_, column) => graph.Gain(path, row, column)).ToArray())]);
    }

    private static Tf TransferOf(Part part) =>
        part.Transfer ?? (part.Plant!.Formulas is { } formulas ? RangedTransfer.OfStateSpace(formulas, null).StandIn.Transfer!
            : TransferOf(part.Plant.Matrices!));

    private static Tf TransferOf(StateSpaceMatrices model) => model.States <= MostStatesBesideADelay
        ? ExactTransfer.From(ExactPolynomials.Of(model.A, model.B, model.C, model.D, 0), model, model.Delay).StandIn.Transfer!
        : throw new InputException(
            Invariant($"a model of over {MostStatesBesideADelay} states cannot be held together with a delay and other blocks"),
            "write the delay in z");
}
