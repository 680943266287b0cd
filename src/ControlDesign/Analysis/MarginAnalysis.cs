using ControlDesign.FrequencyDomain;
using ControlDesign.Proofs;
using ControlDesign.Stability;

namespace ControlDesign.Analysis;

/// <summary>The crossovers of one open loop. For a stable loop, enclosures then confirm that none nearer to -1 was missed.</summary>
internal sealed class MarginAnalysis
{
    private const int MostRounds = 4;

    // What is confirmed where there is no crossover: 172 degrees, and a factor of a million.
    private const double WidestPhase = 3;
    private const double WidestGain = 13.8;

    private readonly FrequencyModel model;
    private readonly Crossovers crossovers;

    public MarginAnalysis(FrequencyModel model, int openLoop, bool isStable)
    {
        (this.model, crossovers) = (model, new(model, openLoop));
        PhaseMargins = [.. Find(CrossoverKind.UnitGain, isStable).Select(met =>
            new PhaseMargin(Math.Exp(met.Place), met.Along <= -Math.PI ? 180 : double.RadiansToDegrees(met.Along)))];
        var onAxis = Find(CrossoverKind.NegativeReal, isStable);
        var resolved = Math.Log(MeshWinding.RippleReach / model.Stability.Delay);
        var least = onAxis.Select(met => Math.Abs(met.Along)).DefaultIfEmpty().Min();
        onAxis.RemoveAll(met => met.Place > resolved && Math.Abs(met.Along) > least);
        GainMargins = [.. onAxis.Select(met => new GainMargin(FrequencyOf(met), Math.Exp(-met.Along)))];
    }

    public PhaseMargin[] PhaseMargins { get; }

    public GainMargin[] GainMargins { get; }

    private double FrequencyOf(Encounter met) =>
        Math.Exp(met.Kind != EncounterKind.End ? met.Place : met.Place < model.Mesh.Core.Low ? double.NegativeInfinity : model.Top);

    private List<Encounter> Find(CrossoverKind kind, bool confirms)
    {
        for (var round = 1; ; round++)
        {
            var found = new List<Encounter>();
            crossovers.Find(kind, Crossovers.FullReach, found);
            found.RemoveAll(met => met.Kind == EncounterKind.Turning || Math.Abs(met.Along) > Crossovers.FullReach);
            var least = found.Select(met => Math.Abs(met.Along)).Append(kind == CrossoverKind.UnitGain ? WidestPhase : WidestGain).Min();
            if (!confirms || round == MostRounds
                || new MarginClaim(crossovers.Probe, kind, least - 1e-6).Pursue(model, default).Violations.Count == 0)
            {
                return found;
            }
        }
    }
}
