using ControlDesign.Ranges;
using ControlDesign.Response;
using ControlDesign.Specs;
using Sqp;

namespace ControlDesign.Tuning;

/// <summary>How a proof over the ranges ended.</summary>
/// <param name="Outcome">The outcome.</param>
/// <param name="Point">Where the claim fails, if it does.</param>
/// <param name="Reason">Why there is no proof, as a clause; null if there is one, or none was to be expected.</param>
internal sealed record ProofEnd(BoxOutcome Outcome, double[]? Point = null, string? Reason = null)
{
    public static ProofEnd Proved { get; } = new(BoxOutcome.Proved);
}

/// <summary>Proofs over band and box together, for a design with given parameters.</summary>
internal sealed class RangeProof(Terrain terrain, Effort effort)
{
    /// <summary>
    /// The work that one claim may take over all its plants, as <see cref="Boxes.BoxRun.Work"/> counts it: about a second.
    /// </summary>
    public const long Budget = 120_000_000;

    private readonly Design design = terrain.Design;
    private readonly Lazy<List<Cell>> cells = new(() => Cell.Covering(terrain.Design, terrain.Values, [.. terrain.Design.Ranges]));

    /// <summary>The loops of a cell that must be stable: round each plant, and each cut diagram that a spec is judged on.</summary>
    public static IEnumerable<LoopModel> LoopsOf(Cell cell) => cell.Design.Diagram.Plants.Select(cell.LoopRound).SelectMany(loop =>
        cell.Design.Specs.Where(spec => spec.Opened.Length > 0 && cell.Design.PlantsOf(spec).Contains(loop.Plant))
            .Select(spec => spec.ViewOf(loop)).Prepend(loop));

    /// <summary>That no root crosses the axis in a cell that has a stable point.</summary>
    public ProofEnd OfStability()
    {
        var end = Run(
            cell => LoopsOf(cell).Select(loop =>
                (loop, (BoxClaim[]?)[new NonzeroClaim(Characteristic.Of(loop), (loop.Frequency.Bottom, loop.Frequency.Top))])),
            point => !terrain.At(point).IsStable,
            Budget);
        if (end.Outcome != BoxOutcome.Proved)
        {
            return end;
        }

        // With one cell, the nominal point has its own verdict.
        foreach (var point in cells.Value.Count > 1 ? cells.Value.Select(cell => cell.Middle) : [])
        {
            if (terrain.StabilityAt(point) is var verdict && verdict != SemiInfinite.Model.Verdict.Proved)
            {
                return verdict.Holds ? new(BoxOutcome.Open, Reason: verdict.Reason) : new(BoxOutcome.Fails, point);
            }
        }

        return design.Diagram.Plants.Any(plant => plant.Data is not null)
            ? new(BoxOutcome.Open, Reason: "a table says nothing beyond its ends")
            : end;
    }

    /// <summary>That a limit is at most a level.</summary>
    public ProofEnd Of(Track track, double level, long budget = Budget) => !design.Specs[track.Spec].CanBeEnclosed
        ? new(BoxOutcome.Open)
        : Run(
            cell => cell.Design.Specs[track.Spec] is var spec
                ? cell.Design.PlantsOf(spec).Select(plant => spec.ViewOf(cell.LoopRound(plant)))
                    .Select(loop => (loop, (spec.Compile(loop).ElementAtOrDefault(track.Limit)?.Constraint as IOverBox)?.OverBox(level)))
                : [],
            point => terrain.Passes(point, track, level),
            budget);

    /// <summary>That no point has a worse objective than a site has, where that is one peak and parameters.</summary>
    public ProofEnd OfObjective(Site worst)
    {
        var (track, named) = (new Track(TrackKind.Objective), design.Objective!.Variables().Where(variable => variable is not Parameter));
        if (named.ToArray() is not [MetricVariable { Kind: MetricKind.Peak }])
        {
            return new(BoxOutcome.Open);
        }

        var level = worst.Tops.TakeLast(design.Diagram.Plants.Count).Max() + 1e-5;
        return Run(
            cell => cell.Design.Diagram.Plants.Select(cell.LoopRound).Select(loop =>
                (loop, GainConstraint.PeakOf(loop.Frequency, cell.Design.Objective!.Variables().OfType<MetricVariable>().Single().Of)
                    .OverBox(level))),
            point => terrain.At(point)[track] > worst[track],
            Budget / 4) with
        { Reason = null };
    }

    private ProofEnd Run(Func<Cell, IEnumerable<(LoopModel Loop, BoxClaim[]? Claims)>> claimsOf, Func<double[], bool> fails, long budget)
    {
        var (spent, failure) = (0L, (double[]?)null);
        try
        {
            foreach (var cell in cells.Value)
            {
                foreach (var (loop, claims) in claimsOf(cell))
                {
                    foreach (var claim in claims ?? throw new InputException("no enclosure suits it"))
                    {
                        var outcome = new BoxCover(claim, values => fails(failure = cell.PointWith(values)), effort.Cancellation)
                            .Run(Box.Of(claim.Run.Variables), loop.Frequency.Mesh.Core, budget - spent);
                        spent += claim.Run.Work;
                        if (outcome != BoxOutcome.Proved)
                        {
                            return outcome == BoxOutcome.Fails ? new(outcome, failure)
                                : new(outcome, Reason: outcome == BoxOutcome.Open
                                    ? "some part of the box cannot be enclosed"
                                    : "its proof ran out of budget; fewer or narrower ranges would finish");
                        }
                    }
                }
            }
        }
        catch (Exception error) when (error is InputException or StateSpace.DelaySpansSamplesException && failure is null)
        {
            return new(
                BoxOutcome.Open, Reason: (error as InputException)?.Cause ?? "a cut diagram's delay crosses a whole number of samples");
        }

        return ProofEnd.Proved;
    }
}
