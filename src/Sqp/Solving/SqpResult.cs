using System.Collections.Immutable;

namespace Sqp;

/// <summary>How far a point and its multipliers are from the Karush-Kuhn-Tucker conditions.</summary>
/// <param name="Violation">The largest constraint violation, in that constraint's units.</param>
/// <param name="Stationarity">The largest entry of the Lagrangian's gradient, relative to the size of the terms that make it up.</param>
/// <param name="Complementarity">The sum of |multiplier × constraint|, relative to the size of the objective's terms.</param>
public readonly record struct KktResiduals(double Violation, double Stationarity, double Complementarity);

/// <summary>The point at which a run ended, what it is, and how the run went.</summary>
public sealed class SqpResult
{
    internal SqpResult()
    {
    }

    /// <summary>What the point is.</summary>
    public Status Status { get; internal init; }

    /// <summary>Why the run ended.</summary>
    public StopReason StopReason { get; internal init; }

    /// <summary>The value of each variable, in the order declared.</summary>
    public ImmutableArray<double> Values { get; internal init; }

    /// <summary>The objective at the point; NaN if the start could not be evaluated.</summary>
    public double Objective { get; internal init; }

    /// <summary>Each constraint's function at the point, in the order given: at most 0 where an inequality holds.</summary>
    public ImmutableArray<double> Constraints { get; internal init; }

    /// <summary>
    /// At an optimum, for each constraint, how much the objective improves per unit that its function is allowed above 0.
    /// </summary>
    public ImmutableArray<double> Multipliers { get; internal init; }

    /// <summary>At an optimum, for each variable, how much the objective improves per unit that its active bound is raised.</summary>
    public ImmutableArray<double> BoundMultipliers { get; internal init; }

    /// <summary>How well the point and these multipliers meet the first-order conditions.</summary>
    public KktResiduals Residuals { get; internal init; }

    /// <summary>The number of steps taken.</summary>
    public int Iterations => Math.Max(0, History.Length - 1);

    /// <summary>The number of points at which the problem was evaluated, those of finite differences included.</summary>
    public int Evaluations { get; internal init; }

    /// <summary>The number of points at which gradients were formed.</summary>
    public int GradientEvaluations { get; internal init; }

    /// <summary>The start, and then each step.</summary>
    public ImmutableArray<Iteration> History { get; internal init; }

    internal ImmutableArray<Variable> Variables { get; init; } = [];

    /// <summary>A variable's value.</summary>
    /// <exception cref="InputException">It is not a variable of the problem.</exception>
    public double this[Variable variable] => Variables.IndexOf(variable) is var index and >= 0
        ? Values[index]
        : throw new InputException($"{variable.Name} is not a variable of this problem");
}
