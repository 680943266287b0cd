using ControlDesign.FrequencyDomain;
using ControlDesign.Specs;
using ControlDesign.Stability;
using SemiInfinite.Model;

namespace ControlDesign.Analysis;

/// <summary>The crossovers of one open loop. For a stable loop, enclosures then confirm that none nearer to -1 was missed.</summary>
internal sealed class MarginAnalysis
{
    private const int MostRounds = 12;

    // What is confirmed where there is no crossover: 172 degrees, and a factor of a million.
    private const double WidestPhase = 3;
    private const double WidestGain = 13.8;

    private readonly FrequencyModel model;
    private readonly Crossovers crossovers;

    public MarginAnalysis(FrequencyModel model, int openLoop, bool isStable)
    {
        (this.model, crossovers) = (model, new(model, openLoop));
        (var onCircle, HasLeastPhase) = Find(CrossoverKind.UnitGain, isStable);
        PhaseMargins = [.. onCircle.Select(met =>
            new PhaseMargin(Math.Exp(met.Place), met.Along <= -Math.PI ? 180 : double.RadiansToDegrees(met.Along)))];
        (var onAxis, HasLeastGain) = Find(CrossoverKind.NegativeReal, isStable);
        var resolved = Math.Log(MeshWinding.RippleReach / model.Corners.Delay);
        var least = onAxis.Select(met => Math.Abs(met.Along)).DefaultIfEmpty().Min();
        onAxis.RemoveAll(met => met.Place > resolved && Math.Abs(met.Along) > least);
        GainMargins = [.. onAxis.Select(met => new GainMargin(FrequencyOf(met), Math.Exp(-met.Along)))];
    }

    public PhaseMargin[] PhaseMargins { get; }

    public GainMargin[] GainMargins { get; }

    /// <summary>Whether no smaller phase margin can have been missed.</summary>
    public bool HasLeastPhase { get; }

    /// <summary>Whether no smaller gain margin can have been missed.</summary>
    public bool HasLeastGain { get; }

    private double FrequencyOf(Encounter met) =>
        Math.Exp(met.Kind != EncounterKind.End ? met.Place : met.Place < model.Mesh.Core.Low ? double.NegativeInfinity : model.Top);

    private (List<Encounter> Found, bool IsLeast) Find(CrossoverKind kind, bool confirms)
    {
        for (var round = 1; ; round++)
        {
            var found = new List<Encounter>();
            crossovers.Find(kind, Crossovers.FullReach, found);
            found.RemoveAll(met => met.Kind == EncounterKind.Turning || Math.Abs(met.Along) > Crossovers.FullReach);
            var least = found.Select(met => Math.Abs(met.Along)).Append(kind == CrossoverKind.UnitGain ? WidestPhase : WidestGain).Min();
            var verdict = confirms ? new MarginClaim(crossovers.Probe, kind, least - 1e-6).Pursue(model, default) : Verdict.Proved;
            if (verdict.Outcome != Outcome.Broken || round == MostRounds)
            {
                return (found, verdict.Holds);
            }
        }
    }
}
