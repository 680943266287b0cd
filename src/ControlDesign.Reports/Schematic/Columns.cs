namespace ControlDesign.Reports.Schematic;

/// <summary>Orders blocks from left to right, and so decides which wires are feedback.</summary>
internal static class Columns
{
    /// <summary>Each block's column. Column 0 holds only outside inputs, each of which stands just before its first reader.</summary>
    public static int[] Of(Block[] blocks)
    {
        var all = Enumerable.Range(0, blocks.Length).ToArray();
        var readers = Array.ConvertAll(blocks, block => Array.FindAll(all, i => blocks[i].Inputs.Intersect(block.Outputs).Any()));

        // A measurement that closes a loop is feedback, however the search would come upon it.
        var onward = Array.ConvertAll(all, from => Array.FindAll(readers[from], to =>
            !(blocks[from].Kind == BlockKind.Plant && blocks[to].Kind == BlockKind.Controller && Finished(readers, [to]).Contains(from))));
        var inputs = Array.FindAll(all, i => blocks[i].Kind == BlockKind.Input);
        var order = Finished(onward, inputs.SelectMany(i => readers[i]).Concat(all).OrderBy(i => blocks[i].Kind != BlockKind.Controller));
        order.Reverse();

        var columns = Array.ConvertAll(blocks, block => block.Kind == BlockKind.Input ? 0 : 1);
        foreach (var (rank, from) in order.Index())
        {
            foreach (var to in onward[from].Where(to => order.IndexOf(to) > rank))
            {
                columns[to] = Math.Max(columns[to], columns[from] + 1);
            }
        }

        foreach (var input in inputs)
        {
            columns[input] = readers[input].Select(reader => columns[reader] - 1).DefaultIfEmpty().Min();
        }

        return columns;
    }

    /// <summary>The blocks that a depth-first search reaches, in the order in which it leaves them.</summary>
    private static List<int> Finished(int[][] next, IEnumerable<int> starts)
    {
        var (seen, finished) = (new bool[next.Length], new List<int>());
        Visit(starts);
        return finished;

        void Visit(IEnumerable<int> blocks)
        {
            foreach (var block in blocks.Where(block => !seen[block]))
            {
                seen[block] = true;
                Visit(next[block]);
                finished.Add(block);
            }
        }
    }
}
