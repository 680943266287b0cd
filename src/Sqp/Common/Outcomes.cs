namespace Sqp;

/// <summary>What the returned point is. <see cref="StopReason"/> says, apart from this, why the run ended.</summary>
public enum Status
{
    /// <summary>Meets everything, verified, and passes the first-order optimality test.</summary>
    Optimal,

    /// <summary>Meets everything, verified; optimality is not shown, or was not asked for.</summary>
    Feasible,

    /// <summary>Locally minimises the violation, which is not zero. For a check: breaks something.</summary>
    Infeasible,

    /// <summary>Is feasible, and the objective has no limit.</summary>
    Unbounded,

    /// <summary>Is the best point found when the run ended, and does not meet everything.</summary>
    Stopped,
}

/// <summary>Why a run ended.</summary>
public enum StopReason
{
    /// <summary>A stationarity test passed, for the objective or for the violation.</summary>
    Converged,

    /// <summary>The objective fell past every limit.</summary>
    Diverged,

    /// <summary>No step made measurable progress.</summary>
    Stalled,

    /// <summary>The problem could not be evaluated at the start.</summary>
    UndefinedStart,

    /// <summary>The iteration limit was reached.</summary>
    IterationLimit,

    /// <summary>The evaluation limit was reached.</summary>
    EvaluationLimit,

    /// <summary>The time limit was reached.</summary>
    TimeLimit,

    /// <summary>The caller cancelled the run.</summary>
    Cancelled,
}
