using ControlDesign.Circuits;

namespace ControlDesign.Lowering;

/// <summary>A matrix of signals, with the algebra of <see cref="Tf"/>: a scalar scales a matrix, and adds to its diagonal.</summary>
internal sealed class SignalMatrix
{
    private readonly Signal[] entries;

    public SignalMatrix(int rows, int columns, Func<int, int, Signal> entry)
    {
        (Rows, Columns, entries) = (rows, columns, new Signal[rows * columns]);
        for (var i = 0; i < entries.Length; i++)
        {
            entries[i] = entry(i / columns, i % columns);
        }
    }

    private SignalMatrix(Signal scalar) => (Rows, Columns, entries) = (1, 1, [scalar]);

    public int Rows { get; }

    public int Columns { get; }

    public bool IsScalar => entries.Length == 1;

    public Signal Scalar => entries[0];

    public Signal this[int row, int column] => entries[row * Columns + column];

    public static implicit operator SignalMatrix(Signal scalar) => new(scalar);

    public static SignalMatrix operator +(SignalMatrix a, SignalMatrix b) =>
        a.IsScalar && !b.IsScalar ? b + a
        : new(a.Rows, a.Columns, (i, j) => !b.IsScalar ? a[i, j] + b[i, j] : i == j ? a[i, j] + b.Scalar : a[i, j]);

    public static SignalMatrix operator -(SignalMatrix a, SignalMatrix b) => a + b * b.Scalar.Constant(-1);

    public static SignalMatrix operator *(SignalMatrix a, SignalMatrix b)
    {
        if (a.IsScalar || b.IsScalar)
        {
            var (matrix, scale) = a.IsScalar ? (b, a.Scalar) : (a, b.Scalar);
            return new(matrix.Rows, matrix.Columns, (i, j) => matrix[i, j] * scale);
        }

        return new(a.Rows, b.Columns, (i, j) => Sum(a.Columns, k => a[i, k] * b[k, j]));
    }

    public SignalMatrix Block(int top, int left, int rows, int columns) => new(rows, columns, (i, j) => this[top + i, left + j]);

    public IEnumerable<Signal> Diagonal() => Enumerable.Range(0, Rows).Select(i => this[i, i]);

    /// <summary>Every entry's gate, row by row.</summary>
    public int[] Gates() => Array.ConvertAll(entries, static entry => entry.ToGate());

    /// <summary>The gates on and above the diagonal, row by row.</summary>
    public int[] UpperTriangle()
    {
        var gates = new int[Rows * (Rows + 1) / 2];
        for (int i = 0, at = 0; i < Rows; i++)
        {
            for (var j = i; j < Rows; j++)
            {
                gates[at++] = this[i, j].ToGate();
            }
        }

        return gates;
    }

    /// <summary>MᴴM or MMᴴ, whichever is smaller: its eigenvalues are the squared singular values.</summary>
    public SignalMatrix Gram()
    {
        var (size, length) = (Math.Min(Rows, Columns), Math.Max(Rows, Columns));
        return new(size, size, (i, j) => i > j ? Product(j, i).Apply(GateKind.Conjugate) : Product(i, j));

        Signal Product(int i, int j) => Sum(length, k => i == j
            ? Member(i, k).Apply(GateKind.Norm)
            : Member(i, k).Apply(GateKind.Conjugate) * Member(j, k));

        Signal Member(int vector, int k) => Rows >= Columns ? this[k, vector] : this[vector, k];
    }

    /// <summary>
    /// Gauss-Jordan elimination in a fixed order, since a circuit cannot branch. That suits a positive definite matrix, and I + L,
    /// whose pivots are the return differences as the loops close one by one.
    /// </summary>
    public (SignalMatrix Inverse, Signal Determinant) Invert()
    {
        var (matrix, determinant) = (this, Scalar.Constant(1));
        for (var k = 0; k < Rows; k++)
        {
            var (a, pivot) = (matrix, k);
            var inverse = a[k, k].Power(-1);
            determinant *= a[k, k];
            matrix = new(Rows, Rows, (i, j) => (i == pivot, j == pivot) switch
            {
                (true, true) => inverse,
                (true, false) => a[i, j] * inverse,
                (false, true) => a[i, j] * inverse * -1,
                _ => a[i, j] - a[i, pivot] * (a[pivot, j] * inverse),
            });
        }

        return (matrix, determinant);
    }

    private static Signal Sum(int count, Func<int, Signal> term)
    {
        var sum = term(0);
        for (var k = 1; k < count; k++)
        {
            sum += term(k);
        }

        return sum;
    }
}
