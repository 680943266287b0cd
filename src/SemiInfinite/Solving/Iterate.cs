using SemiInfinite.Model;
using SemiInfinite.Tracking;
using Sqp;

namespace SemiInfinite.Solving;

/// <summary>
/// The triplet z = (x, λ, μ) that a method improves, with all that is known there, and the trial point that may succeed it.
/// </summary>
internal sealed class Iterate(SolverRun run)
{
    /// <summary>A sensible change moves a row by at most this · (1, the violation, or what doubling some variable does, if more).</summary>
    private const double SensibleChange = 3;

    private Linearization previous = new(run.Model, run.Surveyor);

    public Survey Point { get; private set; } = new(run.Size);

    public Survey Trial { get; private set; } = new(run.Size);

    /// <summary>The derivatives at <see cref="Point"/>, and the multipliers.</summary>
    public Linearization Local { get; private set; } = new(run.Model, run.Surveyor);

    public double[] Scales { get; } = new double[run.Size];

    /// <summary>The Hessian of the Lagrangian as last assembled, row-major.</summary>
    public double[] Hessian { get; } = new double[run.Size * run.Size];

    public bool IsHessianPartlyLearnt { get; private set; }

    /// <summary>The objective's weight in the Lagrangian: 1, or 0 while only the violation counts.</summary>
    public double ObjectiveWeight { get; set; } = 1;

    public bool IsFeasible => Point.Violation <= run.Tolerance;

    /// <summary>Goes to a point that was evaluated before. False, and no change, if it is now undefined.</summary>
    public bool Return(ReadOnlySpan<double> x) => run.Resurvey(x, Trial) && Adopt();

    /// <summary>Surveys the point that a multiple of a move leads to. False outside the domain.</summary>
    public bool Try(ReadOnlySpan<double> move, double share = 1)
    {
        Point.X.CopyTo(Trial.X, 0);
        Dense.AddScaled(Trial.X, share, move);
        return run.Evaluate(Trial);
    }

    /// <summary>Takes the trial point, where the model must be. False, and no change, if there is no gradient there.</summary>
    public bool Advance(double stepSize)
    {
        if (!Adopt())
        {
            return false;
        }

        run.Record(Point, stepSize);
        return true;
    }

    /// <summary>
    /// Assembles (5.21) by the rows' weights, with each sliding peak's full φ_xx - φ_xu φ_ux / φ_uu. It goes back to the point only
    /// if a row needs more derivatives.
    /// </summary>
    public bool AssembleHessian(bool withLearnt = true)
    {
        Array.Clear(Hessian);
        IsHessianPartlyLearnt = false;
        Add(ObjectiveWeight, Local.Objective.HasHessian ? Local.Objective.Hessian : Local.LearntObjective, Local.Objective.HasHessian);
        foreach (var weighted in Local.Rows)
        {
            if (weighted.Weight == 0)
            {
                continue;
            }

            // A multiplier on a peak's flank will reach the peak as the steps shrink, so it bends the model as the peak does.
            var row = weighted.Kind == RowKind.Branch ? weighted.Summit! : weighted;
            var summit = row.Summit is { Site.Slides: true } ? row.Summit : row;
            if (Math.Min(row.Order, summit.Order) < 2 && !run.Revisit(Point.X))
            {
                return false;
            }

            Local.Differentiate(row, 2);
            Local.Differentiate(summit, 2);
            Add(weighted.Weight, row.Hessian, row.HasHessian);
            if (summit.Stiffness > 0)
            {
                Vectors.AddOuterProduct(Hessian, weighted.Weight * summit.Stiffness, summit.Drift);
            }
        }

        return true;

        void Add(double weight, ReadOnlySpan<double> part, bool isExact)
        {
            if (!part.IsEmpty && (isExact || withLearnt))
            {
                Dense.AddScaled(Hessian, weight, part);
                IsHessianPartlyLearnt |= !isExact;
            }
        }
    }

    /// <summary>Makes the latest multipliers the weights of the Hessian.</summary>
    public void AdoptMultipliers()
    {
        foreach (var row in Local.Rows)
        {
            row.Weight = row.Multiplier;
        }
    }

    public Ending End(StopReason reason, Status claim = Status.Stopped) =>
        new([.. Point.X], reason, claim, ObjectiveWeight == 0 && claim != Status.Infeasible ? [] : Local.ActivePoints());

    public Ending End(Status claim) => End(claim == Status.Unbounded ? StopReason.Diverged : StopReason.Converged, claim);

    private bool Adopt()
    {
        run.Surveyor.Favour(Local);
        if (!previous.Build(Trial, Local))
        {
            return false;
        }

        (Point, Trial, Local, previous) = (Trial, Point, previous, Local);
        ReadScales();
        LearntCurvature.Carry(previous, Local, Scales);
        return true;
    }

    /// <summary>
    /// The size of a large but sensible change of each variable. Unless the model says, it is the variable's own size; near zero, it
    /// is a change that moves no row too far.
    /// </summary>
    private void ReadScales()
    {
        Array.Clear(Scales);
        foreach (var row in Local.Rows)
        {
            for (var i = 0; i < Scales.Length; i++)
            {
                Scales[i] = Math.Max(Scales[i], Math.Abs(row.Gradient[i]));
            }
        }

        var unit = SensibleChange * Math.Max(Math.Max(1, Point.Violation), Stationarity.Slope(Point.X, Scales));
        for (var i = 0; i < Scales.Length; i++)
        {
            var (variable, value) = (run.Model.Variables[i], Point.X[i]);
            Scales[i] = run.Model.Scale(i, value) is > 0 and < double.PositiveInfinity and var scale
                ? scale
                : Math.Min(SemiInfiniteModel.DefaultScale(variable, value), Math.Max(Math.Abs(value), unit / Scales[i]));
        }
    }
}
