using ControlDesign.Numerics;
using ControlDesign.StateSpace;
using Sqp;
using static ControlDesign.Time.Legendre;

namespace ControlDesign.Time;

/// <summary>
/// Puts the pieces of a computed response back into the equations of a system with delays, and measures what each leaves over. Times that
/// differ by 1e-13 of their size count as one.
/// </summary>
internal sealed class DelayResiduals
{
    private const double SameTime = 1e-13;

    private static readonly double[] BasisAtNodes = Tabulate(), Nothing = new double[Count];

    private readonly SparseSystem system;
    private readonly double[] pieces, sizes, row = new double[Count], slope = new double[Count], ends;
    private readonly Queue<(double Start, double End, double[] Piece)>[] sources;
    private readonly Stack<double[]> spare = [];

    /// <param name="system">A loaded system.</param>
    /// <param name="kicked">The state that starts at 1, or -1 for none.</param>
    public DelayResiduals(SparseSystem system, int kicked = -1)
    {
        (this.system, pieces, sizes, ends) =
            (system, new double[(system.Inner + 1) * Count], new double[system.Inner + 1], new double[system.States]);
        sources = Array.ConvertAll(system.Delays, static _ => new Queue<(double, double, double[])>());
        (Leftovers, Signals) = (new Extent[system.Inner + system.Outputs], new Extent[system.Inner]);
        (Jumps, Latest) = (new double[system.States], new double[system.Inner + system.Outputs]);
        if (kicked >= 0)
        {
            ends[kicked] = 1;
        }
    }

    /// <summary>What is left in each row: a state's derivative, a channel against its delayed source, and an output.</summary>
    public Extent[] Leftovers { get; }

    /// <summary>The same for the latest piece alone.</summary>
    public double[] Latest { get; }

    /// <summary>The sum of each state's jumps between pieces.</summary>
    public double[] Jumps { get; }

    /// <summary>The size of each state and channel.</summary>
    public Extent[] Signals { get; }

    public double Time { get; private set; }

    /// <summary>Takes in a piece of every state, channel and the input, and of the outputs if there are any to check.</summary>
    public void Record(ReadOnlySpan<Dual> signals, ReadOnlySpan<Dual> outputs, double end)
    {
        (var start, var length, Time) = (Time, end - Time, end);
        for (var k = 0; k < pieces.Length; k++)
        {
            pieces[k] = signals[k].Value;
        }

        for (var i = 0; i < sizes.Length; i++)
        {
            sizes[i] = Dense.SumNorm(Piece(i));
        }

        for (var i = 0; i < system.Inner + outputs.Length / Count; i++)
        {
            var rounding = ApplyRow(i);
            for (var k = 0; i >= system.Inner && k < Count; k++)
            {
                row[k] -= outputs[(i - system.Inner) * Count + k].Value;
            }

            var left = i < system.States ? StateResidual(i, length) : i < system.Inner ? Misfit(i - system.States, start)
                : Dense.SumNorm(row);
            Latest[i] = left + rounding;
            Leftovers[i].Add(Latest[i], length);
            if (i < system.Inner)
            {
                Signals[i].Add(sizes[i], length);
            }
        }
    }

    /// <summary>Takes in a constant, for as long as the delays remember anything else, and then once more, which stands for ever.</summary>
    public void RecordRest(ReadOnlySpan<Dual> signals, ReadOnlySpan<Dual> outputs)
    {
        var (inner, outer) = (AsPieces(signals), AsPieces(outputs));
        var memory = Math.Max(system.Delays.Max(), 1e3 * SameTime * Time);
        Record(inner, outer, Time + memory);
        Record(inner, outer, Time + memory);
    }

    private static Dual[] AsPieces(ReadOnlySpan<Dual> constants)
    {
        var pieces = new Dual[constants.Length * Count];
        for (var i = 0; i < constants.Length; i++)
        {
            pieces[i * Count] = constants[i];
        }

        return pieces;
    }

    private static double Local(double time, (double From, double To) span) => 2 * (time - span.From) / (span.To - span.From) - 1;

    private static double[] Tabulate()
    {
        var table = new double[Count * Count];
        for (var node = 0; node < Count; node++)
        {
            Basis(Nodes[node], table.AsSpan(node * Count, Count));
        }

        return table;
    }

    private Span<double> Piece(int signal) => pieces.AsSpan(signal * Count, Count);

    // Puts a row times the pieces into `row`, and returns the rounding errors of its entries and its sum.
    private double ApplyRow(int i)
    {
        Array.Clear(row);
        var terms = 0.0;
        for (var entry = system.RowStart[i]; entry < system.RowStart[i + 1]; entry++)
        {
            Dense.AddScaled(row, system.Gains[entry].Value, Piece(system.Columns[entry]));
            terms += system.Gains[entry].Size * sizes[system.Columns[entry]];
        }

        return (4 + system.RowStart[i + 1] - system.RowStart[i]) * RealSchur.Epsilon * terms;
    }

    private double StateResidual(int i, double length)
    {
        var piece = Piece(i);
        var (first, last) = (0.0, 0.0);
        for (var k = 0; k < Count; k += 2)
        {
            (first, last) = (first + (piece[k] - piece[k + 1]), last + (piece[k] + piece[k + 1]));
        }

        (Jumps[i], ends[i]) = (Jumps[i] + Math.Abs(first - ends[i]) + Count * RealSchur.Epsilon * sizes[i], last);
        Differentiate(piece, slope);
        Dense.AddScaled(row, -2 / length, slope);
        return Dense.SumNorm(row) + Count * RealSchur.Epsilon * Dense.SumNorm(slope) * 2 / length;
    }

    // The largest distance between a channel and its source one delay ago, which is 0 before the start.
    private double Misfit(int channel, double start)
    {
        var (history, latest) = (sources[channel], spare.TryPop(out var unused) ? unused : new double[Count]);
        row.CopyTo(latest, 0);
        history.Enqueue((start, Time, latest));
        var piece = Piece(system.States + channel);
        var (from, to, slack) = (start - system.Delays[channel], Time - system.Delays[channel], SameTime * Time);
        var worst = from < -slack ? Distance(piece, (from, to), Nothing, (from, 0), slack) : 0;
        while (history.Count > 1 && history.Peek().End <= from + slack)
        {
            spare.Push(history.Dequeue().Piece);
        }

        foreach (var source in history)
        {
            if (source.Start >= to - slack)
            {
                break;
            }

            worst = Math.Max(worst, Distance(piece, (from, to), source.Piece, (source.Start, source.End), slack));
        }

        return worst;
    }

    // Where two pieces overlap their difference is a polynomial, whose coefficients there bound it.
    private double Distance(
        ReadOnlySpan<double> a, (double From, double To) ofA, ReadOnlySpan<double> b, (double From, double To) ofB, double slack)
    {
        if (Math.Abs(ofA.From - ofB.From) <= slack && Math.Abs(ofA.To - ofB.To) <= slack)
        {
            a.CopyTo(slope);
            Dense.AddScaled(slope, -1, b);
            return Dense.SumNorm(slope);
        }

        Array.Clear(slope);
        var (low, high) = (Math.Max(ofA.From, ofB.From), Math.Min(ofA.To, ofB.To));
        Span<double> ofFirst = stackalloc double[Count], ofSecond = stackalloc double[Count];
        AtNodes(a, Local(low, ofA), Local(high, ofA), ofFirst);
        AtNodes(b, Local(low, ofB), Local(high, ofB), ofSecond);
        for (var node = 0; node < Count; node++)
        {
            Dense.AddScaled(slope, Weights[node] * (ofFirst[node] - ofSecond[node]), BasisAtNodes.AsSpan(node * Count, Count));
        }

        var bound = 0.0;
        for (var k = 0; k < Count; k++)
        {
            bound += (k + 0.5) * Math.Abs(slope[k]);
        }

        return bound;
    }
}
