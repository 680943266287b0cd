using SemiInfinite.Tracking;
using Sqp;
using Sqp.Quadratic;

namespace SemiInfinite.Solving;

/// <summary>
/// The subproblem for a step d: minimise w ∇f·d + ½ d·Hd + penalty · t, with every row at most t, within the bounds and a box.
/// With t held at 0 it is the local program (5.22)-(5.24). It is posed in scaled variables, and answers in the model's units.
/// </summary>
internal sealed class StepProgram(SolverRun run, double[] scales)
{
    /// <summary>A level variable may move this · the radius, up to its scale.</summary>
    private const double LevelRoom = 30;

    private readonly QuadraticProgram program = new();
    private readonly QuadraticSolver solver = new();
    private readonly (double Down, double Up)[] box = new (double, double)[run.Size];
    private readonly int n = run.Size;
    private double levelUnit, costUnit;

    /// <summary>d.</summary>
    public double[] Move { get; } = new double[run.Size];

    /// <summary>The radius times the largest share of the box that an entry of d uses.</summary>
    public double Length { get; private set; }

    /// <summary>The largest scaled entry of d's distance from where the search began.</summary>
    public double Change { get; private set; }

    /// <summary>t: the largest linearised row after the step, or t's lower limit.</summary>
    public double Level { get; private set; }

    /// <summary>The fall of w ∇f·d + ½ d·Hd.</summary>
    public double Gain { get; private set; }

    /// <summary>The largest entry of the scaled H.</summary>
    public double Bend { get; private set; }

    /// <summary>The sum of the multipliers' sizes.</summary>
    public double MultiplierSum { get; private set; }

    /// <summary>Solves for a step, and writes each row's multiplier. False if the program has no solution.</summary>
    /// <param name="local">The rows.</param>
    /// <param name="hessian">H, or nothing for a linear program.</param>
    /// <param name="terms">The weights and limits.</param>
    /// <param name="start">Where the search begins, if not at d = 0.</param>
    /// <param name="like">A program that was just solved on the same rows, whose active set is a good guess.</param>
    public bool Solve(
        Linearization local, ReadOnlySpan<double> hessian, StepTerms terms, ReadOnlySpan<double> start = default, StepProgram? like = null)
    {
        program.Reset(n + 1);
        for (var i = 0; i < n; i++)
        {
            var (down, up) = run.RoomOf(i, local.X[i], scales[i]);
            var radius = run.Model.IsLevel(i) ? Math.Max(terms.Radius, Math.Min(1, LevelRoom * terms.Radius)) : terms.Radius;

            // In a trust region, a quantity that is clearly positive shrinks by a factor, as it grows by one.
            var least = run.Model.Variables[i].Min;
            var isPositive = terms.Penalty > 0 && (least > 0 || (least == 0 && local.X[i] >= scales[i]));
            box[i] = (isPositive ? -Math.Min(1, local.X[i] / scales[i]) * radius / (1 + radius) : -radius, radius);
            (program.Lower[i], program.Upper[i]) = (Math.Max(box[i].Down, down), Math.Min(box[i].Up, up));
            program.Start[i] = start.IsEmpty ? 0 : start[i] / scales[i];
        }

        PoseRows(local, terms, start);
        PoseCost(local, hessian, terms);
        if (solver.Solve(program, like is null ? default : like.solver.Sides) != QuadraticStatus.Optimal)
        {
            return false;
        }

        ReadAnswer(local, hessian, terms);
        return true;
    }

    private void PoseRows(Linearization local, StepTerms terms, ReadOnlySpan<double> start)
    {
        var (level, steepest) = (terms.LowestLevel, 0.0);
        foreach (var row in local.Rows)
        {
            var value = (terms.IsShifted ? row.Shift : 0) + (start.IsEmpty ? row.Value : row.Predict(start));
            level = Dense.Larger(level, row.Kind == RowKind.Equality ? Math.Abs(value) : value);
            steepest = Dense.Larger(steepest, Stationarity.Slope(row.Gradient, scales));
        }

        levelUnit = Math.Max(Math.Min(level, steepest), steepest > 0 ? Math.Min(1, steepest) : 1);
        (program.Lower[n], program.Upper[n]) = (terms.LowestLevel / levelUnit, terms.HighestLevel / levelUnit);
        program.Start[n] = level / levelUnit;
        foreach (var row in local.Rows)
        {
            var value = row.Value + (terms.IsShifted ? row.Shift : 0);
            AddRow(row, value, 1);
            if (row.Kind == RowKind.Equality)
            {
                AddRow(row, value, -1);
            }
        }
    }

    private void AddRow(Row row, double value, double sign)
    {
        var coefficients = program.AddRow(double.NegativeInfinity, -sign * value);
        var gradient = row.Gradient;
        for (var i = 0; i < gradient.Length; i++)
        {
            coefficients[i] = sign * gradient[i] * scales[i];
        }

        coefficients[n] = -levelUnit;
    }

    private void PoseCost(Linearization local, ReadOnlySpan<double> hessian, StepTerms terms)
    {
        Span<double> gradient = program.Gradient, matrix = program.Hessian;
        for (var i = 0; i < n; i++)
        {
            gradient[i] = terms.ObjectiveWeight * local.Objective.Gradient[i] * scales[i];
            for (var j = 0; j <= i && !hessian.IsEmpty; j++)
            {
                matrix[i * (n + 1) + j] = matrix[j * (n + 1) + i] = hessian[i * n + j] * scales[i] * scales[j];
            }
        }

        Bend = Dense.MaxNorm(matrix);
        for (var i = 0; i < n; i++)
        {
            matrix[i * (n + 2)] += terms.Tether;
            gradient[i] -= terms.Tether * program.Start[i];
        }

        gradient[n] = terms.Penalty * levelUnit;
        costUnit = Dense.MaxNorm(gradient) is > 0 and var largest ? largest : 1;
        Dense.Scale(gradient, 1 / costUnit);
        Dense.Scale(matrix, 1 / costUnit);
    }

    private void ReadAnswer(Linearization local, ReadOnlySpan<double> hessian, StepTerms terms)
    {
        (Change, Length) = (0, 0);
        for (var i = 0; i < n; i++)
        {
            Change = Math.Max(Change, Math.Abs(solver.X[i] - program.Start[i]));
            Length = Math.Max(Length, solver.X[i] / (solver.X[i] < 0 ? box[i].Down : box[i].Up) * terms.Radius);
            Move[i] = solver.X[i] * scales[i];
        }

        (Level, MultiplierSum) = (solver.X[n] * levelUnit, 0);
        Gain = -terms.ObjectiveWeight * Dense.Dot(local.Objective.Gradient, Move);
        Gain -= hessian.IsEmpty ? 0 : Dense.QuadraticForm(hessian, Move) / 2;
        var multipliers = solver.RowMultipliers;
        var k = 0;
        foreach (var row in terms.IsShifted ? [] : local.Rows)
        {
            row.Multiplier = costUnit * (multipliers[k++] - (row.Kind == RowKind.Equality ? multipliers[k++] : 0));
            MultiplierSum += Math.Abs(row.Multiplier);
        }
    }
}

/// <summary>The weights and limits of a <see cref="StepProgram"/>.</summary>
/// <param name="ObjectiveWeight">w: 1, or 0 to lower only the violation.</param>
/// <param name="Penalty">The price of t.</param>
/// <param name="Radius">The limit on each scaled entry of d.</param>
/// <param name="LowestLevel">The lower limit of t.</param>
/// <param name="HighestLevel">The upper limit of t.</param>
/// <param name="Tether">Adds this · ½ |d - where the search begins|², scaled, to the cost.</param>
/// <param name="IsShifted">Whether each row is raised by its shift. The rows then keep the multipliers that they have.</param>
internal readonly record struct StepTerms(
    double ObjectiveWeight,
    double Penalty,
    double Radius,
    double LowestLevel = 0,
    double HighestLevel = double.PositiveInfinity,
    double Tether = 0,
    bool IsShifted = false);
