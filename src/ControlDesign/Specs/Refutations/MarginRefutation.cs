using System.Numerics;
using ControlDesign.Boxes;
using ControlDesign.FrequencyDomain;
using ControlDesign.Ranges;
using SemiInfinite.Model;

namespace ControlDesign.Specs;

/// <summary>
/// A margin fails throughout a box if the curve is on opposite sides of the line at the two ends of a short band, and too near -1 wherever
/// it crosses in between. The run gives -L and the margin.
/// </summary>
internal sealed class MarginRefutation(BoxRun run, CrossoverKind kind, bool isDelay, (double Low, double High) band) : Refutation(run)
{
    // The band is this much wider than the crossing's own spread seems to need.
    private const double Room = 1.4, Narrow = 1e-6, Widest = 1;

    private readonly BoxModel log = run.NewModel(), margin = run.NewModel(), room = run.NewModel();

    private Complex Across => kind == CrossoverKind.UnitGain ? 1 : -Complex.ImaginaryOne;

    private Complex Along => kind == CrossoverKind.UnitGain ? -Complex.ImaginaryOne : 1;

    protected override double Enclose(Box box, Piece witness)
    {
        Take(witness.Place - Narrow, witness.Place + Narrow);
        var (slope, reaches) = ((Across * log.Terms[1]).Real / Narrow, log.Reaches());
        var middle = witness.Place - (Across * log.Center).Real / slope;
        var half = Room * (kind == CrossoverKind.UnitGain ? reaches.Real : reaches.Imaginary) / Math.Abs(slope);
        for (var i = 0; i < Blame.Length; i++)
        {
            Blame[i] = double.IsFinite(log.Remainder) ? 0.1 * log.Spread(i) : log.Blame[i];
        }

        if (!(half < Widest && middle - half > band.Low && middle + half < band.High && IsBeside(middle - half, -slope)
            && IsBeside(middle + half, slope)))
        {
            return double.NegativeInfinity;
        }

        // At the crossing, any multiple of the distance across the line may be added. The one that cancels the slope in ω is taken.
        Take(middle - half, middle + half);
        Run.CopyWhole(1, margin);
        var (lead, lag) = (Shortfall(1, margin), isDelay ? Shortfall(-1, null) : Shortfall(-1, margin));
        return !(Math.Abs(log.Center.Imaginary) + log.Reaches().Imaginary < 3) ? double.NegativeInfinity
            : !isDelay ? Math.Min(lead, lag)
            : lag > 0 ? lead
            : double.NegativeInfinity;
    }

    private void Take(double low, double high)
    {
        Run.Enclose(low, high);
        Run.Value().CopyLogTo(log);
    }

    private bool IsBeside(double place, double side)
    {
        Take(place, place);
        return Math.Abs(log.Center.Imaginary) + log.Reaches().Imaginary < 3
            && Bound.Highest(log, -Math.Sign(side) * Across, -double.Epsilon) < 0;
    }

    // The least of margin - side·(distance along the line) at a crossing.
    private double Shortfall(int side, BoxModel? required)
    {
        room.SetAffine(log, -side * Along, 0);
        room.SetSum(room, required ?? room, required is null ? 0 : 1);
        room.SetSum(room, log, -room.Terms[1].Real / (Across * log.Terms[1]).Real * Across);
        return Lowest(room);
    }
}
