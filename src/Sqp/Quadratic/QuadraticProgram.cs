namespace Sqp.Quadratic;

/// <summary>
/// Minimise ½ xᵀHx + cᵀx over Lower ≤ x ≤ Upper and rows lower ≤ aᵀx ≤ upper. H is symmetric and may be indefinite, or zero for an LP.
/// A row with a finite penalty is elastic: it may be violated, at that price per unit. One object serves any number of problems.
/// Rows may have any scale, but the variables should have comparable ones.
/// </summary>
internal sealed class QuadraticProgram
{
    private double[] hessian = [], vectors = [], rows = [];
    private RowLimits[] limits = [];

    public int VariableCount { get; private set; }

    public int RowCount { get; private set; }

    /// <summary>
    /// The relative error of the rows, if above rounding: rows that differ by no more count as parallel. It survives a reset.
    /// </summary>
    public double RowError { get; set; }

    /// <summary>H, row-major, both triangles.</summary>
    public Span<double> Hessian => hessian.AsSpan(0, VariableCount * VariableCount);

    /// <summary>c.</summary>
    public Span<double> Gradient => Vector(0);

    public Span<double> Lower => Vector(1);

    public Span<double> Upper => Vector(2);

    /// <summary>Where the search begins. It need not be feasible; if it is, a solve with no guess ends no higher.</summary>
    public Span<double> Start => Vector(3);

    /// <summary>Begins a problem with H = 0, c = 0, no bounds, no rows and a start at 0.</summary>
    public void Reset(int variableCount)
    {
        (VariableCount, RowCount) = (variableCount, 0);
        Dense.Reserve(ref hessian, variableCount * variableCount);
        Dense.Reserve(ref vectors, 4 * variableCount);
        Hessian.Clear();
        Gradient.Clear();
        Start.Clear();
        Lower.Fill(double.NegativeInfinity);
        Upper.Fill(double.PositiveInfinity);
    }

    /// <summary>Adds a row, and returns its zeroed coefficients to be filled before the next is added.</summary>
    public Span<double> AddRow(double lower, double upper, double penalty = double.PositiveInfinity)
    {
        Dense.Reserve(ref rows, (RowCount + 1) * VariableCount);
        Dense.Reserve(ref limits, RowCount + 1);
        limits[RowCount] = new(lower, upper, penalty);
        var row = Row(RowCount++);
        row.Clear();
        return row;
    }

    public Span<double> Row(int row) => rows.AsSpan(row * VariableCount, VariableCount);

    public ref RowLimits Limits(int row) => ref limits[row];

    private Span<double> Vector(int index) => vectors.AsSpan(index * VariableCount, VariableCount);
}

/// <summary>A row's limits, either of which may be infinite, and the price of a unit of violation.</summary>
internal record struct RowLimits(double Lower, double Upper, double Penalty);

/// <summary>Where a variable or a row stands against its limits.</summary>
internal enum Side : byte
{
    Inside,
    AtLower,
    AtUpper,
    Below,
    Above,
}

internal enum QuadraticStatus
{
    /// <summary>The KKT conditions hold, and the curvature along the active constraints is not negative.</summary>
    Optimal,

    /// <summary>
    /// The point minimises, within the bounds, the sum of the distances to the rows that must hold; that sum is not zero.
    /// </summary>
    Infeasible,

    /// <summary>The point is feasible, and the objective falls without limit along a ray from it.</summary>
    Unbounded,

    /// <summary>The data hold a NaN or an infinite coefficient, or the iteration cap was reached.</summary>
    Failed,
}
