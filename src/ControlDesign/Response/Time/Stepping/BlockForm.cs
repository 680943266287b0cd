using ControlDesign.Numerics;
using ControlDesign.StateSpace;
using static ControlDesign.Time.Legendre;

namespace ControlDesign.Time;

/// <summary>A loaded system with its diagonal blocks written out densely, and the workspace that steps of every length share.</summary>
internal sealed class BlockForm
{
    private const int PowerIterations = 12;

    /// <summary>For each entry of the system, its place in <see cref="Diagonal"/>, or -1.</summary>
    private readonly int[] places;
    private readonly double[] sizes, vector, image, earlier;

    public BlockForm(SparseSystem system)
    {
        (System, places) = (system, new int[system.Gains.Length]);
        Array.Fill(places, -1);
        var (offset, largest) = (0, 0);
        for (var block = 0; block + 1 < system.BlockStart.Length; block++)
        {
            var (first, n) = (system.BlockStart[block], system.BlockStart[block + 1] - system.BlockStart[block]);
            for (var i = 0; i < n; i++)
            {
                for (var entry = system.RowStart[first + i]; entry < system.RowStart[first + i + 1]; entry++)
                {
                    places[entry] = system.Columns[entry] - first is >= 0 and var j && j < n ? offset + i * n + j : -1;
                }
            }

            (offset, largest) = (offset + n * n, Math.Max(largest, n));
        }

        (Diagonal, Scales, Pivot, PivotScales) =
            (new Dual[offset], new double[system.States], new Dual[largest * largest], new double[largest]);
        (Right, Solution) = (new Dual[Count * largest], new Dual[Count * largest]);
        (sizes, vector, image) = (new double[largest * largest], new double[system.Inner], new double[system.Inner]);
        earlier = new double[system.Inner];
    }

    public SparseSystem System { get; }

    /// <summary>The diagonal blocks of the state matrix, each row-major.</summary>
    public Dual[] Diagonal { get; }

    /// <summary>The scale of each state that balances its block, for choosing pivots.</summary>
    public double[] Scales { get; }

    /// <summary>An estimate from above of the fastest rate in the system.</summary>
    public double FastestRate { get; private set; }

    public Dual[] Row { get; } = new Dual[Count];

    public Dual[] Pivot { get; }

    public double[] PivotScales { get; }

    public Dual[] Right { get; }

    public Dual[] Solution { get; }

    /// <summary>Takes the system's current gains.</summary>
    public void Load()
    {
        for (var entry = 0; entry < places.Length; entry++)
        {
            if (places[entry] >= 0)
            {
                Diagonal[places[entry]] = System.Gains[entry];
            }
        }

        for (int block = 0, offset = 0; block + 1 < System.BlockStart.Length; block++)
        {
            var n = System.BlockStart[block + 1] - System.BlockStart[block];
            for (var k = 0; k < n * n; k++)
            {
                sizes[k] = Diagonal[offset++].Value;
            }

            Balancing.Scale(sizes, n, 0, n, Scales.AsSpan(System.BlockStart[block]));
        }

        FastestRate = PerronRoot();
    }

    /// <summary>A row, less its diagonal block, times the signals' polynomials. False if only the constant input took part.</summary>
    public bool Combine(int row, ReadOnlySpan<Dual> signals, Span<Dual> result)
    {
        var (varies, constant, inner) = (false, default(Dual), System.Inner);
        var (columns, gains, end) = (System.Columns, System.Gains, System.RowStart[row + 1]);
        result = result[..Count];
        for (var entry = System.RowStart[row]; entry < end; entry++)
        {
            var source = signals.Slice(columns[entry] * Count, Count);
            if (columns[entry] >= inner)
            {
                constant += gains[entry] * source[0];
            }
            else if (places[entry] < 0 && varies)
            {
                Dual.AddScaled(result, gains[entry], source);
            }
            else if (places[entry] < 0)
            {
                Dual.SetScaled(result, gains[entry], source);
                varies = true;
            }
        }

        if (!varies)
        {
            result.Clear();
        }

        result[0] += constant;
        return varies;
    }

    /// <summary>
    /// The most that any state grows per product with the matrix of magnitudes. Unlike a norm, that does not depend on units.
    /// </summary>
    private double PerronRoot()
    {
        var (logGrowth, most) = (0.0, 0.0);
        Array.Fill(vector, 1);
        for (var iteration = -PowerIterations; iteration < PowerIterations; iteration++)
        {
            if (iteration == 0)
            {
                vector.CopyTo(earlier, 0);
            }

            var growth = MultiplyByMagnitudes();
            logGrowth += iteration < 0 ? 0 : Math.Log(growth);
        }

        for (var i = 0; i < System.States; i++)
        {
            most = earlier[i] > 0 ? Math.Max(most, vector[i] / earlier[i]) : most;
        }

        return Math.Exp((logGrowth + Math.Log(most)) / PowerIterations);
    }

    /// <summary>Replaces the vector by its product, scaled to size 1, and returns the scale.</summary>
    private double MultiplyByMagnitudes()
    {
        var n = System.States;
        for (var row = System.Inner - 1; row >= 0; row--)
        {
            // A channel is not fed back to itself, which only a neutral loop would do.
            var (sum, columns) = (0.0, row < n ? System.Inner : n);
            for (var entry = System.RowStart[row]; entry < System.RowStart[row + 1]; entry++)
            {
                sum += System.Columns[entry] < columns ? System.Gains[entry].Size * vector[System.Columns[entry]] : 0;
            }

            (row < n ? image : vector)[row] = sum;
        }

        var growth = Sqp.Dense.MaxNorm(image.AsSpan(0, n));
        for (var i = 0; i < n; i++)
        {
            vector[i] = growth > 0 ? image[i] / growth : 0;
        }

        return growth;
    }
}
