using SemiInfinite.Model;
using SemiInfinite.Tracking;
using Sqp;

namespace SemiInfinite.Solving;

/// <summary>
/// Runs a method, verifies where it ends, and resumes it with whatever the verifier found. Only this gives a result its status.
/// Verification is never cancelled, since a cancelled run needs a verdict too.
/// </summary>
internal sealed class Supervisor(SolverRun run, IMethod method)
{
    private const int MaxRounds = 40;

    /// <summary>After this many failed verifications, a constraint's peaks are taken to move faster than its mesh can follow.</summary>
    private const int FailuresUntilElusive = 3;

    /// <summary>How many earlier iterates are verified in search of a feasible one.</summary>
    private const int MaxFallbacks = 8;

    private readonly IReadOnlyList<Constraint> constraints = run.Model.Constraints;
    private readonly Dictionary<int, int> failures = [];
    private readonly Survey survey = new(run.Size);

    /// <summary>Whether to resume the method after a failed verification. A method that was given a grid keeps to it.</summary>
    private bool Resumes => run.Options.Grid is null;

    public ModelSolution Solve()
    {
        for (var i = 0; i < run.Size; i++)
        {
            survey.X[i] = run.Model.Variables[i].Start;
        }

        if (!run.Evaluate(survey))
        {
            return Undefined(survey.X);
        }

        run.Record(survey, 0);
        var ending = method.Run([.. survey.X]);
        for (var round = 1; ; round++)
        {
            var mayResume = round < MaxRounds && run.Limit is null && ending.Reason is not StopReason.UndefinedStart;
            var verdicts = ending.Claim == Status.Stopped && !mayResume ? null : Verify(ending.X);
            var start = verdicts is null ? LatestValidPoint() : null;
            if (verdicts is not null)
            {
                var holds = Array.TrueForAll(verdicts, verdict => verdict.Holds);
                var hasLearnt = !holds && Learn(verdicts, ending.X);
                if (ending.Claim == Status.Infeasible ? !holds && !hasLearnt : holds && ending.Claim != Status.Stopped)
                {
                    return Report(ending, ending.Claim, verdicts);
                }

                if (!Resumes && !holds)
                {
                    return Report(ending, Status.Stopped, verdicts);
                }

                start = hasLearnt ? LatestValidPoint(ending.X) : null;
            }

            if (start is null || !mayResume)
            {
                return BestEffort(ending);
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
    private bool Learn(Verdict[] verdicts, double[] x)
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

                if (known <= run.Tolerance)
                {
                    hasRefined |= verdicts[j].Violations.Count == 0 && constraint.Refine();
                    failures[j] = failures.GetValueOrDefault(j) + 1;
                    if (failures[j] >= FailuresUntilElusive)
                    {
                        run.Surveyor.Elusive.Add(j);
                    }
                }
            }
        }

        return hasRefined || !run.Resurvey(x, survey)
            || survey.Violation > (known <= run.Tolerance ? known : 1.001 * known) + Surveyor.NoiseOf(run.Tolerance);
    }

    private double[]? LatestValidPoint(double[]? preferred = null) =>
        preferred is not null && run.Resurvey(preferred, survey)
            ? preferred
            : run.Trail.FindLast(x => run.Resurvey(x, survey) && run.ConfirmDomain());

    /// <summary>The best iterate that verification finds feasible, or else the one that violates least.</summary>
    private ModelSolution BestEffort(Ending ending)
    {
        var reason = ending.Reason is StopReason.Converged or StopReason.Diverged ? run.Limit ?? StopReason.Stalled : ending.Reason;
        var (fallback, least, attempts) = (default((Ending, Verdict[])?), double.PositiveInfinity, 0);
        foreach (var entry in run.BestFirst())
        {
            var x = run.Trail[entry.Number];
            if (fallback is not null && (entry.Violation >= least || attempts >= MaxFallbacks && entry.Number > 0))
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

            Learn(verdicts, x);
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
