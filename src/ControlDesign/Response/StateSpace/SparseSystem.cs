using System.Runtime.CompilerServices;
using ControlDesign.Numerics;
using Sqp;

namespace ControlDesign.StateSpace;

/// <summary>
/// The part of a network that some outputs depend on, as one sparse matrix. Its columns are states, channels and inputs; its rows are
/// the states' derivatives, the channels' sources and the outputs. The states' part is block lower triangular.
/// </summary>
internal sealed class SparseSystem
{
    /// <summary>
    /// A parameter at 0 that makes a gain infinite, as a filter's time constant does, is taken as this · its start instead.
    /// </summary>
    private const double NearlyZero = 1e-10;

    private readonly OperatingPoint point;
    private readonly List<int> tunedEntries = [];

    /// <summary>Any states that are <paramref name="kept"/> stay in it, whether or not an output depends on them.</summary>
    /// <exception cref="ImproperException">An output is improper.</exception>
    public SparseSystem(
        Network network, IReadOnlyList<Signal> inputs, IReadOnlyList<Signal> outputs, OperatingPoint point,
        IEnumerable<Signal>? kept = null)
    {
        var (read, states, channels) = (new List<Term[]>(outputs.Count), new List<Signal>(), new List<Signal>());
        for (var i = 0; i < outputs.Count; i++)
        {
            read.Add(network.Resolve(outputs[i]));
        }

        // A signal's number is its place among the states or the channels, until it becomes its column.
        var (numbers, rates, sources) = (new Dictionary<Signal, int>(16), new List<Term[]>(), new List<Term[]>());
        List<Term[]> reached = kept is null ? [.. read] : [.. read, .. kept.Select(network.Resolve)];
        for (var i = 0; i < reached.Count; i++)
        {
            foreach (var (signal, _) in reached[i])
            {
                var (signals, drivers) = signal.Kind == SignalKind.State ? (states, rates) : (channels, sources);
                if (signal.Kind != SignalKind.Input && numbers.TryAdd(signal, signals.Count))
                {
                    signals.Add(signal);
                    drivers.Add(network.Resolve(Network.DriverOf(signal)));
                    reached.Add(drivers[^1]);
                }
            }
        }

        (var order, BlockStart) = StateOrder.Of(rates, numbers);
        (this.point, IsDiscrete, States, Inputs, Outputs) = (point, network.IsDiscrete, states.Count, inputs.Count, outputs.Count);
        var rows = new List<Term[]>(States + channels.Count + Outputs);
        foreach (var state in order)
        {
            numbers[states[state]] = rows.Count;
            rows.Add(rates[state]);
        }

        Delays = new double[channels.Count];
        for (var j = 0; j < Delays.Length; j++)
        {
            (numbers[channels[j]], Delays[j]) = (rows.Count, channels[j].Delay);
            rows.Add(sources[j]);
        }

        for (var k = 0; k < Inputs; k++)
        {
            numbers[inputs[k]] = Inner + k;
        }

        rows.AddRange(read);
        RowStart = new int[rows.Count + 1];
        for (var i = 0; i < rows.Count; i++)
        {
            RowStart[i + 1] = RowStart[i] + rows[i].Length;
        }

        (Columns, Gains) = (new int[RowStart[^1]], new Dual[RowStart[^1]]);
        Tape = new(Fill(rows, numbers), point);
    }

    public bool IsDiscrete { get; }

    public int States { get; }

    public int Channels => Delays.Length;

    /// <summary>The count of states and channels: the first column of the inputs, and the first row of the outputs.</summary>
    public int Inner => States + Channels;

    public int Inputs { get; }

    public int Outputs { get; }

    /// <summary>Each channel's delay.</summary>
    public double[] Delays { get; }

    public bool HasDelays => Delays.AsSpan().ContainsAnyExcept(0.0);

    /// <summary>The first state of each diagonal block, and then the count of states.</summary>
    public int[] BlockStart { get; }

    /// <summary>Where each row starts in <see cref="Columns"/> and <see cref="Gains"/>.</summary>
    public int[] RowStart { get; }

    public int[] Columns { get; }

    public Dual[] Gains { get; }

    public DualTape Tape { get; }

    /// <summary>The entry of <see cref="Gains"/> that each of the tape's outputs is, rising.</summary>
    public IReadOnlyList<int> TunedEntries => tunedEntries;

    public Deadline Deadline => point.Deadline;

    /// <summary>Evaluates the gains at the current point; false if one is not finite.</summary>
    public bool Load(int pass)
    {
        if (Load(point.Values, pass))
        {
            return true;
        }

        var moved = point.Values.ToArray();
        for (var i = 0; i < moved.Length; i++)
        {
            moved[i] = moved[i] != 0 ? moved[i] : NearlyZero * (point.Parameters[i].Start is not 0 and var start ? start : 1);
        }

        return Load(moved, pass);
    }

    public bool Load(ReadOnlySpan<double> parameters, int pass)
    {
        var isFinite = Tape.Evaluate(parameters, pass);
        for (var i = 0; i < tunedEntries.Count; i++)
        {
            Gains[tunedEntries[i]] = Tape[i];
        }

        return isFinite;
    }

    /// <summary>One row times a value per column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Dual Row(int row, ReadOnlySpan<Dual> values)
    {
        var (sum, gains, columns, end) = (default(Dual), Gains, Columns, RowStart[row + 1]);
        for (var entry = RowStart[row]; entry < end; entry++)
        {
            sum += gains[entry] * values[columns[entry]];
        }

        return sum;
    }

    /// <summary>The dense matrix [A B; C D] of a system with no delays, its channels eliminated.</summary>
    public Dual[] Closed()
    {
        var width = States + Inputs;
        var (loop, channels, closed) = (new Dual[Channels * Channels], new Dual[Channels * width], new Dual[(States + Outputs) * width]);
        DualMatrix.SetIdentity(loop, Channels);
        for (var j = 0; j < Channels; j++)
        {
            Spread(States + j, channels.AsSpan(j * width, width), (channel, gain) => loop[j * Channels + channel] -= gain);
        }

        DualMatrix.Solve(loop, channels, Array.ConvertAll(Delays, static _ => 1.0));
        for (var i = 0; i < States + Outputs; i++)
        {
            Spread(i < States ? i : i + Channels, closed.AsSpan(i * width, width), (channel, gain) =>
                Dual.AddScaled(closed.AsSpan(i * width, width), gain, channels.AsSpan(channel * width)));
        }

        return closed;
    }

    private void Spread(int row, Span<Dual> dense, Action<int, Dual> addChannel)
    {
        for (var entry = RowStart[row]; entry < RowStart[row + 1]; entry++)
        {
            if (Columns[entry] is var column && column >= States && column < Inner)
            {
                addChannel(column - States, Gains[entry]);
            }
            else
            {
                dense[column < States ? column : column - Channels] += Gains[entry];
            }
        }
    }

    private List<Expression> Fill(List<Term[]> rows, Dictionary<Signal, int> columnOf)
    {
        var (tuned, entry) = (new List<Expression>(), 0);
        for (var i = 0; i < rows.Count; i++)
        {
            foreach (var (signal, gain) in rows[i])
            {
                if (!gain.IsConstant)
                {
                    tunedEntries.Add(entry);
                    tuned.Add(gain);
                }

                (Columns[entry], Gains[entry]) = (columnOf[signal], gain.Number);
                entry++;
            }
        }

        return tuned;
    }
}
