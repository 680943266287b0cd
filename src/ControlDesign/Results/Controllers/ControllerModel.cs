using System.Numerics;
using ControlDesign.Diagrams;
using ControlDesign.Results;
using ControlDesign.StateSpace;
using ControlDesign.Systems;
using MathNet.Numerics.LinearAlgebra;
using Sqp;
using static System.FormattableString;

namespace ControlDesign;

/// <summary>
/// A result's controller as numbers, in z where the loop has a sample time. For a single loop it is C, from the error to the control,
/// without the prefilter. For a diagram it is all the controller's blocks, connected.
/// </summary>
public sealed class ControllerModel
{
    private const int LongFilter = 8;

    internal ControllerModel(DesignResult result)
    {
        var diagram = result.Design.Diagram;
        SampleTime = diagram.SampleTime;
        Part[] parts;
        if (diagram.Loop is not null)
        {
            var controller = result.Controller;
            (Inputs, Outputs) = (Numbered("e", controller.Columns), Numbered("u", controller.Rows));
            parts = [new("C", [.. Inputs], [.. Outputs], controller) { Formula = controller }];
        }
        else
        {
            parts = Array.ConvertAll(diagram.Controller, signal =>
                Part.Of(signal with { Row = signal.Row.At(parameter => result.Parameters[parameter.Name]) }, isController: true));
            (Inputs, Outputs) = Ends(diagram);
        }

        Matrices = parts is [{ Formula.StateSpace: { } given }] ? given.Nominal : Realise(parts);
        Factors = Inputs.Count == 1 && Outputs.Count == 1 && Eliminate(parts) is { } single ? Factors.Of(single) : null;
    }

    /// <summary>What it reads: <c>e</c>, or <c>e1</c>, <c>e2</c> and so on; in a diagram, the signals that it does not define.</summary>
    public IReadOnlyList<string> Inputs { get; }

    /// <summary>What it drives: <c>u</c>, or <c>u1</c>, <c>u2</c> and so on; in a diagram, its signals that the plant reads.</summary>
    public IReadOnlyList<string> Outputs { get; }

    /// <summary>The sample time in seconds, or null for a continuous controller.</summary>
    public double? SampleTime { get; }

    /// <summary>The state matrix. All four are null unless the controller is rational and proper.</summary>
    public Matrix<double>? A => Copy(Matrices?.A);

    /// <summary>The input matrix.</summary>
    public Matrix<double>? B => Copy(Matrices?.B);

    /// <summary>The output matrix.</summary>
    public Matrix<double>? C => Copy(Matrices?.C);

    /// <summary>The feedthrough.</summary>
    public Matrix<double>? D => Copy(Matrices?.D);

    /// <summary>The zeros. They, the poles and the gain are null unless it is rational, with one input and one output.</summary>
    public IReadOnlyList<Complex>? Zeros => Factors?.Zeros.AsReadOnly();

    /// <summary>The poles.</summary>
    public IReadOnlyList<Complex>? Poles => Factors?.Poles.AsReadOnly();

    /// <summary>The gain in gain · ∏(s - zero) / ∏(s - pole).</summary>
    public double? Gain => Factors?.Gain;

    internal StateSpaceMatrices? Matrices { get; }

    private Factors? Factors { get; }

    /// <summary>Its ends and its order.</summary>
    public override string ToString() => $"{string.Join(", ", Inputs)} -> {string.Join(", ", Outputs)}: "
        + (Matrices is null ? "improper or irrational" : Invariant($"order {Matrices.States}"));

    private static Matrix<double>? Copy(double[,]? entries) => entries is null ? null : Matrix<double>.Build.DenseOfArray(entries);

    private static string[] Numbered(string letter, int count) =>
        count == 1 ? [letter] : [.. Enumerable.Range(1, count).Select(i => Invariant($"{letter}{i}"))];

    private static bool HasALongFilter(Part part) => Enumerable.Range(0, part.Outputs.Length * part.Inputs.Length)
        .Select(k => Fraction.Of(part.Formula!.ScalarAt(k / part.Inputs.Length, k % part.Inputs.Length)))
        .Any(entry => entry is not null && Array.Exists(entry.Factors, factor => factor.Base.Degree > LongFilter));

    // An estimator drives no plant, so all its signals are outputs.
    private static (string[] Inputs, string[] Outputs) Ends(Diagram diagram)
    {
        string[] defined = [.. diagram.Controller.Select(signal => signal.Name)];
        string[] read = [.. diagram.Controller.SelectMany(signal => signal.Inputs)];
        var applied = diagram.Plants.SelectMany(diagram.PartsRound).Where(part => !part.IsController).SelectMany(part => part.Inputs);
        return (
            [.. diagram.Inputs.Intersect(read).Union(read).Except(defined)],
            defined.Intersect(applied).ToArray() is [_, ..] driving ? driving : defined);
    }

    // The one output as a formula of the one input; null where that cannot be written down.
    private Tf? Eliminate(Part[] parts)
    {
        try
        {
            return parts is [{ Inputs: [_] } only] ? only.Formula!.ScalarAt(0, 0)
                : FlowGraph.Of(new(parts), link => link.Part.Formula!.ScalarAt(link.Row, link.Column))
                    .Gain(new(PathKind.Seen, [.. Inputs], [.. Outputs]), 0, 0);
        }
        catch (InputException)
        {
            return null;
        }
    }

    // A discrete controller is wired as a continuous one, in z - 1, which keeps the digits of slow poles; or, with a long filter, in z.
    private StateSpaceMatrices? Realise(Part[] parts)
    {
        try
        {
            var shift = SampleTime is not null && !Array.Exists(parts, HasALongFilter) ? 1 : 0;
            var inS = Array.ConvertAll(parts, part =>
                part with { Formula = part.Formula!.ReplaceLeaves(leaf => leaf.Kind == TfKind.Z ? Tf.S + shift : leaf) });
            var wiring = new NetlistWiring(new(inS), null, keepHiddenModes: true);
            var sources = Inputs.ToDictionary(input => input, _ => new Signal(SignalKind.Input));
            var signals = wiring.Whole(sources);
            var system = new SparseSystem(wiring.Network, [.. sources.Values], [.. Outputs.Select(name => signals[name])], new([], []));
            if (system.Channels > 0 || Realisation.Of(system) is not { IsFinite: true } all)
            {
                return null;
            }

            // The entries of a matrix may share poles that no row or column shows.
            all = parts is [{ Outputs.Length: > 1 }] && all.States > 0 ? all.Minimal() : all;
            var (n, m, p) = (all.States, all.Inputs, all.Outputs);
            for (var i = 0; i < n; i++)
            {
                all[i, i] += shift;
            }

            return new(all.Part(0, n, 0, n), all.Part(0, n, n, m), all.Part(n, p, 0, n), all.Part(n, p, n, m), 0, SampleTime is not null);
        }
        catch (Exception error) when (error is ImproperException or InputException)
        {
            return null;
        }
    }
}
