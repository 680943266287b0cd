namespace Sqp.Quadratic;

/// <summary>A program's bounds and then its rows as one list with unit normals, and where the current point stands against each.</summary>
internal sealed class ConstraintTable
{
    private double[] normals = [], unit = [];
    private Entry[] entries = [];
    private int n;

    public int Count { get; private set; }

    /// <summary>A constraint with |aᵀp| ≤ this · |p| is parallel to the direction p, and cannot block it.</summary>
    public double PivotTolerance { get; set; }

    public ref Entry this[int index] => ref entries[index];

    /// <summary>Copies a program's constraints; false if one holds a NaN or an infinite coefficient.</summary>
    public bool Load(QuadraticProgram program)
    {
        (n, Count) = (program.VariableCount, program.VariableCount + program.RowCount);
        Dense.Reserve(ref entries, Count);
        Dense.Reserve(ref normals, program.RowCount * n);
        Dense.Reserve(ref unit, n);
        var isSound = true;
        for (var k = 0; k < Count; k++)
        {
            entries[k] = k < n ? new(new(program.Lower[k], program.Upper[k], double.PositiveInfinity), 1) : LoadRow(program, k - n);
            isSound &= entries[k] is { Lower: < double.PositiveInfinity, Upper: > double.NegativeInfinity, Penalty: >= 0 };
            isSound &= double.IsFinite(entries[k].Length);
        }

        return isSound;
    }

    /// <summary>A constraint's unit normal, valid until the next call.</summary>
    public ReadOnlySpan<double> Normal(int index)
    {
        if (index >= n)
        {
            return normals.AsSpan((index - n) * n, n);
        }

        Array.Clear(unit, 0, n);
        unit[index] = 1;
        return unit.AsSpan(0, n);
    }

    public double Dot(int index, ReadOnlySpan<double> v) => index < n ? v[index] : Dense.Dot(v, normals.AsSpan((index - n) * n, n));

    /// <summary>The largest distance to a row that must hold.</summary>
    public double WorstViolation()
    {
        var worst = 0.0;
        for (var k = n; k < Count; k++)
        {
            worst = entries[k].IsHard ? Math.Max(worst, entries[k].Violation) : worst;
        }

        return worst;
    }

    private Entry LoadRow(QuadraticProgram program, int row)
    {
        var normal = normals.AsSpan(row * n, n);
        program.Row(row).CopyTo(normal);
        var length = Dense.Norm(normal);
        length = length < 1e-290 ? 1 : length;
        Dense.Scale(normal, 1 / length);
        return new(program.Limits(row), length);
    }

    /// <summary>One constraint, in units of distance.</summary>
    internal struct Entry(RowLimits limits, double length)
    {
        public readonly double Lower = limits.Lower / length, Upper = limits.Upper / length, Penalty = limits.Penalty * length;

        /// <summary>The length of the row as given.</summary>
        public readonly double Length = length;

        /// <summary>The price of violation in the current phase; infinite for a constraint that blocks.</summary>
        public double Weight;

        /// <summary>The normal times the point, and times the search direction.</summary>
        public double Value, Rate;

        public Side Side;

        /// <summary>Whether it has left the working set on a zero multiplier, which each may do once.</summary>
        public bool WasReleased;

        public readonly bool IsHard => double.IsPositiveInfinity(Penalty);

        public readonly bool IsActive => Side is Side.AtLower or Side.AtUpper;

        public readonly double Violation => Math.Max(Lower - Value, Value - Upper);

        /// <summary>The limit at which an active constraint is held.</summary>
        public readonly double Target => Side == Side.AtLower ? Lower : Upper;

        /// <summary>The slope of its penalty term, where it is not active.</summary>
        public readonly double PenaltySlope => Side == Side.Above ? Weight : Side == Side.Below ? -Weight : 0;
    }
}
