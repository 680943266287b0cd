using System.Numerics;
using ControlDesign.Boxes;
using ControlDesign.Circuits;
using ControlDesign.FrequencyDomain;
using ControlDesign.Ranges;
using SemiInfinite.Model;

namespace ControlDesign.Specs;

/// <summary>
/// A classical margin over every crossover of one kind: each gives a piece, required margin - |distance from -1|. A pair of crossovers
/// is born where the curve turns back at the line, which would make that jump; so each such turning is a piece too, which keeps the
/// curve off the line, and it caps the pair once born.
/// </summary>
/// <param name="model">The loop.</param>
/// <param name="crossovers">Its open loop.</param>
/// <param name="kind">Unit gain for a phase margin; the negative real axis for a gain margin.</param>
/// <param name="margin">The gate of the required margin: radians, or the log of a ratio.</param>
/// <param name="reach">Crossovers where |ln |L|| is well above this are too far away to matter.</param>
internal sealed class MarginConstraint(FrequencyModel model, Crossovers crossovers, CrossoverKind kind, int margin, Func<double> reach)
    : FiniteConstraint, IOverBox, IRefutable
{
    // A turning is kept this far from the line, well clear of the tolerance, since on touching it the margin is lost at once.
    private const double Clearance = 1e-5;

    private readonly Probe required = model.Circuit.ProbeOf(margin);
    private readonly List<Encounter> encounters = [];
    private readonly List<Piece> pieces = [];
    private readonly List<(Encounter At, bool IsGuard)> sources = [];
    private (int Version, int MeshSize) known;
    private double[] along = [];
    private double[] across = [];

    /// <summary>Whether the margin is a delay: its gate is then ω times that, and only added lag counts.</summary>
    public bool IsDelay { get; init; }

    public double Required => required.Sample(0).Real;

    /// <summary>The least margin at any crossover, and its place; infinite and NaN where there is none.</summary>
    public (double Margin, double Place) Least()
    {
        Evaluate();
        var all = encounters;
        if (!all.Exists(met => met.Kind != EncounterKind.Turning))
        {
            crossovers.Find(kind, Crossovers.FullReach, all = []);
        }

        return IsDelay && FarEnd() is { Across: >= 0 } ? (0, double.PositiveInfinity) : all.Where(met => met.Kind != EncounterKind.Turning)
            .Select(met => (Room(met) / (IsDelay ? Math.Exp(met.Place) : 1), met.Place))
            .Append((double.PositiveInfinity, double.NaN)).MinBy(met => met.Item1);
    }

    /// <summary>φ of the crossovers alone, without the turnings that only herald them; minus infinity where none is near.</summary>
    public double AtCrossovers()
    {
        Evaluate();
        return encounters.Where(met => met.Kind != EncounterKind.Turning).Select(met => required.Sample(met.Place).Real - Room(met))
            .DefaultIfEmpty(double.NegativeInfinity).Max();
    }

    public override ReadOnlySpan<Piece> Evaluate()
    {
        if (known != (model.Circuit.Coefficients.Point.Version, model.Mesh.Places.Length))
        {
            encounters.Clear();
            pieces.Clear();
            sources.Clear();
            crossovers.Find(kind, reach(), encounters);
            for (var (i, needed) = (0, Required); i < encounters.Count; i++)
            {
                AddPiece(i, IsDelay ? required.Sample(encounters[i].Place).Real : needed);
            }

            if (IsDelay && FarEnd() is { } end && end.Across > -reach())
            {
                pieces.Add(new(end.Place, Clearance + end.Across));
                sources.Add((end, true));
            }

            known = (model.Circuit.Coefficients.Point.Version, model.Mesh.Places.Length);
        }

        return System.Runtime.InteropServices.CollectionsMarshal.AsSpan(pieces);
    }

    public override void Differentiate(int piece, bool secondOrder, Jet jet)
    {
        var (at, isGuard) = sources[piece];
        var jets = crossovers.Probe.Differentiate(at.Place, secondOrder);
        var (toAcross, toAlong) = kind == CrossoverKind.UnitGain
            ? (Complex.One, -Complex.ImaginaryOne)
            : (-Complex.ImaginaryOne, Complex.One);
        var distance = RealJets.Part(jets.Output(1), toAcross, ref across);
        var result = isGuard
            ? RealJets.Part(jets.Output(1), toAcross * (at.IsPast == at.Across > 0 ? 1 : -1), ref along)
            : RealJets.Part(jets.Output(1), toAlong * (at.Along > 0 || IsDelay ? -1 : 1), ref along);
        var bound = isGuard ? [] : required.Differentiate(IsDelay ? at.Place : 0, secondOrder).Output(0);
        for (var i = 0; i < bound.Length; i++)
        {
            result[i] += bound[i].Real;
        }

        if (at.Kind == EncounterKind.Crossing)
        {
            FollowCrossing(result, distance, jets.Dimension);
        }

        jets.Export(result, jet);
        (jet.Value, jet.Slope, jet.Curvature) = (pieces[piece].Value, 0, 0);
        Array.Clear(jet.Mixed);
    }

    public override Verdict Verify(double tolerance, CancellationToken cancellation)
    {
        if (!base.Verify(tolerance, cancellation).Holds)
        {
            return Verdict.Broken(isProved: true);
        }

        var claim = IsDelay
            ? new MarginClaim(model.Circuit.ProbeOf(crossovers.OpenLoop, margin), kind, -tolerance, isDelay: true)
            : new MarginClaim(crossovers.Probe, kind, Required - tolerance);
        var verdict = claim.Pursue(model, cancellation);
        return double.IsInfinity(model.Bottom) ? verdict : verdict.And(PastTheTable(tolerance));
    }

    // What lies past a table's ends is judged point by point.
    public BoxClaim[]? OverBox(double level) =>
        double.IsInfinity(model.Bottom) ? [new MarginBoxClaim(NewRun(), (model.Bottom, model.Top), kind, IsDelay, level)] : null;

    public Refutation Refutation() => new MarginRefutation(NewRun(), kind, IsDelay, (model.Bottom, model.Top));

    private BoxRun NewRun() => new(model.Circuit.Circuit, [model.Circuit.Circuit.Affine(crossovers.OpenLoop, -1, 0), margin]);

    // A margin with no crossover to show it is unobserved, and a loop that is still loud at the last row may yet reach -1.
    private Verdict PastTheTable(double tolerance) =>
        kind == CrossoverKind.NegativeReal && model.EndsWithData
            && Math.Log(crossovers.Probe.Sample(model.Top).Size()) > tolerance - Required
            ? Verdict.Undecided("the loop gain at the table's last row is within the margin of 1; measure to a higher frequency")
            : Verdict.Met(isProved: double.IsFinite(Least().Margin));

    // The crossing moves with x so as to keep the distance g at 0: du = -(g_x/g_u)·dx. Along that path h has the derivatives of h - μg.
    private static void FollowCrossing(Span<double> h, ReadOnlySpan<double> g, int u)
    {
        var multiplier = h[u] / g[u];
        if (!double.IsFinite(multiplier))
        {
            return;
        }

        for (var i = 1; i < h.Length; i++)
        {
            h[i] -= multiplier * g[i];
        }

        var mixed = h.Length - u - 1;
        for (int i = 1, at = 1 + u; i < u && at < h.Length; i++)
        {
            for (var j = 1; j <= i; j++)
            {
                var (di, dj) = (-g[i] / g[u], -g[j] / g[u]);
                h[at++] += h[mixed + i] * dj + h[mixed + j] * di + h[^1] * di * dj;
            }
        }
    }

    private double Room(Encounter met) => !IsDelay ? Math.Abs(met.Along) : met.Along < 0 ? met.Along + Math.Tau : met.Along;

    // Any delay at all unsettles a loop whose gain does not end below 1.
    private Encounter? FarEnd() =>
        double.IsInfinity(model.Top) && model.Mesh.Places[^1] is var place && Math.Log(crossovers.Probe.Sample(place).Size()) is var size
            ? new(EncounterKind.End, place, size, 0, IsPast: size > 0)
            : null;

    private void AddPiece(int index, double needed)
    {
        var met = encounters[index];
        var (source, value, isGuard) = (met, needed - Room(met), false);
        if (met is { Kind: EncounterKind.Turning, IsPast: true })
        {
            return;
        }

        for (var i = Math.Max(index - 1, 0); i <= index + 1 && i < encounters.Count; i++)
        {
            var turning = encounters[i];
            var applies = turning.Kind == EncounterKind.Turning && (i == index || (turning.IsPast && met.Kind == EncounterKind.Crossing));
            if (applies && Clearance + (turning.IsPast ? 1 : -1) * Math.Abs(turning.Across) is var guard && guard < value)
            {
                (source, value, isGuard) = (turning, guard, true);
            }
        }

        pieces.Add(new(met.Place, value));
        sources.Add((source, isGuard));
    }
}
