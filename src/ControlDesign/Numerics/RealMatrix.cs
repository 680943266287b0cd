using Sqp;

namespace ControlDesign.Numerics;

/// <summary>A small row-major matrix, for formulas that are run too often for a general library's overhead.</summary>
internal sealed class RealMatrix(int rows, int columns)
{
    public int Rows { get; } = rows;

    public int Columns { get; } = columns;

    public double[] Entries { get; } = new double[rows * columns];

    public ref double this[int row, int column] => ref Entries[row * Columns + column];

    /// <summary>The product. Zeros on the left cost nothing.</summary>
    public static RealMatrix operator *(RealMatrix left, RealMatrix right)
    {
        var product = new RealMatrix(left.Rows, right.Columns);
        for (var i = 0; i < left.Rows; i++)
        {
            var row = product.Row(i);
            var factors = left.Row(i);
            for (var k = 0; k < factors.Length; k++)
            {
                if (factors[k] != 0)
                {
                    Dense.AddScaled(row, factors[k], right.Row(k));
                }
            }
        }

        return product;
    }

    public static RealMatrix operator *(double factor, RealMatrix matrix) =>
        new RealMatrix(matrix.Rows, matrix.Columns).Add(factor, matrix);

    public static RealMatrix operator +(RealMatrix left, RealMatrix right) => (1 * left).Add(1, right);

    public static RealMatrix operator -(RealMatrix left, RealMatrix right) => (1 * left).Add(-1, right);

    public static RealMatrix Identity(int size)
    {
        var identity = new RealMatrix(size, size);
        Dense.AddToDiagonal(identity.Entries, size, 1);
        return identity;
    }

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

    public RealMatrix Part(Range rows, Range columns)
    {
        var ((top, height), (left, width)) = (rows.GetOffsetAndLength(Rows), columns.GetOffsetAndLength(Columns));
        var part = new RealMatrix(height, width);
        for (var i = 0; i < height; i++)
        {
            Row(top + i).Slice(left, width).CopyTo(part.Row(i));
        }

        return part;
    }

    public RealMatrix Transposed()
    {
        var transposed = new RealMatrix(Columns, Rows);
        for (var i = 0; i < Rows; i++)
        {
            for (var j = 0; j < Columns; j++)
            {
                transposed[j, i] = this[i, j];
            }
        }

        return transposed;
    }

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
    public RealMatrix? Inverse()
    {
        var (factors, pivots, inverse) = ((double[])Entries.Clone(), new int[Rows], Identity(Rows));
        if (!Lu.Factor(factors, pivots))
        {
            return null;
        }

        for (var i = 0; i < Rows; i++)
        {
            Lu.SolveTransposed(factors, pivots, inverse.Row(i));
        }

        return inverse;
    }

    public double[,] ToArray()
    {
        var array = new double[Rows, Columns];
        Buffer.BlockCopy(Entries, 0, array, 0, Entries.Length * sizeof(double));
        return array;
    }
}
