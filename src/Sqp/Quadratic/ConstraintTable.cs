using System.Numerics;
using System.Runtime.InteropServices;

namespace Sqp.Quadratic;

/// <summary>
/// A program's bounds and then its rows as one list with unit normals, and where the current point stands against each. What every step
/// reads of every constraint is kept in arrays, padded to whole SIMD registers.
/// </summary>
internal sealed class ConstraintTable
{
    // The rows' normals, column by column.
    private double[] columns = [];
    private double[] vectors = [], normal = [];
    private Entry[] entries = [];
    private int n, height, stride;

    public int Count { get; private set; }

    /// <summary>A constraint with |aᵀp| ≤ this · |p| is parallel to the direction p, and cannot block it.</summary>
    public double PivotTolerance { get; set; }

    /// <summary>Whether any constraint may be crossed, at a price, in the current phase.</summary>
    public bool HasElastic { get; private set; }

    /// <summary>Each normal times the point.</summary>
    public Span<double> Values => vectors.AsSpan(0, stride);

    /// <summary>Each normal times the search direction; 0 for a constraint that is active or parallel to it.</summary>
    public Span<double> Rates => vectors.AsSpan(stride, stride);

    /// <summary>The lower limits that block in the current phase.</summary>
    public Span<double> Floors => vectors.AsSpan(2 * stride, stride);

    /// <summary>The upper ones.</summary>
    public Span<double> Ceilings => vectors.AsSpan(3 * stride, stride);

    public ref Entry this[int index] => ref entries[index];

    /// <summary>Copies a program's constraints; false if one holds a NaN or an infinite coefficient.</summary>
    public bool Load(QuadraticProgram program)
    {
        (n, Count, height) = (program.VariableCount, program.VariableCount + program.RowCount, Padded(program.RowCount));
        stride = Padded(n + height);
        Dense.Reserve(ref entries, Count);
        Dense.Reserve(ref columns, height * n);
        Dense.Reserve(ref vectors, 4 * stride);
        Dense.Reserve(ref normal, n);
        Array.Clear(columns, 0, height * n);
        Array.Clear(vectors, 0, 4 * stride);
        var isSound = true;
        for (var k = 0; k < Count; k++)
        {
            ref var entry = ref entries[k];
            if (k < n)
            {
                entry.Set(new(program.Lower[k], program.Upper[k], double.PositiveInfinity), 1);
            }
            else
            {
                entry.Set(program.Limits(k - n), LoadNormal(program.Row(k - n), k - n));
            }

            isSound &= entry is { Lower: < double.PositiveInfinity, Upper: > double.NegativeInfinity, Penalty: >= 0 }
                && double.IsFinite(entry.Length);
        }

        return isSound;
    }

    /// <summary>Sets the price of each violation: its penalty, or with no objective 1 for a row that must hold.</summary>
    public void BeginPhase(bool withObjective)
    {
        HasElastic = false;
        Span<double> values = Values, floors = Floors, ceilings = Ceilings;
        for (var k = 0; k < Count; k++)
        {
            ref var entry = ref entries[k];
            entry.Weight = withObjective || k < n ? entry.Penalty : entry.IsHard ? 1 : 0;
            var blocks = double.IsPositiveInfinity(entry.Weight);
            (floors[k], ceilings[k]) = blocks ? (entry.Lower, entry.Upper) : (double.NegativeInfinity, double.PositiveInfinity);
            HasElastic |= !blocks;
            if (!entry.IsActive)
            {
                entry.Side = blocks || Violation(k) <= 0 ? Side.Inside : values[k] > entry.Upper ? Side.Above : Side.Below;
            }
        }
    }

    /// <summary>A constraint's unit normal, valid until the next call.</summary>
    public ReadOnlySpan<double> Normal(int index)
    {
        var result = normal.AsSpan(0, n);
        for (var j = 0; j < result.Length; j++)
        {
            result[j] = index >= n ? columns[j * height + index - n] : j == index ? 1 : 0;
        }

        return result;
    }

    /// <summary>Writes each normal times a vector.</summary>
    public void Multiply(ReadOnlySpan<double> vector, Span<double> products)
    {
        vector.CopyTo(products);
        var rows = MemoryMarshal.Cast<double, Vector<double>>(products.Slice(n, height));
        var lanes = MemoryMarshal.Cast<double, Vector<double>>(columns.AsSpan(0, height * n));
        for (var i = 0; i < rows.Length; i++)
        {
            var sum = Vector<double>.Zero;
            for (int j = 0, at = i; j < vector.Length; j++, at += rows.Length)
            {
                sum += lanes[at] * vector[j];
            }

            rows[i] = sum;
        }
    }

    /// <summary>The distance to a constraint, negative inside it.</summary>
    public double Violation(int index) => Math.Max(entries[index].Lower - vectors[index], vectors[index] - entries[index].Upper);

    /// <summary>The largest distance to a row that must hold.</summary>
    public double WorstViolation()
    {
        var worst = 0.0;
        for (var k = n; k < Count; k++)
        {
            if (!(vectors[k] >= entries[k].Lower && vectors[k] <= entries[k].Upper) && entries[k].IsHard)
            {
                worst = Math.Max(worst, Violation(k));
            }
        }

        return worst;
    }

    private static int Padded(int count) => (count + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count;

    // Returns the row's length.
    private double LoadNormal(ReadOnlySpan<double> coefficients, int row)
    {
        var length = Dense.Norm(coefficients);
        length = length < 1e-290 ? 1 : length;
        var scale = 1 / length;
        for (var j = 0; j < coefficients.Length; j++)
        {
            columns[j * height + row] = scale * coefficients[j];
        }

        return length;
    }

    /// <summary>One constraint, in units of distance.</summary>
    internal struct Entry
    {
        public double Lower, Upper, Penalty;

        /// <summary>The length of the row as given.</summary>
        public double Length;

        /// <summary>The price of violation in the current phase; infinite for a constraint that blocks.</summary>
        public double Weight;

        public Side Side;

        /// <summary>Whether it has left the working set on a zero multiplier, which each may do once.</summary>
        public bool WasReleased;

        public readonly bool IsHard => double.IsPositiveInfinity(Penalty);

        public readonly bool IsActive => Side is Side.AtLower or Side.AtUpper;

        /// <summary>The limit at which an active constraint is held.</summary>
        public readonly double Target => Side == Side.AtLower ? Lower : Upper;

        /// <summary>The slope of its penalty term, where it is not active.</summary>
        public readonly double PenaltySlope => Side == Side.Above ? Weight : Side == Side.Below ? -Weight : 0;

        public void Set(in RowLimits limits, double length)
        {
            (Lower, Upper, Penalty, Length) = (limits.Lower / length, limits.Upper / length, limits.Penalty * length, length);
            (Weight, Side, WasReleased) = (0, Side.Inside, false);
        }
    }
}
