using SemiInfinite.Model;
using Sqp;

namespace SemiInfinite;

/// <summary>The end of a run: the best point found, what it is, and why the run stopped.</summary>
public sealed class SemiInfiniteResult
{
    internal SemiInfiniteResult()
    {
    }

    internal SemiInfiniteResult(NonlinearProblem problem, SqpResult result, double tolerance)
    {
        (Status, StopReason, Variables, Values) = (result.Status, result.StopReason, problem.Variables, result.Values);
        (Objective, Violation, History) = (result.Objective, result.Residuals.Violation, result.History);
        (Iterations, Evaluations) = (result.Iterations, result.Evaluations);
        Constraints = StopReason == StopReason.UndefinedStart ? [] : [.. result.Constraints.Select((value, j) =>
        {
            var excess = problem.Constraints[j].IsEquality ? Math.Abs(value) : value;
            var verdict = Verdict.Exactly(excess <= tolerance);
            return new ConstraintResult(new(verdict, new(0, excess), [new(0, result.Multipliers[j])]), hasIndex: false);
        })];
    }

    /// <summary>What the point is.</summary>
    public Status Status { get; internal init; }

    /// <summary>Why the run ended.</summary>
    public StopReason StopReason { get; internal init; }

    /// <summary>The problem's variables.</summary>
    public IReadOnlyList<Variable> Variables { get; internal init; } = [];

    /// <summary>The value of each of <see cref="Variables"/>.</summary>
    public IReadOnlyList<double> Values { get; internal init; } = [];

    /// <summary>The objective, with the sign that it was given in; NaN if the start was undefined.</summary>
    public double Objective { get; internal init; }

    /// <summary>The largest violation of a constraint, or 0.</summary>
    public double Violation { get; internal init; }

    /// <summary>Each requirement and each term of a minimax objective, in the order given; none if the start was undefined.</summary>
    public IReadOnlyList<ConstraintResult> Constraints { get; internal init; } = [];

    /// <summary>The count of steps taken.</summary>
    public int Iterations { get; internal init; }

    /// <summary>The count of distinct points at which the problem was evaluated.</summary>
    public int Evaluations { get; internal init; }

    /// <summary>The start and every step.</summary>
    public IReadOnlyList<Iteration> History { get; internal init; } = [];

    /// <summary>A variable's value.</summary>
    /// <exception cref="InputException">It is not a variable of the problem.</exception>
    public double this[Variable variable] =>
        Variables.Index().FirstOrDefault(entry => ReferenceEquals(entry.Item, variable)) is { Item: not null } found
            ? Values[found.Index]
            : throw new InputException($"{variable.Name} is not a variable of this problem");
}
