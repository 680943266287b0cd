using SemiInfinite.Model;
using SemiInfinite.Tracking;
using Sqp;

namespace SemiInfinite.Solving;

/// <summary>
/// Runs a method, verifies where it ends, and resumes it with whatever the verifier found. Only this gives a result its status.
/// An interrupted run needs a verdict too, so only the model can cut verification short, and the best iterate then has none.
/// </summary>
internal sealed class Supervisor(SolverRun run, IMethod method)
{
    private const int MaxRounds = 40;

    /// <summary>How many earlier iterates are verified in search of a feasible one.</summary>
    private const int MaxFallbacks = 8;

    /// <summary>At an infeasible point, a violation is news when it is more than this · the worst one known.</summary>
    private const double NewViolation = 1.001;

    private readonly List<Constraint> constraints = run.Model.Constraints;
    private readonly Survey survey = new(run.Size);

    public ModelSolution Solve()
    {
        try
        {
            return SolveAndVerify();
        }
        catch (OutOfTimeException) when (run.History.Count > 0)
        {
            var (best, reason) = (run.Trail[run.BestFirst().First().Number], run.Limit ?? StopReason.TimeLimit);
            return new(best, double.NaN, double.NaN, Status.Stopped, reason, run.Evaluations, run.History, []) { IsCutShort = true };
        }
    }

    private ModelSolution SolveAndVerify()
    {
        for (var i = 0; i < run.Size; i++)
        {
            survey.X[i] = run.Model.Variables[i].Start;
        }

        // This look is for the violation alone. The method takes its own, of every peak.
        run.Surveyor.Depth = 0;
        if (!run.Evaluate(survey))
        {
            return Undefined(survey.X);
        }

        run.Surveyor.Depth = double.PositiveInfinity;
        run.Record(survey, 0);
        var ending = method.Run([.. survey.X]);
        for (var round = 1; ; round++)
        {
            var verdicts = Verify(ending.X);
            var holds = verdicts is not null && Array.TrueForAll(verdicts, verdict => verdict.Holds);
            var hasLearnt = verdicts is null || (!holds && Learn(verdicts, ending.X, mayResume: run.Limit is null));
            var isConfirmed = ending.Claim == Status.Infeasible ? !holds && !hasLearnt : holds && ending.Claim != Status.Stopped;
            if (verdicts is not null && isConfirmed)
            {
                return Report(ending, ending.Claim, verdicts);
            }

            if (!hasLearnt || round >= MaxRounds || run.Limit is not null
                || LatestValidPoint(verdicts is null ? null : ending.X) is not { } start)
            {
                return BestEffort(ending, holds ? verdicts : null);
            }

            ending = method.Run(start);
        }
    }

    /// <summary>Every constraint's verdict at a point; null if the point is outside the domain after all.</summary>
    private Verdict[]? Verify(double[] x)
    {
        if (!run.Revisit(x) || !run.ConfirmDomain())
        {
            return null;
        }

        var verdicts = new Verdict[constraints.Count];
        for (var j = 0; j < verdicts.Length; j++)
        {
            verdicts[j] = constraints[j].Verify(run.Tolerance, CancellationToken.None);
        }

        return verdicts;
    }

    /// <summary>Adds what the verifier found to the meshes. False if the method has seen the worst of it already.</summary>
    private bool Learn(Verdict[] verdicts, double[] x, bool mayResume)
    {
        var known = run.Resurvey(x, survey) ? survey.Violation : double.PositiveInfinity;
        var hasRefined = false;
        for (var j = 0; j < verdicts.Length; j++)
        {
            if (!verdicts[j].Holds && constraints[j] is FunctionalConstraint constraint)
            {
                foreach (var place in verdicts[j].Violations)
                {
                    constraint.Insert(place);
                }

                if (mayResume && known <= run.Tolerance)
                {
                    hasRefined |= verdicts[j].Violations.Count == 0 && constraint.Refine();
                    run.Surveyor.Suspect(j);
                }
            }
            else if (!verdicts[j].Holds && known <= run.Tolerance && constraints[j] is FiniteConstraint { IsEquality: false })
            {
                hasRefined |= run.Surveyor.Tighten(j);
            }
        }

        return hasRefined || !run.Resurvey(x, survey)
            || survey.Violation > (known <= run.Tolerance ? known : NewViolation * known) + Surveyor.NoiseOf(run.Tolerance);
    }

    private double[]? LatestValidPoint(double[]? preferred) =>
        preferred is not null && run.Resurvey(preferred, survey)
            ? preferred
            : run.Trail.FindLast(x => run.Resurvey(x, survey) && run.ConfirmDomain());

    /// <summary>The best iterate that verification finds feasible, or else the one that violates least.</summary>
    /// <param name="ending">Where the method stopped.</param>
    /// <param name="passed">The verdicts there, if they all hold.</param>
    private ModelSolution BestEffort(Ending ending, Verdict[]? passed)
    {
        var reason = ending.Reason is StopReason.Converged or StopReason.Diverged ? run.Limit ?? StopReason.Stalled : ending.Reason;
        run.Surveyor.ClearSuspects();
        var (fallback, least, attempts) = (default((Ending, Verdict[])?), double.PositiveInfinity, 0);
        foreach (var entry in run.BestFirst())
        {
            var x = run.Trail[entry.Number];
            if (passed is not null && x.SequenceEqual(ending.X))
            {
                return Report(ending with { Reason = reason }, Status.Feasible, passed);
            }

            if (fallback is not null && (entry.Violation >= least || (attempts >= MaxFallbacks && entry.Number > 0)))
            {
                continue;
            }

            if (!run.Resurvey(x, survey) || (fallback is not null && survey.Violation >= least) || Verify(x) is not { } verdicts)
            {
                continue;
            }

            attempts++;
            var candidate = new Ending(x, reason, Status.Stopped, x.SequenceEqual(ending.X) ? ending.Active : []);
            if (Array.TrueForAll(verdicts, verdict => verdict.Holds))
            {
                return Report(candidate, Status.Feasible, verdicts);
            }

            Learn(verdicts, x, mayResume: false);
            if (fallback is null || survey.Violation < least)
            {
                (fallback, least) = ((candidate, verdicts), Math.Max(survey.Violation, 2 * run.Tolerance));
            }
        }

        return fallback is var (best, itsVerdicts) ? Report(best, Status.Stopped, itsVerdicts) : Undefined(run.Trail[0]);
    }

    private ModelSolution Undefined(double[] x) =>
        new(x, double.NaN, double.NaN, Status.Stopped, StopReason.UndefinedStart, run.Evaluations, run.History, []);

    private ModelSolution Report(Ending ending, Status status, Verdict[] verdicts)
    {
        run.Revisit(ending.X);
        var (solutions, violation) = (new ConstraintSolution[verdicts.Length], 0.0);
        for (var j = 0; j < solutions.Length; j++)
        {
            solutions[j] = new(verdicts[j], Surveyor.Highest(constraints[j], run.Tolerance), []);
            violation = Math.Max(violation, solutions[j].Worst.Value);
        }

        foreach (var (constraint, point) in ending.Active)
        {
            solutions[constraint] = solutions[constraint] with { Active = Merge(solutions[constraint].Active, point) };
        }

        return new(ending.X, run.Model.Objective, violation, status, ending.Reason, run.Evaluations, run.History, solutions);
    }

    /// <summary>Adds a point to a list that is in order of place and has each place once.</summary>
    private static List<ActivePoint> Merge(IReadOnlyList<ActivePoint> points, ActivePoint added)
    {
        var merged = new List<ActivePoint>(points);
        var index = merged.FindIndex(point => point.Place >= added.Place);
        if (index >= 0 && merged[index].Place == added.Place)
        {
            merged[index] = added with { Multiplier = added.Multiplier + merged[index].Multiplier };
        }
        else
        {
            merged.Insert(index < 0 ? merged.Count : index, added);
        }

        return merged;
    }
}
