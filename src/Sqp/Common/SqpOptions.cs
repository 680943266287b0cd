using static System.FormattableString;

namespace Sqp;

/// <summary>An algorithm for problems with finitely many constraints.</summary>
public enum SqpMethod
{
    /// <summary>A trust region on the ℓ1 penalty function, with a steered penalty and a second-order correction.</summary>
    Auto,

    /// <summary>Bonnans and Launay (1992), Algorithm 3: an implicit trust region with an arc search.</summary>
    BonnansLaunay,

    /// <summary>Bonnans (1984): a line search on a shifted exact penalty, which needs no correction step.</summary>
    Bonnans,

    /// <summary>Burke (1992), section 6: a robust trust region whose step minimises a model of the penalty function.</summary>
    BurkeSl1qp,

    /// <summary>Burke (1992), section 7: the same trust region, with the step of a relaxed SQP subproblem.</summary>
    BurkeSqp,

    /// <summary>Coleman and Conn (1980): horizontal, vertical and dropping steps on an exact penalty function.</summary>
    ColemanConn,
}

/// <summary>How to solve a problem, and when to give up.</summary>
public sealed record SqpOptions
{
    /// <summary>The algorithm.</summary>
    public SqpMethod Method { get; init; }

    /// <summary>The most by which a constraint that counts as met may be violated, in its own units. Bounds hold exactly.</summary>
    public double FeasibilityTolerance { get; init; } = 1e-7;

    /// <summary>
    /// The most that <see cref="KktResiduals.Stationarity"/> and <see cref="KktResiduals.Complementarity"/> are at an optimum.
    /// </summary>
    public double OptimalityTolerance { get; init; } = 1e-8;

    /// <summary>The most steps to take.</summary>
    public int MaxIterations { get; init; } = 3000;

    /// <summary>The most points at which to evaluate the problem, those of finite differences included.</summary>
    public int MaxEvaluations { get; init; } = 100_000;

    /// <summary>The longest to run, or null for no limit. It is checked between evaluations.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>Ends the run early, with the best point so far.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>Called at the start and after each step, on the solving thread.</summary>
    public Action<Iteration>? Progress { get; init; }

    internal void Validate()
    {
        var mistake = this switch
        {
            { Method: < SqpMethod.Auto or > SqpMethod.ColemanConn } => Invariant($"{(int)Method} is not a method"),
            { FeasibilityTolerance: not (> 0 and < double.PositiveInfinity) } =>
                Invariant($"the feasibility tolerance is {FeasibilityTolerance}, and must be positive and finite"),
            { OptimalityTolerance: not (> 0 and < 1) } =>
                Invariant($"the optimality tolerance is {OptimalityTolerance}, and must lie between 0 and 1"),
            _ => RunLimits.Mistake(MaxIterations, MaxEvaluations, TimeLimit),
        };
        if (mistake is not null)
        {
            throw new InputException(mistake);
        }
    }
}
