using System.Collections.Immutable;
using SemiInfinite.Formulas;
using SemiInfinite.Grids;
using SemiInfinite.Model;
using SemiInfinite.Tracking;
using Sqp;
using static System.FormattableString;

namespace SemiInfinite;

/// <summary>
/// An objective to minimise under constraints, each of which may have to hold for every value of an index in an interval.
/// It is immutable: each method returns a new problem. With no objective, any point that meets the constraints will do.
/// </summary>
public sealed class SemiInfiniteProblem
{
    private readonly Statement statement;

    /// <summary>Begins a problem in these unknowns. A delegate receives their values in this order.</summary>
    /// <exception cref="InputException">There are none or more than 500, or one is listed twice.</exception>
    public SemiInfiniteProblem(params IEnumerable<Variable> variables)
    {
        var finite = new NonlinearProblem(variables);
        statement = new(finite.Variables, model => new BoundFormula(model, 0), 1, [], finite);
    }

    private SemiInfiniteProblem(Statement statement) => this.statement = statement;

    private bool IsMinimax => statement.Demands.Any(demand => demand.IsTerm);

    /// <summary>Sets the objective, in place of any earlier one.</summary>
    public SemiInfiniteProblem Minimize(Expression objective) =>
        WithObjective(Compile(objective), 1, statement.Finite?.Minimize(objective));

    /// <summary>Sets an objective to maximise, in place of any earlier one.</summary>
    public SemiInfiniteProblem Maximize(Expression objective) =>
        WithObjective(Compile(-objective), -1, statement.Finite?.Maximize(objective));

    /// <summary>Sets a black-box objective, which is differentiated numerically. It returns NaN where it is undefined.</summary>
    public SemiInfiniteProblem Minimize(ScalarFunction objective) =>
        WithObjective(model => new BlackBox(model, (x, _) => objective(x)), 1, statement.Finite?.Minimize(objective));

    /// <summary>
    /// Minimises the largest value of a term as its index runs over an interval. Further calls add terms, and the largest of all counts.
    /// </summary>
    /// <exception cref="InputException">The interval is reversed or not finite, or the index is one of the unknowns.</exception>
    public SemiInfiniteProblem MinimizeMax(Expression term, Variable index, double from, double to)
    {
        CheckInterval(from, to, index);
        CheckNames(term, index);
        var demand = new Demand(
            model => new FormulaConstraint(model, term - model.Variables[^1], index, from, to), HasIndex: true, IsTerm: true);
        return new(With(demand).statement with { Objective = model => new BoundFormula(model, model.Variables[^1]), Sign = 1 });
    }

    /// <summary>Adds a finite inequality or equality.</summary>
    public SemiInfiniteProblem Require(Relation relation)
    {
        var excess = Compile(relation.Excess);
        var demand = new Demand(model => new PointConstraint(excess(model), relation.IsEquality), HasIndex: false);
        return With(demand, statement.Finite?.Require(relation));
    }

    /// <summary>Adds an inequality that must hold for every value of an index from one end of an interval to the other.</summary>
    /// <exception cref="InputException">
    /// It is an equality, the interval is reversed or not finite, or the index is one of the unknowns.
    /// </exception>
    public SemiInfiniteProblem Require(Relation relation, Variable index, double from, double to)
    {
        CheckInterval(from, to, index);
        CheckNames(relation.Excess, index);
        return relation.IsEquality
            ? throw new InputException("an equality cannot be required over an interval", "bound the difference from both sides")
            : With(new(model => new FormulaConstraint(model, relation.Excess, index, from, to), HasIndex: true));
    }

    /// <summary>Adds a black box of the unknowns that must be at most 0.</summary>
    public SemiInfiniteProblem Require(ScalarFunction excess) => With(
        new(model => new PointConstraint(new BlackBox(model, (x, _) => excess(x)), isEquality: false), HasIndex: false),
        statement.Finite?.RequireAtMostZero(excess));

    /// <summary>
    /// Adds a black box of the unknowns and an index, which must be at most 0 over an interval. Its evidence is always sampled.
    /// </summary>
    /// <exception cref="InputException">The interval is reversed or not finite.</exception>
    public SemiInfiniteProblem Require(Func<ReadOnlySpan<double>, double, double> excess, double from, double to)
    {
        CheckInterval(from, to, null);
        return With(new(model => new BlackBoxConstraint(model, new(model, excess), from, to), HasIndex: true));
    }

    /// <summary>Solves the problem and verifies the answer. A run that fails returns its best point, and says why.</summary>
    /// <exception cref="InputException">An option is out of range, or a finite method is given an interval and no grid.</exception>
    public SemiInfiniteResult Solve(SemiInfiniteOptions? options = null)
    {
        options ??= new();
        options.Validate();
        if (statement.Finite is { } finite && (options.IsFiniteMethod || options.Method == SemiInfiniteMethod.Auto))
        {
            var finiteOptions = FiniteMethod.Translate(options);
            return new(finite, finite.Solve(finiteOptions), finiteOptions.FeasibilityTolerance);
        }

        if (options.Progress is { } progress)
        {
            options = options with { Progress = entry => progress(Signed(entry)) };
        }

        using var grace = new Grace(options);
        var model = Compile();
        model.Ending = grace.Ending;
        var solution = ModelSolver.Solve(model, options);
        var terms = solution.Constraints.Where((_, j) => statement.Demands[j].IsTerm);
        return new()
        {
            Status = solution.Status,
            StopReason = solution.StopReason,
            Variables = statement.Variables,
            Values = [.. solution.X[..statement.Variables.Length]],
            Objective = statement.Sign * solution.Objective + terms.Select(term => term.Worst.Value).DefaultIfEmpty(0).Max(),
            Violation = solution.Violation,
            Constraints =
                [.. solution.Constraints.Select((constraint, j) => new ConstraintResult(constraint, statement.Demands[j].HasIndex))],
            Iterations = solution.Iterations,
            Evaluations = solution.Evaluations,
            History = [.. solution.History.Select(Signed)],
        };
    }

    /// <summary>The model for one run. A minimax objective becomes one more variable, which starts at the largest term.</summary>
    internal ProblemModel Compile()
    {
        if (!IsMinimax)
        {
            return new(statement.Variables, statement.Objective, statement.Demands.Select(demand => demand.Compile));
        }

        var terms = WithLevel(0, statement.Demands.Where(demand => demand.IsTerm));
        terms.MoveTo([.. terms.Variables.Select(variable => Math.Clamp(variable.Start, variable.Min, variable.Max))]);
        var largest = terms.Constraints.Max(term => Surveyor.Highest(term, 0).Value);
        return WithLevel(double.IsFinite(largest) ? largest : 0, statement.Demands);

        ProblemModel WithLevel(double start, IEnumerable<Demand> demands) =>
            new([.. statement.Variables, new Variable("max", start)], statement.Objective, demands.Select(demand => demand.Compile))
            {
                HasLevel = true,
            };
    }

    private PointFunction.Source Compile(Expression expression)
    {
        CheckNames(expression, null);
        return model => new BoundFormula(model, expression);
    }

    private Iteration Signed(Iteration entry) => entry with { Objective = statement.Sign * entry.Objective };

    private SemiInfiniteProblem With(Demand demand, NonlinearProblem? finite = null) =>
        new(statement with { Demands = statement.Demands.Add(demand), Finite = finite });

    private SemiInfiniteProblem WithObjective(PointFunction.Source objective, int sign, NonlinearProblem? finite) => new(new Statement(
        statement.Variables, objective, sign, statement.Demands.RemoveAll(demand => demand.IsTerm), finite));

    private void CheckNames(Expression expression, Variable? index)
    {
        if (expression.Variables().Except(statement.Variables).FirstOrDefault(used => !ReferenceEquals(used, index)) is { } stranger)
        {
            throw new InputException(
                $"{stranger.Name} is not a variable of this problem", "list it among the variables, or give it an interval");
        }
    }

    private void CheckInterval(double from, double to, Variable? index)
    {
        if (!(from <= to && double.IsFinite(to - from)))
        {
            throw new InputException(Invariant($"the interval runs from {from} to {to}"), "give two finite ends, the lower first");
        }

        if (index is not null && statement.Variables.Contains(index))
        {
            throw new InputException($"{index.Name} is both a variable and an index", "give the index a name of its own");
        }
    }

    /// <summary>All that was said. While nothing has an index, <c>Finite</c> says the same in Sqp's terms.</summary>
    private sealed record Statement(
        ImmutableArray<Variable> Variables,
        PointFunction.Source Objective,
        int Sign,
        ImmutableList<Demand> Demands,
        NonlinearProblem? Finite);

    /// <summary>A requirement, or a term of a minimax objective.</summary>
    private sealed record Demand(Func<ProblemModel, Constraint> Compile, bool HasIndex, bool IsTerm = false);
}
