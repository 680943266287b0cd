namespace ControlDesign.Stability;

/// <summary>A block, and the signal on each of its inputs and outputs; -1 for one that no loop runs through.</summary>
/// <param name="Block">The block.</param>
/// <param name="Inputs">The signal that each input reads.</param>
/// <param name="Outputs">The signal that each output adds to.</param>
/// <param name="Subtracts">Whether the outputs are subtracted instead.</param>
internal sealed record Connection(Block Block, int[] Inputs, int[] Outputs, bool Subtracts = false);

/// <summary>
/// Blocks joined by numbered signals. Their characteristic function is the product of each block's pole polynomial and this determinant,
/// det(I - M), where M is the gain round the loops when they are torn at each signal that is read before it is complete.
/// </summary>
internal sealed class Interconnection : ContourFunction
{
    private readonly List<int> tears = [];
    private readonly int signals;

    public Interconnection(Connection[] connections, double? sampleTime)
        : base(new(), sampleTime)
    {
        Connections = connections;
        for (var i = 0; i < connections.Length; i++)
        {
            var (block, inputs, outputs, _) = connections[i];
            Poles.Add(block.Poles);
            foreach (var signal in outputs)
            {
                signals = Math.Max(signals, signal + 1);
                if (signal >= 0 && !tears.Contains(signal) && IsReadBy(signal, i))
                {
                    tears.Add(signal);
                }
            }

            if (inputs.AsSpan().ContainsAnyExcept(-1))
            {
                Traits.Include(block.Response.Traits);
            }
        }
    }

    public Connection[] Connections { get; }

    /// <summary>The poles of all the blocks, each counted on its own, so that one block can never cancel another's.</summary>
    public BlockPoles Poles { get; } = new();

    public override int Size => Math.Max(1, tears.Count);

    /// <summary>I - M, row by row.</summary>
    public T[] ReturnDifference<T>(Region<T> region)
    {
        if (tears.Count == 0)
        {
            return [region.Constant(new(1, 0))];
        }

        // Each signal's response to each tear; absent where no path leads.
        var (n, gains, isReached) = (Size, new T[signals * Size], new bool[signals * Size]);
        foreach (var (block, inputs, outputs, subtracts) in Connections)
        {
            for (var at = 0; at < inputs.Length * outputs.Length; at++)
            {
                var (row, column) = Math.DivRem(at, inputs.Length);
                var (from, to) = (inputs[column], outputs[row]);
                if (from < 0 || to < 0 || from >= signals || block.Response.IsZero(row, column))
                {
                    continue;
                }

                var (entry, tear) = (block.Response.Entry(row, column, region), tears.IndexOf(from));
                entry = subtracts ? region.Negate(entry) : entry;
                for (var k = 0; k < n; k++)
                {
                    if (tear < 0 ? isReached[from * n + k] : tear == k)
                    {
                        var term = tear < 0 ? region.Multiply(entry, gains[from * n + k]) : entry;
                        (gains[to * n + k], isReached[to * n + k]) =
                            (isReached[to * n + k] ? region.Add(gains[to * n + k], term) : term, true);
                    }
                }
            }
        }

        var matrix = new T[n * n];
        for (var at = 0; at < matrix.Length; at++)
        {
            var source = tears[at / n] * n + at % n;
            matrix[at] = isReached[source] ? region.Negate(gains[source]) : region.Constant(default);
            matrix[at] = at / n == at % n ? region.Shift(matrix[at], new(1, 0)) : matrix[at];
        }

        return matrix;
    }

    private bool IsReadBy(int signal, int lastBlock)
    {
        for (var i = 0; i <= lastBlock; i++)
        {
            if (Connections[i].Inputs.Contains(signal))
            {
                return true;
            }
        }

        return false;
    }
}
