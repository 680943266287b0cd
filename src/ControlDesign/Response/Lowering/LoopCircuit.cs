using ControlDesign.Circuits;
using ControlDesign.Response;
using ControlDesign.Systems;
using Sqp;

namespace ControlDesign.Lowering;

/// <summary>The responses of one diagram as gates, each written on first use.</summary>
internal sealed class LoopCircuit
{
    private readonly LoopModel model;
    private readonly NetlistCircuit? graph;

    public LoopCircuit(LoopModel model)
    {
        this.model = model;
        Coefficients = new(Circuit, model.Point);
        Lowering = new(Circuit, model.SampleTime, Response);
        if (model.Loop is { } loop)
        {
            ReturnDifference = (Single = new(loop, model.Plant, this)).ReturnDifference;
            return;
        }

        ReturnDifference = (graph = new(model.Netlist, model.SampleTime, Lowering)).ReturnDifference;
    }

    public Circuit Circuit { get; } = new();

    public CoefficientValues Coefficients { get; }

    public TfLowering Lowering { get; }

    /// <summary>The shorter way to the responses of a single loop; null for any other diagram.</summary>
    public SingleLoopCircuit? Single { get; }

    /// <summary>det(I + L), with every loop broken.</summary>
    public Signal ReturnDifference { get; }

    public Probe ProbeOf(params ReadOnlySpan<int> gates) => new(new(Circuit, gates), Coefficients);

    /// <summary>
    /// The open loop at each of some signals, with every other loop closed. With none given, those are the controller's signals, or a
    /// single loop's plant outputs and inputs, which have no names.
    /// </summary>
    public IEnumerable<(string? Name, Signal OpenLoop)> LoopsOneAtATime(string[]? at = null) => Single is not null
        ? Single.LoopsOneAtATime().Select(static open => ((string?)null, open))
        : (at ?? model.LoopSignals).Select(signal => ((string?)signal, Round(PathKind.Open, signal).Scalar));

    /// <summary>S at each of the same signals.</summary>
    public IEnumerable<(string? Name, Signal Sensitivity)> SensitivitiesOneAtATime(string[]? at) => Single is not null
        ? SensitivitiesTogether(null).SelectMany(static matrix => matrix.Diagonal()).Select(static entry => ((string?)null, entry))
        : (at ?? model.LoopSignals).Select(signal => ((string?)signal, Round(PathKind.Seen, signal).Scalar));

    /// <summary>S at all of them at once; in a single loop, on each side of the plant.</summary>
    public SignalMatrix[] SensitivitiesTogether(string[]? at) =>
        Single?.OnBothSides(ResponseKind.S, ResponseKind.Si) ?? [Round(PathKind.Seen, at ?? model.LoopSignals)];

    private SignalMatrix Round(PathKind kind, params string[] signals) => Response(Tf.OfPath(SignalPath.Round(kind, signals)));

    private SignalMatrix Response(Tf response)
    {
        if (model.PathOf(response) is { } path)
        {
            return graph!.Response(path);
        }

        return Single!.Response(response.Response) is var matrix && (matrix.Rows, matrix.Columns) == (response.Rows, response.Columns)
            ? matrix
            : throw new InputException($"{response} was taken from another loop, where it is {response.Size}");
    }
}
