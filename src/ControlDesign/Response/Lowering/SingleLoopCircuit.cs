using ControlDesign.Systems;

namespace ControlDesign.Lowering;

/// <summary>
/// The responses of a single loop by matrix algebra, each written on first use. The inverse is taken on its narrower side.
/// </summary>
internal sealed class SingleLoopCircuit
{
    // Each loop on its own costs an inverse.
    private const int MostLoopsApart = 3;

    private readonly FeedbackLoop loop;
    private readonly Plant source;
    private readonly LoopCircuit circuit;
    private readonly SignalMatrix?[] responses = new SignalMatrix?[(int)ResponseKind.Tzw + 1];

    public SingleLoopCircuit(FeedbackLoop loop, Plant plant, LoopCircuit circuit)
    {
        (this.loop, source, this.circuit) = (loop, plant, circuit);
        WholePlant = PlantLowering.Lower(plant, loop.SampleTime, Lowering);
        var atOutput = Measurements <= Controls;
        OpenLoop = Response(atOutput ? ResponseKind.L : ResponseKind.Li);
        (responses[(int)(atOutput ? ResponseKind.S : ResponseKind.Si)], ReturnDifference) = InvertIdentityPlus(OpenLoop);
    }

    /// <summary>The plant from all its inputs to all its outputs.</summary>
    public SignalMatrix WholePlant { get; }

    /// <summary>L or Li, whichever is smaller.</summary>
    public SignalMatrix OpenLoop { get; }

    /// <summary>det(I + L).</summary>
    public Signal ReturnDifference { get; }

    private TfLowering Lowering => circuit.Lowering;

    private int Controls => loop.Controller.Rows;

    private int Measurements => loop.Controller.Columns;

    public SignalMatrix Response(ResponseKind kind) => responses[(int)kind] ??= Write(kind);

    /// <summary>The open loop seen at each plant output and input with every other loop closed; for a single loop, just L.</summary>
    public IEnumerable<Signal> LoopsOneAtATime() =>
        loop.IsSiso ? [OpenLoop.Scalar]
        : Math.Max(Controls, Measurements) <= MostLoopsApart ? [.. Alone(Response(ResponseKind.L)), .. Alone(Response(ResponseKind.Li))]
        : Diagonals(ResponseKind.T, ResponseKind.Ti).Zip(Diagonals(ResponseKind.S, ResponseKind.Si), (t, s) => t * s.Power(-1));

    /// <summary>A response at the plant output and then its twin at the input, if that differs.</summary>
    public SignalMatrix[] OnBothSides(ResponseKind atOutput, ResponseKind atInput) =>
        loop.IsSiso ? [Response(atOutput)] : [Response(atOutput), Response(atInput)];

    private IEnumerable<Signal> Diagonals(ResponseKind atOutput, ResponseKind atInput) =>
        OnBothSides(atOutput, atInput).SelectMany(matrix => matrix.Diagonal());

    private SignalMatrix Write(ResponseKind kind)
    {
        var (plant, m, p) = (WholePlant, Controls, Measurements);
        var (open, free) = (plant.Rows - p, plant.Columns - m);
        return kind switch
        {
            ResponseKind.P => plant.Block(open, free, p, m),
            ResponseKind.C => Lowering.Lower(loop.Controller),
            ResponseKind.F => Lowering.Lower(loop.Prefilter),
            ResponseKind.L => Product(ResponseKind.P, ResponseKind.C),
            ResponseKind.Li => Product(ResponseKind.C, ResponseKind.P),
            ResponseKind.S => Lowering.One - Response(ResponseKind.T),
            ResponseKind.Si =>
                m == p ? InvertIdentityPlus(Response(ResponseKind.Li)).Inverse : Lowering.One - Response(ResponseKind.Ti),
            ResponseKind.T => p <= m ? Product(ResponseKind.L, ResponseKind.S) : Product(ResponseKind.P, ResponseKind.CS),
            ResponseKind.Ti => m <= p ? Product(ResponseKind.Li, ResponseKind.Si) : Product(ResponseKind.CS, ResponseKind.P),
            ResponseKind.CS => p <= m ? Product(ResponseKind.C, ResponseKind.S) : Product(ResponseKind.Si, ResponseKind.C),
            ResponseKind.PS => p <= m ? Product(ResponseKind.S, ResponseKind.P) : Product(ResponseKind.P, ResponseKind.Si),
            _ => RegularisedPlant.ClosedLoop(source, loop.SampleTime, Response(ResponseKind.C), Lowering)
                ?? plant.Block(0, 0, open, free)
                - plant.Block(0, free, open, m) * Response(ResponseKind.CS) * plant.Block(open, 0, p, free),
        };
    }

    // The Schur complement has each delay once, which keeps enclosures tight where T/S would not.
    private IEnumerable<Signal> Alone(SignalMatrix open) => open.IsScalar ? [open.Scalar] : Enumerable.Range(0, open.Rows).Select(own =>
    {
        var others = open.Rows - 1;
        var moved = new SignalMatrix(open.Rows, open.Rows, (i, j) => open[(own + i) % open.Rows, (own + j) % open.Rows]);
        var closed = InvertIdentityPlus(moved.Block(1, 1, others, others)).Inverse;
        return open[own, own] - (moved.Block(0, 1, 1, others) * closed * moved.Block(1, 0, others, 1)).Scalar;
    });

    private (SignalMatrix Inverse, Signal Determinant) InvertIdentityPlus(SignalMatrix open)
    {
        var (size, sum) = (open.Rows, open + Lowering.One);
        if (size == 1)
        {
            return sum.Invert();
        }

        var order = RowOrder.OfIdentityPlus(circuit.ProbeOf(open.Gates()), size);
        var (inverse, determinant) = new SignalMatrix(size, size, (i, j) => sum[order[i], j]).Invert();
        var exchanges = order.Select((row, i) => order.Skip(i).Count(later => later < row)).Sum();
        return (new(size, size, (i, j) => inverse[i, Array.IndexOf(order, j)]), exchanges % 2 == 0 ? determinant : determinant * -1);
    }

    private SignalMatrix Product(ResponseKind left, ResponseKind right) => Response(left) * Response(right);
}
