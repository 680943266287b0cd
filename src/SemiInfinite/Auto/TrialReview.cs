using System.Runtime.InteropServices;
using SemiInfinite.Solving;
using SemiInfinite.Tracking;

namespace SemiInfinite.Auto;

/// <summary>
/// Works out why the constraints at a trial point are higher than the rows predicted, so that the next try can allow for it.
/// </summary>
internal static class TrialReview
{
    /// <summary>A peak is where it was expected when off by at most its bracket and this · the distance that it was to move.</summary>
    private const double DriftError = 0.3;

    /// <summary>
    /// Shifts each row by what its peak did beyond the prediction, and adds a row for each peak that rose where none was expected.
    /// Returns the highest value that the new rows predict, unshifted, for the same move.
    /// </summary>
    public static double Explain(SolverRun run, Linearization local, Survey trial, ReadOnlySpan<double> move, double predictedLevel)
    {
        var (foreseeable, tracked) = (double.NegativeInfinity, local.Rows.Length);
        foreach (ref var peak in CollectionsMarshal.AsSpan(trial.Peaks))
        {
            var row = Match(local.Rows[..tracked], peak, move);
            if (row is null && peak.Value > predictedLevel && run.Revisit(local.X))
            {
                row = local.AddCut(peak.Constraint, peak.Place);
                foreseeable = Math.Max(foreseeable, row?.Predict(move) ?? foreseeable);
            }

            if (row is not null && double.IsFinite(row.Value))
            {
                row.Shift = (peak.IsNegated ? -peak.Value : peak.Value) - row.Predict(move);
            }
        }

        return foreseeable;
    }

    public static void ClearShifts(Linearization local)
    {
        foreach (var row in local.Rows)
        {
            row.Shift = 0;
        }
    }

    private static Row? Match(ReadOnlySpan<Row> rows, in Peak peak, ReadOnlySpan<double> move)
    {
        var (match, least) = ((Row?)null, double.PositiveInfinity);
        foreach (var row in rows)
        {
            if (row.Site.Constraint != peak.Constraint || row.Kind == RowKind.Branch)
            {
                continue;
            }

            var expected = row.PredictPlace(move);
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
}
