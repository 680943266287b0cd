using SemiInfinite.Tracking;
using Sqp;

namespace SemiInfinite.Solving;

/// <summary>
/// The triplet z = (x, λ, μ) that a method improves, with all that is known there, and the trial point that may succeed it.
/// </summary>
internal sealed class Iterate(SolverRun run, bool keepsOldPlaces)
{
    private Linearization previous = new(run.Model, keepsOldPlaces);

    public Survey Point { get; private set; } = new(run.Size);

    public Survey Trial { get; private set; } = new(run.Size);

    /// <summary>The derivatives at <see cref="Point"/>, and the multipliers.</summary>
    public Linearization Local { get; private set; } = new(run.Model, keepsOldPlaces);

    public double[] Scales { get; } = new double[run.Size];

    public LagrangianHessian Hessian { get; } = new(run.Size);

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

        Hessian.Learn(previous, Local, ObjectiveWeight, Scales);
        run.Record(Point, stepSize);
        return true;
    }

    /// <summary>Assembles the Hessian by the rows' weights, going back to the point only if a row needs more derivatives.</summary>
    public bool AssembleHessian()
    {
        foreach (var row in Local.Rows)
        {
            if (row.Weight != 0 && (row.Order < 2 || row.Summit?.Order < 2) && !run.Revisit(Point.X))
            {
                return false;
            }
        }

        Hessian.Assemble(Local, ObjectiveWeight);
        return true;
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
        run.ReadScales(Point.X, Scales);
        return true;
    }
}
