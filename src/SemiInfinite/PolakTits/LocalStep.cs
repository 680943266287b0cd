using SemiInfinite.Solving;
using Sqp;

namespace SemiInfinite.PolakTits;

/// <summary>The map A₁: one step of Algorithm 5.1, the quadratic program (5.22)-(5.24) over every maximizer and shoulder.</summary>
internal sealed class LocalStep(SolverRun run, Iterate iterate, Stationarity stationarity)
{
    /// <summary>A scaled step shorter than this is lost in rounding.</summary>
    private const double MinStep = 1e-15;

    private readonly StepProgram program = new(run, iterate.Scales);

    /// <summary>Solves the program. False unless it is feasible and has a local solution v with scaled |v| &lt; limit.</summary>
    public bool IsWellDefined(double limit)
    {
        ShoulderRows.AddAtRisk(run, iterate);
        return iterate.AssembleHessian()
            && program.Solve(iterate.Local, iterate.Hessian, new(1, 0, limit, HighestLevel: 0))
            && program.Length < limit;
    }

    /// <summary>What the program's multipliers show the current point to be.</summary>
    public Status Judge() => stationarity.JudgeObjective(new(program.Gain, program.Bend), isStalled: false);

    /// <summary>Takes the whole step. False, and no change, if it leaves the domain or is lost in rounding.</summary>
    public bool Take() => program.Length > MinStep && iterate.Try(program.Move) && iterate.Advance(program.Length);
}
