using Sqp.Problems;

namespace Sqp.Solving;

/// <summary>
/// The units in which the methods work: a unit step is a large one, and changes each function by about 1. Every rule here compares
/// like with like, so the scaled problem is the same whatever units the user chose.
/// </summary>
internal sealed class Scaling(SmoothProblem problem, Evaluator evaluator)
{
    /// <summary>A variable that is not 0 gets a unit of at most this · |x|, however little it seems to matter.</summary>
    private const double MostLift = 1e3;

    /// <summary>A variable's size is |x|, but at least this · its unit, since one that tends to 0 has no size of its own.</summary>
    private const double LeastSize = 1e-3;

    /// <summary>
    /// A unit stays above this · the variable's first size, unless others grow as much, or it would follow a variable to 0 for ever.
    /// </summary>
    private const double MostShrink = 1e-5;

    /// <summary>Bounds further apart than this stand for "no limit", and say nothing of the variable's size.</summary>
    private const double WidestRange = 1e9;

    /// <summary>
    /// Where slopes are small, a constraint's unit is this share of its value, and the objective's the next of its curvature.
    /// </summary>
    private const double ValueShare = 0.1, CurvatureShare = 0.01;

    /// <summary>Too near underflow to divide by.</summary>
    private const double Tiny = 1e-290;

    private readonly int n = problem.Variables.Length;
    private readonly double[] firstSizes = new double[problem.Variables.Length], weights = new double[problem.Rows.Length + 1];
    private readonly double[] firstUnits = new double[problem.Variables.Length];
    private readonly double[] objectiveOnly = new double[problem.Rows.Length + 1];
    private readonly double[] relativeHessian = new double[problem.Variables.Length * problem.Variables.Length];
    private readonly double[] hessian = new double[problem.Variables.Length * problem.Variables.Length];

    /// <summary>Each variable's unit; 0 until it is chosen.</summary>
    public double[] Variables { get; } = new double[problem.Variables.Length];

    /// <summary>The units of the objective and then of the constraints.</summary>
    public double[] Functions { get; } = new double[problem.Rows.Length + 1];

    public double FirstObjectiveUnit { get; private set; }

    /// <summary>The most by which a variable has outgrown its first unit, or 1.</summary>
    public double Growth(double[] x)
    {
        var growth = 1.0;
        for (var j = 0; j < n; j++)
        {
            growth = firstUnits[j] > 0 ? Math.Max(growth, Math.Abs(x[j]) / firstUnits[j]) : growth;
        }

        return growth;
    }

    /// <summary>The size against which a change in a variable at this value is judged, in its own units.</summary>
    public double Size(int j, double x) => Variables[j] > 0 ? Math.Max(Math.Abs(x), LeastSize * Variables[j]) : x == 0 ? 1 : Math.Abs(x);

    /// <summary>Whether some variable is so far below its unit that the unit, not the value, sets its size.</summary>
    public bool DwarfsAny(double[] x) => Enumerable.Range(0, n).Any(j => Math.Abs(x[j]) < LeastSize * Variables[j]);

    /// <summary>
    /// Chooses the units at a point, from its values and gradients in their own units and from exact curvature if there is any.
    /// </summary>
    public void Choose(Point point, ReadOnlySpan<double> gradients)
    {
        for (var i = 0; i < Functions.Length; i++)
        {
            var terms = Math.Abs(point.Values[i]) + Dense.AbsoluteDot(gradients.Slice(i * n, n), point.X);
            weights[i] = terms > Tiny ? 1 / terms : 0;
        }

        if (problem.HasHessian)
        {
            objectiveOnly[0] = 1;
            evaluator.Hessian(point.X, objectiveOnly, hessian);
            evaluator.Hessian(point.X, weights, relativeHessian);
        }

        var growth = Growth(point.X);
        for (var j = 0; j < n; j++)
        {
            Variables[j] = VariableUnit(j, Math.Abs(point.X[j]), Reach(j, gradients), growth);
        }

        for (var i = 0; i < Functions.Length; i++)
        {
            var unit = i == 0 ? 0 : ValueShare * Math.Abs(point.Values[i]);
            for (var j = 0; j < n; j++)
            {
                unit = Math.Max(unit, Math.Abs(gradients[i * n + j]) * Variables[j]);
                for (var k = 0; i == 0 && k < n; k++)
                {
                    unit = Math.Max(unit, CurvatureShare * Math.Abs(hessian[j * n + k]) * Variables[j] * Variables[k]);
                }
            }

            Functions[i] = unit is > Tiny and < double.PositiveInfinity ? unit : 1;
        }

        FirstObjectiveUnit = FirstObjectiveUnit > 0 ? FirstObjectiveUnit : Functions[0];
    }

    private double VariableUnit(int j, double size, double reach, double growth)
    {
        var width = problem.Variables[j].Max - problem.Variables[j].Min;
        var most = Math.Min(width, Variables[j] > 0 ? Variables[j] : size > 0 ? MostLift * size : double.PositiveInfinity);
        var isUnknown = size == 0 && Variables[j] == 0 && double.IsInfinity(reach) && width > WidestRange;
        var unit = Math.Max(Math.Max(size, MostShrink * firstSizes[j] / growth), Math.Min(reach, most));
        unit = Math.Max(unit > Tiny && !isUnknown ? unit : 1, problem.LeastUnit(j));
        firstUnits[j] = firstUnits[j] > 0 ? firstUnits[j] : unit;
        firstSizes[j] = firstSizes[j] > 0 ? firstSizes[j] : size > 0 ? size : Variables[j];
        return unit;
    }

    /// <summary>How far a variable must move to change some function by the size of that function's terms.</summary>
    private double Reach(int j, ReadOnlySpan<double> gradients)
    {
        var rate = Math.Sqrt(Math.Abs(relativeHessian[j * n + j]) / 2);
        for (var i = 0; i < Functions.Length; i++)
        {
            rate = Math.Max(rate, weights[i] * Math.Abs(gradients[i * n + j]));
        }

        // Where every function is 0 and has no terms, the length of a Newton step is all there is to go by.
        return rate > 0 || gradients[j] == 0 ? 1 / rate : Math.Abs(gradients[j] / hessian[j * n + j]);
    }
}
