using Sqp;

namespace ControlDesign.Numerics;

/// <summary>A small row-major matrix, for formulas that are run too often for a general library's overhead.</summary>
internal sealed class RealMatrix(int rows, int columns)
{
    private const int MostOnStack = 128;

    public int Rows { get; } = rows;

    public int Columns { get; } = columns;

    public double[] Entries { get; } = new double[rows * columns];

    public ref double this[int row, int column] => ref Entries[row * Columns + column];

    public static RealMatrix operator *(RealMatrix left, RealMatrix right) =>
        new RealMatrix(left.Rows, right.Columns).AddProduct(1, left, right);

    public static RealMatrix operator *(double factor, RealMatrix matrix) =>
        new RealMatrix(matrix.Rows, matrix.Columns).Add(factor, matrix);

    public static RealMatrix operator +(RealMatrix left, RealMatrix right) => (1 * left).Add(1, right);

    public static RealMatrix operator -(RealMatrix left, RealMatrix right) => (1 * left).Add(-1, right);

    public static RealMatrix Identity(int size) => new RealMatrix(size, size).Reset(1);

    /// <summary>[a b; c d].</summary>
    public static RealMatrix Of(RealMatrix a, RealMatrix b, RealMatrix c, RealMatrix d)
    {
        var whole = new RealMatrix(a.Rows + c.Rows, a.Columns + b.Columns);
        for (var i = 0; i < whole.Rows; i++)
        {
            (i < a.Rows ? a.Row(i) : c.Row(i - a.Rows)).CopyTo(whole.Row(i));
            (i < a.Rows ? b.Row(i) : d.Row(i - a.Rows)).CopyTo(whole.Row(i)[a.Columns..]);
        }

        return whole;
    }

    public Span<double> Row(int row) => Entries.AsSpan(row * Columns, Columns);

    /// <summary>Adds a multiple of another matrix in place.</summary>
    public RealMatrix Add(double factor, RealMatrix other)
    {
        Dense.AddScaled(Entries, factor, other.Entries);
        return this;
    }

    /// <summary>Adds a multiple of a product in place. Zeros on the left cost nothing.</summary>
    public RealMatrix AddProduct(double factor, RealMatrix left, RealMatrix right)
    {
        for (var i = 0; i < Rows; i++)
        {
            var row = Row(i);
            var factors = left.Row(i);
            for (var k = 0; k < factors.Length; k++)
            {
                if (factors[k] != 0)
                {
                    Dense.AddScaled(row, factor * factors[k], right.Row(k));
                }
            }
        }

        return this;
    }

    /// <summary>Becomes a multiple of the identity.</summary>
    public RealMatrix Reset(double diagonal = 0)
    {
        Entries.AsSpan().Clear();
        Dense.AddToDiagonal(Entries, diagonal == 0 ? 0 : Rows, diagonal);
        return this;
    }

    /// <summary>Becomes the part of another matrix that has this corner.</summary>
    public RealMatrix Take(RealMatrix source, int top, int left)
    {
        for (var i = 0; i < Rows; i++)
        {
            source.Row(top + i).Slice(left, Columns).CopyTo(Row(i));
        }

        return this;
    }

    /// <summary>Becomes the transpose of that part.</summary>
    public RealMatrix TakeTransposed(RealMatrix source, int top = 0, int left = 0)
    {
        for (var i = 0; i < Rows; i++)
        {
            for (var j = 0; j < Columns; j++)
            {
                this[i, j] = source[top + j, left + i];
            }
        }

        return this;
    }

    public RealMatrix Part(Range rows, Range columns)
    {
        var ((top, height), (left, width)) = (rows.GetOffsetAndLength(Rows), columns.GetOffsetAndLength(Columns));
        return new RealMatrix(height, width).Take(this, top, left);
    }

    public RealMatrix Transposed() => new RealMatrix(Columns, Rows).TakeTransposed(this);

    /// <summary>The size of each entry.</summary>
    public RealMatrix Sizes()
    {
        var sizes = new RealMatrix(Rows, Columns);
        for (var i = 0; i < Entries.Length; i++)
        {
            sizes.Entries[i] = Math.Abs(Entries[i]);
        }

        return sizes;
    }

    /// <summary>Null where it is singular.</summary>
    public RealMatrix? Inverse() => new RealMatrix(Rows, Rows) is var inverse && Part(.., ..).TryInvert(inverse) ? inverse : null;

    /// <summary>Writes its inverse into another matrix, and is itself used up; false where it is singular.</summary>
    public bool TryInvert(RealMatrix inverse)
    {
        var pivots = Rows <= MostOnStack ? stackalloc int[Rows] : new int[Rows];
        if (!Lu.Factor(Entries, pivots))
        {
            return false;
        }

        Lu.Invert(Entries, pivots, inverse.Reset(1).Entries);
        return true;
    }

    public double[,] ToArray()
    {
        var array = new double[Rows, Columns];
        Buffer.BlockCopy(Entries, 0, array, 0, Entries.Length * sizeof(double));
        return array;
    }
}
