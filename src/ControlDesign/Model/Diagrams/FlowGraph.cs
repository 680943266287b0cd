using ControlDesign.Systems;

namespace ControlDesign.Diagrams;

/// <summary>
/// Solves x = M·x + e by Mason's rule, as determinants expanded along their sparsest rows. No two terms cancel by construction, and the one
/// division is by det(I - M), so an inner loop that is marginal or unstable on its own leaves no trace. Only where the terms grow too
/// many are the signals eliminated in turn instead.
/// </summary>
internal sealed class FlowGraph<T>(Netlist netlist, Func<Link, T> gainOf, FlowAlgebra<T> algebra)
{
    // The test signal's source and the reading at the end, as one more signal.
    private const string Border = "";

    /// <summary>det(I - M).</summary>
    public T Determinant() =>
        DeterminantOf([.. netlist.Links.Select(link => link.To).Distinct().Where(signal => netlist.IsOnALoop(signal))], []);

    /// <summary>One entry of a response.</summary>
    public T Gain(SignalPath path, int row, int column)
    {
        var (from, to, cut) = (path.From[column], path.To[row], path.Cut);
        var last = Array.FindAll(netlist.Links, link => link.To == to);
        var (moved, movers) =
            (netlist.Downstream([from], cut), netlist.Upstream(path.Kind == PathKind.Seen ? [to] : last.Select(link => link.From), cut));
        string[] between = [.. netlist.Links.Select(link => link.To).Append(from).Distinct()
            .Where(signal => moved.Contains(signal) && movers.Contains(signal))];
        if (between.Length == 0)
        {
            return algebra.Zero;
        }

        // With the column b and the row c as a border, the determinant is -c·adj(I - M)·b.
        var matrix = Matrix([.. between, Border], cut);
        matrix[Array.IndexOf(between, from), between.Length] = new(algebra.One);
        if (path.Kind == PathKind.Seen)
        {
            matrix[between.Length, Array.IndexOf(between, to)] = new(algebra.Negate(algebra.One));
        }

        foreach (var link in last.Where(link => path.Kind != PathKind.Seen && between.Contains(link.From)))
        {
            matrix[between.Length, Array.IndexOf(between, link.From)] = new(Signed(link));
        }

        return Expand(matrix) is { } above && Expand(Matrix(between, cut)) is { } below
            ? algebra.Multiply(above.Value, algebra.Invert(below.Value))
            : Pivots(matrix)[^1];
    }

    private T Signed(Link link) => link.Part.Subtracts ? algebra.Negate(gainOf(link)) : gainOf(link);

    private T DeterminantOf(string[] signals, string[] cut) =>
        Matrix(signals, cut) is var matrix && Expand(matrix) is { } expanded ? expanded.Value : Pivots(matrix).Aggregate(algebra.Multiply);

    // I - M, with null where it is 0.
    private Entry<T>?[,] Matrix(string[] signals, string[] cut)
    {
        var matrix = new Entry<T>?[signals.Length, signals.Length];
        for (var i = 0; i < signals.Length; i++)
        {
            matrix[i, i] = signals[i] == Border ? null : new(algebra.One);
        }

        foreach (var link in netlist.Links.Where(link => !cut.Contains(link.To)))
        {
            if ((Array.IndexOf(signals, link.To), Array.IndexOf(signals, link.From)) is ( >= 0, >= 0) and var (row, column))
            {
                matrix[row, column] = algebra.Plus(matrix[row, column], algebra.Negate(Signed(link)));
            }
        }

        return matrix;
    }

    private Entry<T>? Expand(Entry<T>?[,] matrix) => Minors.Expand(matrix, algebra);

    // Each is the return difference at one more signal; with a border, the last is the response.
    private T[] Pivots(Entry<T>?[,] matrix)
    {
        var pivots = new T[matrix.GetLength(0)];
        for (var k = 0; k < pivots.Length; k++)
        {
            pivots[k] = matrix[k, k] is { } pivot ? pivot.Value : algebra.Zero;
            for (var i = k + 1; i < pivots.Length; i++)
            {
                for (var j = k + 1; j < pivots.Length && matrix[i, k] is { } lead; j++)
                {
                    var factor = algebra.Negate(algebra.Multiply(lead.Value, algebra.Invert(pivots[k])));
                    matrix[i, j] = matrix[k, j] is { } entry
                        ? algebra.Plus(matrix[i, j], algebra.Multiply(factor, entry.Value))
                        : matrix[i, j];
                }
            }
        }

        return pivots;
    }
}

/// <summary>The responses of a diagram as formulas.</summary>
internal static class FlowGraph
{
    private static readonly FlowAlgebra<Tf> Formulas =
        new(0, 1, static (a, b) => a + b, static (a, b) => a * b, static a => -a, static a => a.Pow(-1));

    public static FlowGraph<Tf> Of(Netlist netlist, Func<Link, Tf> gainOf) => new(netlist, gainOf, Formulas);
}
