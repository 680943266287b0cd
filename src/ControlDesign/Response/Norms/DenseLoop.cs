using ControlDesign.Numerics;
using ControlDesign.Response;
using ControlDesign.StateSpace;
using Sqp;

namespace ControlDesign.Norms;

/// <summary>
/// A closed-loop response as dense matrices [A B; C D] of the parameters, with gradients by the adjoint. It keeps the singular values
/// and the stability of the response, and no more: it is transposed if it has more inputs than outputs, and a sampled one is mapped to
/// continuous time by δ = s/(1 - s/2).
/// </summary>
internal sealed class DenseLoop
{
    private const int MostStates = 200;

    // As for the eigenvalues of a loop, a proof covers a few roundings in each entry.
    private const double EntryRounding = 8 * RealSchur.Epsilon;

    private readonly DualTape tape;
    private readonly int channels;

    // Rows are states, outputs and channels; columns are states, inputs and channels.
    private readonly RealMatrix constant, open;
    private readonly List<(int Row, int Column, double Factor, int Formula)> tuned = [];

    // A search evaluates thousands of points, and in a new process fresh memory costs more than their arithmetic.
    private readonly RealMatrix loops, fromChannels, toChannels, square, across, through, ofChannels;
    private readonly double[] weights;

    private DenseLoop(SparseSystem system)
    {
        var (n, isTransposed) = (system.States, system.Inputs > system.Outputs);
        (States, tape, channels) = (n, system.Tape, system.Channels + (system.IsDiscrete ? n : 0));
        (Inputs, Outputs) = (Math.Min(system.Inputs, system.Outputs), Math.Max(system.Inputs, system.Outputs));
        var (rows, columns) = (n + Outputs, n + Inputs);
        (constant, open) = (new(rows + channels, columns + channels), new(rows + channels, columns + channels));
        (loops, square, fromChannels) = (new(channels, channels), new(channels, channels), new(rows, channels));
        (toChannels, through, ofChannels) = (new(channels, columns), new(channels, columns), new(channels, columns));
        (across, weights) = (new(channels, rows), new double[tape.Count]);
        var (firstRow, firstColumn) = (n + system.Outputs, n + system.Inputs);
        for (int row = 0, formula = 0; row < system.Inner + system.Outputs; row++)
        {
            // In a sampled loop each state's rate r is one more channel, and the state is the integral of r less r/2.
            var to = row < n && system.IsDiscrete ? firstRow + system.Channels + row : Place(row, firstRow);
            for (var entry = system.RowStart[row]; entry < system.RowStart[row + 1]; entry++)
            {
                var (column, gain) = (system.Columns[entry], system.Gains[entry].Value);
                var source = formula < system.TunedEntries.Count && system.TunedEntries[formula] == entry ? formula++ : -1;
                Put(to, Place(column, firstColumn), source < 0 ? gain : 1, source);
                if (column < n && system.IsDiscrete)
                {
                    Put(to, firstColumn + system.Channels + column, -0.5 * (source < 0 ? gain : 1), source);
                }
            }

            if (row < n && system.IsDiscrete)
            {
                Put(row, firstColumn + system.Channels + row, 1, -1);
            }
        }

        OrderChannels();

        int Place(int index, int firstChannel) =>
            index < n ? index : index < system.Inner ? firstChannel + index - n : index - system.Channels;

        void Put(int row, int column, double factor, int formula)
        {
            (row, column) = isTransposed ? (column, row) : (row, column);
            constant[row, column] += formula < 0 ? factor : 0;
            if (formula >= 0)
            {
                tuned.Add((row, column, factor, formula));
            }
        }
    }

    public int States { get; }

    public int Inputs { get; }

    public int Outputs { get; }

    /// <summary>The response, or with none the bare loop; null where it has no such form of a modest size.</summary>
    public static DenseLoop? Of(LoopModel loop, Tf? response) =>
        !Array.Exists(loop.Netlist.Parts, part => part.Plant?.Matrices?.States > MostStates)
        && ResponseWiring.Of(loop, response) is { States: <= MostStates } system ? new(system) : null;

    /// <summary>[A B; C D], in a new matrix or a given one; null where the loop is undefined or ill-posed.</summary>
    public RealMatrix? At(ReadOnlySpan<double> values, RealMatrix? closed = null)
    {
        if (!tape.Evaluate(values, 0))
        {
            return null;
        }

        constant.Entries.CopyTo(open.Entries, 0);
        foreach (var (row, column, factor, formula) in tuned)
        {
            open[row, column] += factor * tape[formula].Value;
        }

        var (rows, columns) = (States + Outputs, States + Inputs);
        if (!loops.Reset(1).Add(-1, square.Take(open, rows, columns)).TryInvert(square))
        {
            return null;
        }

        toChannels.Reset().AddProduct(1, loops.Take(square, 0, 0), through.Take(open, rows, 0));
        closed = (closed ?? new(rows, columns)).Take(open, 0, 0).AddProduct(1, fromChannels.Take(open, 0, columns), toChannels);
        return double.IsFinite(Dense.Dot(closed.Entries, closed.Entries)) ? closed : null;
    }

    /// <summary>The last result of <see cref="At"/>, with bounds on its rounding.</summary>
    public BallMatrix? Enclosure()
    {
        var all = BallMatrix.Of(open, EntryRounding);
        return (BallMatrix.Of(RealMatrix.Identity(channels)) - all.Part(^channels.., ^channels..)).Inverse() is { } inverse
            ? all.Part(..^channels, ..^channels) + all.Part(..^channels, ^channels..) * (inverse * all.Part(^channels.., ..^channels))
            : null;
    }

    /// <summary>Turns a function's slope in each entry of the last result of <see cref="At"/> into its gradient, and adds that.</summary>
    public void AddGradient(RealMatrix slopes, Span<double> gradient)
    {
        through.Reset().AddProduct(1, across.TakeTransposed(fromChannels), slopes);
        ofChannels.Reset().AddProduct(1, square.TakeTransposed(loops), through);
        weights.AsSpan().Clear();
        foreach (var (row, column, factor, formula) in tuned)
        {
            var along = row < slopes.Rows ? slopes.Row(row) : ofChannels.Row(row - slopes.Rows);
            weights[formula] += factor * (column < slopes.Columns
                ? along[column] : Dense.Dot(along, toChannels.Row(column - slopes.Columns)));
        }

        tape.AddGradient(weights, gradient);
    }

    /// <summary>Measures each state in a new unit, a power of two of its present one.</summary>
    public void Rescale(double[] units)
    {
        for (var at = 0; at < constant.Entries.Length; at++)
        {
            constant.Entries[at] *= Factor(at / constant.Columns, at % constant.Columns);
        }

        for (var i = 0; i < tuned.Count; i++)
        {
            tuned[i] = tuned[i] with { Factor = tuned[i].Factor * Factor(tuned[i].Row, tuned[i].Column) };
        }

        double Factor(int row, int column) => (column < States ? units[column] : 1) / (row < States ? units[row] : 1);
    }

    // In the order of their flow, channels with no algebraic loop are closed by substitution alone. Pivoting on a large gain would
    // instead leave errors of that gain's size in entries that are exactly 0 or 1.
    private void OrderChannels()
    {
        var (rows, columns, order) = (States + Outputs, States + Inputs, new int[channels]);
        square.Take(constant, rows, columns);
        foreach (var (row, column, _, _) in tuned.Where(entry => entry.Row >= rows && entry.Column >= columns))
        {
            square[row - rows, column - columns] = 1;
        }

        Balancing.Permute(square.Entries, channels, order);
        var places = Enumerable.Range(0, channels).OrderBy(place => order[place]).ToArray();
        open.Take(constant, 0, 0);
        for (var at = 0; at < open.Entries.Length; at++)
        {
            constant[Moved(at / open.Columns, rows), Moved(at % open.Columns, columns)] = open.Entries[at];
        }

        for (var i = 0; i < tuned.Count; i++)
        {
            tuned[i] = tuned[i] with { Row = Moved(tuned[i].Row, rows), Column = Moved(tuned[i].Column, columns) };
        }

        int Moved(int index, int first) => index < first ? index : first + places[index - first];
    }
}
