namespace ControlDesign.Diagrams;

/// <summary>An entry of a sparse matrix.</summary>
internal sealed record Entry<T>(T Value);

/// <summary>The arithmetic of whatever a <see cref="FlowGraph{T}"/> or a matrix carries.</summary>
internal sealed record FlowAlgebra<T>(T Zero, T One, Func<T, T, T> Add, Func<T, T, T> Multiply, Func<T, T> Negate, Func<T, T> Invert)
{
    public Entry<T> Plus(Entry<T>? sum, T term) => new(sum is null ? term : Add(sum.Value, term));
}

/// <summary>Determinants with no division, expanded along their sparsest rows.</summary>
internal static class Minors
{
    private const int MostMinors = 3000;

    /// <summary>The determinant of a matrix with null for each 0; null where there are too many minors.</summary>
    public static Entry<T>? Expand<T>(Entry<T>?[,] matrix, FlowAlgebra<T> algebra)
    {
        var (size, minors) = (matrix.GetLength(0), new Dictionary<(UInt128, UInt128), Entry<T>?>());
        var (all, filled) = ((UInt128.One << size) - 1, new UInt128[size]);
        for (var at = 0; at < size * size; at++)
        {
            filled[at / size] |= matrix[at / size, at % size] is null ? 0 : UInt128.One << (at % size);
        }

        var whole = Minor(all, all);
        return minors.Count > MostMinors ? null : whole ?? new(algebra.Zero);

        Entry<T>? Minor(UInt128 rows, UInt128 columns)
        {
            if (rows == 0 || minors.Count > MostMinors)
            {
                return rows == 0 ? new(algebra.One) : null;
            }

            if (minors.TryGetValue((rows, columns), out var sum))
            {
                return sum;
            }

            var row = Members(rows).MinBy(i => UInt128.PopCount(filled[i] & columns));
            var isEveryColumnFilled = Members(rows).Aggregate(UInt128.Zero, (seen, i) => seen | (filled[i] & columns)) == columns;
            foreach (var column in Members(isEveryColumnFilled ? filled[row] & columns : 0))
            {
                if (Minor(rows ^ (UInt128.One << row), columns ^ (UInt128.One << column)) is { } rest)
                {
                    var term = algebra.Multiply(matrix[row, column]!.Value, rest.Value);
                    sum = algebra.Plus(sum, UInt128.IsEvenInteger(Rank(rows, row) + Rank(columns, column)) ? term : algebra.Negate(term));
                }
            }

            return minors[(rows, columns)] = sum;
        }

        IEnumerable<int> Members(UInt128 set) => Enumerable.Range(0, size).Where(i => (set & (UInt128.One << i)) != 0);

        static UInt128 Rank(UInt128 set, int member) => UInt128.PopCount(set & ((UInt128.One << member) - 1));
    }
}
