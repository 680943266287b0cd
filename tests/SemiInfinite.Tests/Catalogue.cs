using Sqp;

namespace SemiInfinite.Tests;

/// <summary>Problems with known answers, written as text over an index t.</summary>
internal static class Catalogue
{
    public static readonly Variable T = new("t");

    /// <summary>Problem 5 of Coope and Watson (1985), and its solution.</summary>
    public static readonly double[] Watson5Solution = [1.0066047145101586, -0.12688000718017262, -0.379724707329986];

    public static IReadOnlyDictionary<string, (SemiInfiniteProblem Problem, double Objective)> Solved { get; } =
        new Dictionary<string, (SemiInfiniteProblem, double)>
        {
            ["watson-5"] = (Watson5(1, 0.5, 0), 4.3011837812447),
            ["watson-14"] = (Make([0.8, 0.9], "1.21*exp(x1) + exp(x2)", ("t <= exp(x1 + x2)", 0, 1)), 2.2),
            ["chebyshev"] = (Make(
                [0, 0, 0, 0], "x4", ("t^3 - x1 - x2*t - x3*t^2 <= x4", -1, 1), ("x1 + x2*t + x3*t^2 - t^3 <= x4", -1, 1)), 0.25),
            ["slides to an end"] = (Make([0.5, 0], "(x1 - 3.5)^2 + (x2 - 2)^2", ("x1*t - t^2 + x2^2 <= 3", 0, 1)), 1.25),
            ["disc from tangents"] = (Make([5000, -8000], "x1 + x2", ("x1*cos(t) + x2*sin(t) <= 1", 0, 7)), -Math.Sqrt(2)),
            ["kink"] = (Make([3], "x1", ("-abs(t - 0.3) <= x1 - 1", 0, 1)), 1),
            ["needle"] = (Needle, 1.2237560591542),
            ["merge and appear"] = (Make(
                [2, 0, 0],
                "(x1 + 1)^2 + (x2 - 2)^2 + (x3 - 4)^2",
                ("-(t - 0.2*x2)^4 + x1*(t - 0.2*x2)^2 + x2 + x3*exp(-25*(t - 1.2)^2) <= 1", -2, 2)), 2.6423418039208),
            ["flat"] = (Make(
                [0, -0.5, 0.5],
                "(x1 - 2.1)^2 + (x2 - 1.95)^2 + (x3 - 0.7)^2",
                ("(x1 - x2^2)*cos(t) + (x2 - 2*x3)*sin(t) + x1^2 + x2^2 + x3^2 <= 2.25", 0, 6)), 2.1525),
            ["equality"] = (Make(
                [2, 2, 2], "x1 + x2", ("x1*cos(t) + x2*sin(t) <= x3", 0, 7), ("x3^2 == 4", double.NaN, 0)), -2 * Math.Sqrt(2)),
        };

    /// <summary>A peak 1e-5 wide that moves with x.</summary>
    public static SemiInfiniteProblem Needle => Make(
        [0, 0],
        "(x1 - 2)^2 + (x2 - 1.5)^2",
        ("x1*t + x2*(1 - t^2) + 0.8*exp(-((t - 0.45 - 0.3*sin(x1 - 0.7*x2))/0.00001)^2) <= 2", 0, 1));

    public static SemiInfiniteProblem Watson5(params double[] start) =>
        Make(start, "exp(x1) + exp(x2) + exp(x3)", ("1/(1 + t^2) <= x1 + x2*t + x3*t^2", 0, 1));

    /// <summary>A problem in x1, x2 and so on. A constraint whose interval starts at NaN is finite.</summary>
    public static SemiInfiniteProblem Make(double[] start, string objective, params (string Relation, double From, double To)[] constraints)
    {
        Variable[] x = [.. start.Select((value, i) => new Variable(FormattableString.Invariant($"x{i + 1}"), value))];
        return constraints.Aggregate(
            new SemiInfiniteProblem(x).Minimize(Expression.Parse(objective, x)),
            (problem, constraint) => double.IsNaN(constraint.From)
                ? problem.Require(Relation.Parse(constraint.Relation, x))
                : problem.Require(Relation.Parse(constraint.Relation, [.. x, T]), T, constraint.From, constraint.To));
    }
}
