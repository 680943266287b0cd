using ControlDesign.Diagrams;
using ControlDesign.Loops;
using ControlDesign.Systems;

namespace ControlDesign.Lowering;

/// <summary>The paths of any diagram as gates.</summary>
internal sealed class NetlistCircuit
{
    // Each costs one more signal.
    private const int MostRegularisedInputs = 6;

    private readonly Dictionary<Part, SignalMatrix> blocks = [];
    private readonly Dictionary<string, SignalMatrix> paths = [];
    private readonly TfLowering lowering;
    private readonly FlowGraph<Signal> graph;

    public NetlistCircuit(Netlist netlist, double? sampleTime, TfLowering lowering)
    {
        this.lowering = lowering;
        foreach (var part in netlist.Parts)
        {
            blocks[part] = Blame.On(
                part.Subject, () =>
                    part.Plant is { } plant ? PlantLowering.Lower(plant, sampleTime, lowering) : lowering.Lower(part.Formula!));
        }

        ReturnDifference = GraphOf(netlist).Determinant();
        var model =
            Array.Find(netlist.Parts, part => part.Plant is { Matrices: not null, Outputs: > 1, Inputs: > 1 and <= MostRegularisedInputs });
        graph = GraphOf(model is null ? netlist : new([.. netlist.Parts.Where(part => part != model), .. Regularised(model, sampleTime)]));
    }

    /// <summary>det(I - M).</summary>
    public Signal ReturnDifference { get; }

    public SignalMatrix Response(SignalPath path) => paths.GetValueOrDefault(path.ToString())
        ?? (paths[path.ToString()] = new(path.To.Length, path.From.Length, (i, j) => graph.Gain(path, i, j)));

    private FlowGraph<Signal> GraphOf(Netlist netlist) => new(
        netlist,
        link => blocks[link.Part][link.Row, link.Column],
        new(lowering.One * 0, lowering.One, static (a, b) => a + b, static (a, b) => a * b, static a => a * -1, static a => a.Power(-1)));

    // At an undamped pole a matrix's minors are differences of infinite terms. As y = N·v and v = u + (I - M)·v, every term is finite.
    private Part[] Regularised(Part model, double? sampleTime)
    {
        var plant = model.Plant!.Partitioned(model.Plant.Inputs, model.Plant.Outputs);
        if (RegularisedPlant.Factors(plant, sampleTime, movesIntegrators: false, lowering) is not var (inputs, outputs, lag))
        {
            return [model];
        }

        var (moved, count) = (Array.ConvertAll(model.Inputs, input => $"{input} (moved)"), plant.Inputs);
        var (numerator, rest) = (model with { Inputs = moved }, lowering.One - inputs);
        var wiring = Tf.Matrix(
            [.. moved.Select((_, i) => Enumerable.Range(0, 2 * count).Select(j => (Tf)(j >= count || j == i ? 1 : 0)).ToArray())]);
        var denominator = model with { Inputs = [.. model.Inputs, .. moved], Outputs = moved, Plant = null, Formula = wiring };
        blocks[numerator] = outputs * lag;
        blocks[denominator] = new(count, 2 * count, (i, j) => j < count ? lowering.One : rest[i, j - count]);
        return [numerator, denominator];
    }
}
