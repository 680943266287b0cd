using Sqp.Expressions;

namespace Sqp.Tests;

/// <summary>A problem as text, with its known least objective.</summary>
internal sealed record Case(Variable[] Variables, string Objective, string[] Constraints, double Best = double.NaN)
{
    public Case From(params double[] start) =>
        this with { Variables = [.. Variables.Select((old, j) => new Variable(old.Name, start[j], old.Min, old.Max))] };

    /// <summary>The problem, with each variable, the objective and each constraint multiplied by the next factor.</summary>
    public NonlinearProblem Build(Func<double>? nextFactor = null)
    {
        nextFactor ??= () => 1;
        var (scaled, names) = (new List<Variable>(), new Dictionary<string, Expression>());
        foreach (var variable in Variables)
        {
            var factor = nextFactor();
            scaled.Add(new(variable.Name, factor * variable.Start, factor * variable.Min, factor * variable.Max));
            names[variable.Name] = scaled[^1] / factor;
        }

        var binder = new ExpressionBinder(names);
        var relations = Constraints.Select(text => binder.Bind(Parser.ParseRelation(text)));
        return new NonlinearProblem(scaled)
            .Minimize(nextFactor() * binder.Bind(Parser.ParseExpression(Objective)))
            .Require(relations.Select(relation => new Relation(nextFactor() * relation.Excess, relation.IsEquality)));
    }

    /// <summary>The problem as delegates, which tell <paramref name="watch"/> each point at which the objective is evaluated.</summary>
    public NonlinearProblem BuildBlackBox(bool withGradients, Action<double[]>? watch = null)
    {
        var (objective, gradient) = Delegates(Expression.Parse(Objective, Variables));
        var problem = new NonlinearProblem(Variables).Minimize(
            x =>
            {
                watch?.Invoke(x.ToArray());
                return objective(x);
            },
            gradient);
        foreach (var relation in Constraints.Select(text => Relation.Parse(text, Variables)))
        {
            var (value, slope) = Delegates(relation.Excess);
            problem = relation.IsEquality ? problem.RequireZero(value, slope) : problem.RequireAtMostZero(value, slope);
        }

        return problem;

        (ScalarFunction, GradientFunction?) Delegates(Expression formula)
        {
            var evaluator = new TapeEvaluator(new([formula], Variables));
            return (Value, withGradients ? Gradient : null);

            double Value(ReadOnlySpan<double> x)
            {
                evaluator.Evaluate(x);
                return evaluator[0];
            }

            void Gradient(ReadOnlySpan<double> x, Span<double> result)
            {
                evaluator.Evaluate(x);
                evaluator.Gradient(0, result);
            }
        }
    }
}

/// <summary>Test problems. Those with a number are from Hock and Schittkowski (1981).</summary>
internal static class Catalogue
{
    public static Case Maratos { get; } = new(Free(Math.Cos(0.5), Math.Sin(0.5)), "2(a^2 + b^2 - 1) - a", ["a^2 + b^2 == 1"], -1);

    public static Case LogBound { get; } = new([new("a", 5, 0, 10)], "log(1 + a)", [], 0);

    public static Case RankDeficient { get; } = new(Free(1), "a^2", ["1 - exp(a) == 0", "a == 0"], 0);

    public static Case FritzJohn { get; } = new([new("a", 0, min: -25)], "a", ["a^3 <= 0"], -25);

    public static Case Rosenbrock { get; } = new(Free(-1.2, 1), "100(b - a^2)^2 + (1 - a)^2", [], 0);

    /// <summary>Number 43, with its solution at (0, 1, 2, -1) and multipliers (1, 0, 2).</summary>
    public static Case RosenSuzuki { get; } = new(
        Free(0, 0, 0, 0),
        "a^2 + b^2 + 2c^2 + d^2 - 5a - 5b - 21c + 7d",
        ["a^2 + b^2 + c^2 + d^2 + a - b + c - d <= 8", "a^2 + 2b^2 + c^2 + 2d^2 - a - d <= 10", "2a^2 + b^2 + c^2 + 2a - b - d <= 5"],
        -44);

    public static Case Number71 { get; } = new(
        [new("a", 1, 1, 5), new("b", 5, 1, 5), new("c", 5, 1, 5), new("d", 1, 1, 5)],
        "a*d*(a + b + c) + c",
        ["a*b*c*d >= 25", "a^2 + b^2 + c^2 + d^2 == 40"],
        17.01401729);

    public static Case TwoDiscs { get; } = new(Free(1, 3), "a + b", ["(a + 2)^2 + b^2 <= 1", "(a - 2)^2 + b^2 <= 1"]);

    public static Dictionary<string, Case> Solvable { get; } = new()
    {
        ["Maratos"] = Maratos,
        ["log bound"] = LogBound,
        ["rank deficient"] = RankDeficient,
        ["Fritz John"] = FritzJohn,
        ["Rosenbrock"] = Rosenbrock,
        ["Rosen-Suzuki"] = RosenSuzuki,
        ["71"] = Number71,
        ["80"] = new(Free(-2, 2, 2, -1, -1), "exp(a*b*c*d*e)", ["a^2 + b^2 + c^2 + d^2 + e^2 == 10", "b*c == 5d*e", "a^3 + b^3 == -1"],
            0.05394984777),
        ["Waechter-Biegler"] = new([new("a", -2), new("b", 1, min: 0), new("c", 1, min: 0)], "a", ["a^2 - b == 1", "a - c == 0.5"], 1),
        ["start outside the bounds"] = new([new("a", -1, 2, 50), new("b", -1, -50, 50)], "a^2/100 + b^2", ["10a - b >= 10"], 0.04),
        ["no gradient at the start"] = new(Free(0, 0), "a + b", ["a^2 + b^2 == 2"], -2),
        ["repeated constraints"] = new(Free(2, 1), "a + b", ["a^2 + b^2 <= 2", "a^2 + b^2 <= 2", "3a^2 + 3b^2 == 6"], -2),
        ["fixed variable"] = new([new("a", 1, 1, 1), new("b", 3)], "(a - b)^2 + b^2", [], 0.5),
        ["undefined on the way"] = new(Free(5), "a - log(a)", [], 1),
        ["undefined at the start"] = new([new("a", 0, min: 0)], "a*log(a)", [], -1 / Math.E),
        ["bounds that mean no limit"] = new([new("a", 0, -1e20, 1e20)], "a^4 - 4a", [], -3),
    };

    public static TheoryData<SqpMethod> Methods => [.. Enum.GetValues<SqpMethod>()];

    /// <summary>Unbounded variables named a, b, c and so on.</summary>
    public static Variable[] Free(params double[] starts) =>
        [.. starts.Select((start, j) => new Variable($"{(char)('a' + j % 26)}", start))];

    public static SqpResult Solve(this NonlinearProblem problem, SqpMethod method) => problem.Solve(new() { Method = method });
}
