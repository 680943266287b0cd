using System.Runtime.InteropServices;
using SemiInfinite.Model;
using SemiInfinite.Solving;
using SemiInfinite.Tracking;

namespace SemiInfinite.Auto;

/// <summary>
/// Second-order corrections: solves the planned step's program again with each row shifted by what its linearisation misses. The
/// shifts come first from the rows' own Hessians, and after a failed trial from what was seen there.
/// </summary>
internal sealed class StepCorrector(SolverRun run, Iterate iterate, StepPlanner planner)
{
    /// <summary>A step is bent only if r · the largest shift exceeds this · the predicted fall.</summary>
    private const double WorthBending = 0.02;

    /// <summary>A correction is short when at most this · the step.</summary>
    private const double ShortCorrection = 0.7;

    /// <summary>The correction is tied to the step with a stiffness of this · the force on it / its length.</summary>
    private const double TetherShare = 0.02;

    /// <summary>A peak is where it was expected when off by at most its bracket and this · the distance that it was to move.</summary>
    private const double DriftError = 0.3;

    /// <summary>A step lifts a row by at most this · its length · the row's slope.</summary>
    private const double Leap = 100;

    private readonly StepProgram program = new(run, iterate.Scales);

    /// <summary>The move to try: the planned one, or its latest correction.</summary>
    public double[] Move { get; } = new double[run.Size];

    /// <summary>Whether the last correction was short.</summary>
    public bool IsShort => program.Change <= ShortCorrection * planner.Step.Length;

    private Linearization Local => iterate.Local;

    /// <summary>Takes the planned move, and bends it round the constraints before it is tried.</summary>
    public void Bend()
    {
        planner.Step.Move.CopyTo(Move, 0);
        var largest = 0.0;
        foreach (var row in Local.Rows)
        {
            row.Shift = row.SecondOrderRise(Move);
            largest = Math.Max(largest, Math.Abs(row.Shift));
        }

        if (planner.Penalty * largest > WorthBending * planner.PredictedFall && Solve() >= 0 && IsShort)
        {
            program.Move.CopyTo(Move, 0);
        }
    }

    /// <summary>Works out why the constraints at the trial point are higher than predicted, and prepares the next try.</summary>
    public Diagnosis Diagnose(double leastFall)
    {
        var (level, known) = (Math.Max(0, planner.Step.Level), Local.Rows.Length);
        ShiftToTrial(level);
        var diagnosis = Diagnosis.NoRemedy;
        foreach (var row in Local.Rows[known..])
        {
            if (row.Kind == RowKind.FixedPlace && row.Value > iterate.Point.Violation + run.Tolerance)
            {
                ((FunctionalConstraint)run.Model.Constraints[row.Site.Constraint]).Insert(row.Site.Place);
                return Diagnosis.MeshTooCoarse;
            }

            diagnosis = row.Predict(Move) > (iterate.Trial.Violation + level) / 2 ? Diagnosis.RowsMissing : diagnosis;
        }

        if (diagnosis == Diagnosis.NoRemedy && Solve() >= leastFall)
        {
            program.Move.CopyTo(Move, 0);
            return Diagnosis.Corrected;
        }

        return diagnosis;
    }

    /// <summary>Whether a trial peak near a row's is really another one, which the mesh does not tell from it.</summary>
    private bool IsTwin(Row row, in Peak peak)
    {
        var expected = row.PredictPlace(Move);
        return row.Kind == RowKind.Peak && row.Site.DepthOnParabola(peak.Place) > run.Tolerance
            && Math.Abs(peak.Place - expected) > Math.Abs(expected - row.Site.Place) && run.Revisit(Local.X)
            && Local.SeparateTwin(row, peak.Place, ((FunctionalConstraint)run.Model.Constraints[peak.Constraint]).Sample(peak.Place).Value);
    }

    /// <summary>Whether a trial peak is too far above a row for the step to have lifted it there.</summary>
    private bool HasLeapt(Row row, in Peak peak) =>
        peak.Value - row.Value > Leap * planner.Step.Length * Stationarity.Slope(row.Gradient, iterate.Scales);

    /// <summary>The row that stands for a peak at the trial point, if any does.</summary>
    private Row? Match(ReadOnlySpan<Row> rows, in Peak peak)
    {
        var (match, least) = ((Row?)null, double.PositiveInfinity);
        foreach (var row in rows)
        {
            if (row.Site.Constraint != peak.Constraint || row.Kind == RowKind.Branch)
            {
                continue;
            }

            var expected = row.PredictPlace(Move);
            var distance = Math.Abs(peak.Place - expected);
            var allowed = row.Kind switch
            {
                RowKind.Piece or RowKind.Equality => double.PositiveInfinity,
                _ when row.Site.Slides => row.Site.Right - row.Site.Left + DriftError * Math.Abs(expected - row.Site.Place),
                _ => peak.Slides ? (peak.Right - peak.Left) / 4 : 0,
            };
            if (distance <= allowed && (distance < least || (distance == least && row.Site.Index == peak.Index)))
            {
                (match, least) = (row, distance);
            }
        }

        return match;
    }

    /// <summary>
    /// Shifts each row to meet its peak at the trial point, and adds a row for each peak that rose above a level unforeseen.
    /// </summary>
    private void ShiftToTrial(double level)
    {
        var (known, shifted) = (Local.Rows.Length, new HashSet<Row>());
        foreach (ref var peak in CollectionsMarshal.AsSpan(iterate.Trial.Peaks))
        {
            var row = Match(Local.Rows[..known], peak);
            if (peak.Value > level && (row is null || IsTwin(row, peak) || HasLeapt(row, peak)) && run.Revisit(Local.X))
            {
                row = Local.AddCut(peak.Constraint, peak.Place) ?? row;
            }

            if (row is not null && double.IsFinite(row.Value))
            {
                var shift = (peak.IsNegated ? -peak.Value : peak.Value) - row.Predict(Move);
                row.Shift = shifted.Add(row) ? shift : Math.Max(row.Shift, shift);
            }
        }
    }

    /// <summary>
    /// Solves with the shifts, tethered so as not to slide along a flat valley. Returns the fall that it predicts, without charging
    /// twice for the curvature that the shifts and the Hessian share; NaN if it fails.
    /// </summary>
    private double Solve()
    {
        var (force, shared) = (iterate.ObjectiveWeight * Stationarity.Slope(Local.Objective.Gradient, iterate.Scales), 0.0);
        foreach (var row in Local.Rows)
        {
            force += row.Multiplier == 0 ? 0 : Math.Abs(row.Multiplier) * Stationarity.Slope(row.Gradient, iterate.Scales);
            shared += row.Weight == 0 ? 0 : row.Weight * row.SecondOrderRise(Move);
        }

        var terms = planner.Terms with { Tether = TetherShare * force / planner.Step.Length, IsShifted = true };
        return program.Solve(Local, iterate.Hessian, terms, Move, planner.Step) ? planner.FallOf(program) + shared : double.NaN;
    }
}

/// <summary>Why the constraints spoilt a trial point.</summary>
internal enum Diagnosis
{
    /// <summary>They bend, and a corrected move is ready.</summary>
    Corrected,

    /// <summary>They did not, or they bend more than a correction can make up for.</summary>
    NoRemedy,

    /// <summary>A peak rose that a row would have foreseen; that row is now there.</summary>
    RowsMissing,

    /// <summary>The peak was there at the current point too, unseen; its place is now in the mesh.</summary>
    MeshTooCoarse,
}
