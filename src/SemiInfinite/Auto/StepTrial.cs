using SemiInfinite.Solving;
using SemiInfinite.Tracking;

namespace SemiInfinite.Auto;

/// <summary>Tries a planned step against the merit function, corrects it if the constraints spoil it, and takes it or not.</summary>
internal sealed class StepTrial(SolverRun run, Iterate iterate, StepPlanner planner)
{
    /// <summary>At a trial point, peaks are refined down to this · the step's length · the active rows' slope below 0.</summary>
    private const double RefinedDepth = 0.3;

    /// <summary>The merit's rounding error is this · its size, on top of the penalty on the noise in φ.</summary>
    private const double RelativeNoise = 1e-14;

    /// <summary>How many steps may raise the merit before it is clearly below where it was at the first of them.</summary>
    private const int MaxLeniencies = 2;

    private readonly StepCorrector corrector = new(run, iterate, planner);
    private (double Objective, double Violation) reference;
    private int leniencies;

    /// <summary>No step may raise the violation above this.</summary>
    public double ViolationCap { get; set; } = double.PositiveInfinity;

    /// <summary>The least change of the objective that rounding cannot account for.</summary>
    public double ObjectiveNoise => RelativeNoise * Math.Abs(Point.Objective);

    private Survey Point => iterate.Point;

    private Survey Trial => iterate.Trial;

    private double MeritNoise => RelativeNoise * Math.Abs(planner.Merit(Point)) + planner.Penalty * run.Surveyor.Noise;

    /// <summary>True if the iterate has moved.</summary>
    public bool Try(TrustRegion region)
    {
        var (length, predicted) = (planner.Step.Length, planner.PredictedFall);
        var isIdle = predicted <= MeritNoise;
        run.Surveyor.Depth = RefinedDepth * length * planner.ActiveSlope;
        corrector.Bend();
        var ratio = Evaluate(predicted);
        var diagnosis = ratio < TrustRegion.AcceptableRatio && IsSpoiltByConstraints(predicted) && run.Limit is null
            ? corrector.Diagnose(leastFall: TrustRegion.PoorRatio * predicted)
            : Diagnosis.NoRemedy;
        if (diagnosis is Diagnosis.RowsMissing or Diagnosis.MeshTooCoarse)
        {
            region.ShrinkAfterLesson(length);
            if (diagnosis == Diagnosis.MeshTooCoarse && iterate.Return(Point.X))
            {
                ShoulderRows.AddAtRisk(run.Model, iterate, region.Radius);
            }

            return false;
        }

        if (diagnosis == Diagnosis.Corrected)
        {
            ratio = IsForgiven(predicted) ? TrustRegion.PoorRatio : Evaluate(predicted);
        }

        var isGoodEnough = ratio >= TrustRegion.AcceptableRatio;
        var isTaken = isGoodEnough && Accept(length);
        region.Update(length, isTaken == isGoodEnough ? ratio : double.NaN, isIdle);
        return isTaken;
    }

    /// <summary>Surveys the end of the step, and returns the merit's fall over its prediction; NaN outside the domain.</summary>
    private double Evaluate(double predicted)
    {
        var isValid = iterate.Try(corrector.Move);
        return !isValid ? double.NaN
            : Trial.Violation > Math.Max(ViolationCap, Point.Violation) ? -1
            : (planner.Merit(Point) - planner.Merit(Trial) + MeritNoise) / (Math.Max(predicted, 0) + MeritNoise);
    }

    /// <summary>Whether the trial point would have been good, had the constraints ended where they were predicted to.</summary>
    private bool IsSpoiltByConstraints(double predicted) =>
        planner.Merit(Point) - planner.Merit(Trial.Objective, Math.Max(0, planner.Step.Level)) >= TrustRegion.PoorRatio * predicted;

    /// <summary>
    /// Where the correction is short, the next step will make it anyway. A few such trial points are taken as they are, though they
    /// raise the merit, in the manner of a watchdog.
    /// </summary>
    private bool IsForgiven(double predicted)
    {
        if (leniencies >= MaxLeniencies || planner.IsRestoring || !corrector.IsShort || Trial.Violation > ViolationCap
            || !run.Revisit(Trial.X))
        {
            return false;
        }

        reference = leniencies++ == 0 ? (Point.Objective - TrustRegion.PoorRatio * predicted, Point.Violation) : reference;
        return true;
    }

    private bool Accept(double length)
    {
        if (!iterate.Advance(length))
        {
            return false;
        }

        leniencies = planner.Merit(Point) < planner.Merit(reference.Objective, reference.Violation) ? 0 : leniencies;
        planner.RelaxPenalty();
        ShoulderRows.AddAtRisk(run.Model, iterate, length);
        return true;
    }
}
