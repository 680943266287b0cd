using Sqp.Problems;

namespace Sqp.Solving;

/// <summary>
/// The units in which the methods work: a unit step is a large one, and changes each function by about 1. Every rule here compares
/// like with like, so the scaled problem is the same whatever units the user chose.
/// </summary>
internal sealed class Scaling(SmoothProblem problem)
{
    /// <summary>A variable that is not 0 gets a unit of at most this · |x|, however little it seems to matter.</summary>
    private const double MostLift = 1e3;

    /// <summary>A variable's size is |x|, but at least this · its unit, since one that tends to 0 has no size of its own.</summary>
    private const double LeastSize = 1e-3;

    private readonly int n = problem.Variables.Length;

    /// <summary>Each variable's unit; 0 until it is chosen.</summary>
    public double[] Variables { get; } = new double[problem.Variables.Length];

    /// <summary>The units of the objective and then of the constraints.</summary>
    public double[] Functions { get; } = new double[problem.Rows.Length + 1];

    /// <summary>The size against which a change in a variable at this value is judged, in its own units.</summary>
    public double Size(int j, double x) => Variables[j] > 0 ? Math.Max(Math.Abs(x), LeastSize * Variables[j]) : x == 0 ? 1 : Math.Abs(x);

    /// <summary>Chooses the units from values, gradients and the objective's Hessian (or zeros), all in their own units.</summary>
    public void Choose(Point point, ReadOnlySpan<double> gradients, ReadOnlySpan<double> hessian)
    {
        for (var i = 0; i < Functions.Length; i++)
        {
            Functions[i] = Math.Abs(point.Values[i]) + Dense.AbsoluteDot(gradients.Slice(i * n, n), point.X);
        }

        for (var j = 0; j < n; j++)
        {
            Variables[j] = VariableUnit(j, Math.Abs(point.X[j]), Reach(j, gradients, hessian[j * n + j]));
        }

        for (var i = 0; i < Functions.Length; i++)
        {
            var unit = i == 0 ? 0 : 0.1 * Math.Abs(point.Values[i]);
            for (var j = 0; j < n; j++)
            {
                unit = Math.Max(unit, Math.Abs(gradients[i * n + j]) * Variables[j]);
                for (var k = 0; i == 0 && k < n; k++)
                {
                    unit = Math.Max(unit, 0.01 * Math.Abs(hessian[j * n + k]) * Variables[j] * Variables[k]);
                }
            }

            Functions[i] = unit is > 1e-290 and < double.PositiveInfinity ? unit : 1;
        }
    }

    private double VariableUnit(int j, double size, double reach)
    {
        var width = problem.Variables[j].Max - problem.Variables[j].Min;
        var most = Variables[j] > 0 ? Variables[j] : size > 0 ? MostLift * size : double.PositiveInfinity;
        var unit = Math.Max(size, Math.Min(Math.Min(1 * reach, most), width));
        unit = Math.Max(unit, 0.1 * Variables[j]);
        return unit is > 0 and < double.PositiveInfinity ? unit : 1;
    }

    /// <summary>How far a variable must move to change some function by the size of that function's terms.</summary>
    private double Reach(int j, ReadOnlySpan<double> gradients, double curvature)
    {
        var reach = Functions[0] > 0 ? Math.Sqrt(2 * Functions[0] / Math.Abs(curvature)) : double.PositiveInfinity;
        for (var i = 0; i < Functions.Length; i++)
        {
            reach = Functions[i] > 0 ? Math.Min(reach, Functions[i] / Math.Abs(gradients[i * n + j])) : reach;
        }

        return reach;
    }
}
