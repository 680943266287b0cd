using System.Collections.ObjectModel;
using ControlDesign.Specs;
using SemiInfinite.Model;
using static System.FormattableString;

namespace ControlDesign.Tuning;

/// <summary>Gathers the findings on each limit and plant into one result per spec, in the user's terms.</summary>
internal static class SpecResults
{
    // Limits within this of the worst count as equally tight, and the one that costs most then speaks for them.
    private const double EquallyTight = 1e-6;

    // A price is quoted for loosening φ by this much: 1% of a gain.
    private const double QuotedLoosening = 0.01;
    private const int LongestName = 60;

    /// <param name="compiled">The design, at the point in question.</param>
    /// <param name="stability">The verdict on stability there.</param>
    /// <param name="findings">One per compiled limit; null where the loop is unstable.</param>
    /// <param name="optimum">The objective, if the multipliers are prices; else NaN.</param>
    public static SpecResult[] Of(CompiledDesign compiled, Verdict stability, IReadOnlyList<ConstraintSolution?> findings, double optimum)
    {
        var specs = compiled.Design.Specs;
        var (results, next) = (new SpecResult[specs.Count], 0);
        for (var index = 0; index < results.Length; index++)
        {
            var byKey = new List<List<(CompiledLimit Limit, ConstraintSolution? Finding)>>();
            for (; next < findings.Count && compiled.Limits[next].Spec == index; next++)
            {
                var (key, signal) = (compiled.Limits[next].Limit.Key, compiled.Limits[next].Limit.Signal);
                if (byKey.Find(group => group[0].Limit.Limit.Key == key && group[0].Limit.Limit.Signal == signal) is not { } group)
                {
                    byKey.Add(group = []);
                }

                group.Add((compiled.Limits[next], findings[next]));
            }

            var name = NameOf(specs, index);
            var limits = byKey.ConvertAll(group => group.Find(entry => entry.Finding is null).Limit is { } unstable
                ? Unmeasured(compiled, unstable, stability.Holds ? unstable.Loop.Frequency.Stability.Confirm() : stability)
                : Gather(compiled, name, group, optimum));
            results[index] = new(
                specs[index], name, limits, limits[Tightest(limits.ConvertAll(limit => (-limit.Slack, limit.Multiplier)))]);
        }

        return results;
    }

    private static LimitResult Unmeasured(CompiledDesign compiled, CompiledLimit limit, Verdict stability)
    {
        var (design, (bound, unit, isUpper)) = (compiled.Design, StatedLimit.Of(compiled.SpecOf(limit), limit));
        return new()
        {
            Key = limit.Limit.Key,
            Signal = limit.Limit.Signal,
            Limit = bound,
            Unit = unit,
            IsUpperBound = isUpper,
            InHertz = design.FrequencyUnits.InHertz(design.Specs[limit.Spec], unit),
            Plant = limit.Loop.Plant.Name!,
            WorstFor = design.ByName(compiled.UnstablePoint() ?? compiled.Points[limit.Point]),
            Evidence = stability.Evidence,
            Reason = limit.Loop.Cut.Length == 0 ? stability.Reason : $"the cut diagram is not shown to be stable, as {stability.Reason}",
        };
    }

    private static string NameOf(IReadOnlyList<Spec> specs, int index)
    {
        if (specs[index].Name is { } given)
        {
            return given;
        }

        var description = specs[index].Label;
        var isShared = false;
        for (var i = 0; i < specs.Count && !isShared; i++)
        {
            isShared = i != index && (specs[i].Name ?? specs[i].Label) == description;
        }

        var name = description.Length <= LongestName ? description : description[..(LongestName - 1)] + "…";
        return isShared ? Invariant($"{name} (spec {index + 1})") : name;
    }

    private static int Tightest(List<(double Excess, double Multiplier)> candidates)
    {
        var best = 0;
        for (var i = 1; i < candidates.Count; i++)
        {
            var lead = candidates[i].Excess - candidates[best].Excess;
            best = lead > EquallyTight || (lead > -EquallyTight && candidates[i].Multiplier > candidates[best].Multiplier) ? i : best;
        }

        return best;
    }

    private static LimitResult Gather(
        CompiledDesign compiled, string name, List<(CompiledLimit Limit, ConstraintSolution? Finding)> group, double optimum)
    {
        var design = compiled.Design;
        var (verdict, multiplier, candidates) = (Verdict.Proved, 0.0, new List<(double Excess, double Multiplier)>(group.Count));
        foreach (var (limit, found) in group)
        {
            verdict = verdict.And(limit.IsOnAFit ? limit.Loop.Fitted.Temper(found!.Verdict) : found!.Verdict);
            candidates.Add((found.Worst.Value, found.Multiplier));
            multiplier += found.Multiplier;
        }

        var tightest = Tightest(candidates);
        var (worst, reading) = WorstValue(group, tightest);
        var (active, perLimit) = (new List<(string Plant, double Place)>(), 0.0);
        foreach (var (limit, found) in group)
        {
            foreach (var point in found!.Active)
            {
                // A gain bound moves in proportion along its whole length, so its unit is the same everywhere.
                var there = limit.Limit.Read(new(point.Place, found.Worst.Value));
                perLimit += point.Multiplier * (reading.Unit == "ratio" ? reading : there).ExcessPerLimit;
                active.Add((limit.Loop.Plant.Name!, there.At));
            }
        }

        // The least slope that a reading can have only says which side its limit is on.
        perLimit = Math.Abs(perLimit) < 1e-290 ? 0 : perLimit;
        var price = double.IsNaN(optimum) ? double.NaN : design.IsMaximizing ? 0 - perLimit : perLimit;
        var inHertz = design.FrequencyUnits.InHertz(design.Specs[worst.Spec], reading.Unit);
        var objectiveScale = (design.Objective as Parameter)?.Notation?.Unit.Scale ?? 1;
        return new()
        {
            Key = worst.Limit.Key,
            Signal = worst.Limit.Signal,
            Satisfied = verdict.Holds,
            Evidence = verdict.Evidence,
            Reason = verdict.Reason,
            Value = verdict.Outcome == Outcome.Unknown ? double.NaN : reading.Value,
            Limit = reading.Limit,
            Unit = reading.Unit,
            IsUpperBound = reading.ExcessPerLimit < 0,
            InHertz = inHertz,
            Slack = verdict.Outcome == Outcome.Unknown ? double.NaN : -candidates[tightest].Excess,
            WorstAt = reading.At,
            PlaceUnit = reading.AtUnit,
            ActiveAt = PlacesOf(active),
            Marks = active.Count > 0 ? active : [(worst.Loop.Plant.Name!, reading.At)],
            Plant = worst.Loop.Plant.Name!,
            WorstFor = design.ByName(compiled.Points[worst.Point]),
            Multiplier = multiplier,
            Price = price,
            ShownPrice = price * (inHertz && reading.Unit == "rad/s" ? Math.Tau : 1) / objectiveScale,
            Explanation = double.IsFinite(price) && price != 0 && !BoundsTheObjective(design, worst.Spec)
                ? Explain(design, name, worst, reading, Loosening(reading, perLimit / multiplier), price, optimum)
                : null,
        };
    }

    private static ReadOnlyCollection<double> PlacesOf(List<(string Plant, double Place)> marks)
    {
        var places = new List<double>(marks.Count);
        foreach (var (_, place) in marks)
        {
            if (!double.IsNaN(place) && places.BinarySearch(place) is < 0 and var after)
            {
                places.Insert(~after, place);
            }
        }

        return places.AsReadOnly();
    }

    // A settling time, unlike a gain, need not be longest on the plant whose φ is highest.
    private static (CompiledLimit Limit, Reading Reading) WorstValue(
        List<(CompiledLimit Limit, ConstraintSolution? Finding)> group, int tightest)
    {
        var (worst, reading) = (group[tightest].Limit, group[tightest].Limit.Limit.Read(group[tightest].Finding!.Worst));
        var side = reading.ExcessPerLimit < 0 ? 1 : -1;
        foreach (var (limit, finding) in group.Count > 1 ? group : [])
        {
            var other = limit.Limit.Read(finding!.Worst);
            if (other.Limit == reading.Limit && side * (other.Value - reading.Value) > EquallyTight * Math.Abs(reading.Limit))
            {
                (worst, reading) = (limit, other);
            }
        }

        return (worst, reading);
    }

    // As with max = "gamma", where loosening the limit would only restate the objective.
    private static bool BoundsTheObjective(Design design, int spec) =>
        design.Specs[spec].IsAboutTheLoop
            && Array.Exists(design.Specs[spec].Variables, own => own is Parameter && design.Objective!.Variables().Contains(own));

    // Never more than a small share of the limit, past which a slope says little.
    private static double Loosening(Reading reading, double excessPerLimit)
    {
        var most = reading.Limit == 0 ? double.MaxValue : 0.05 * Math.Abs(reading.Limit);
        return Math.CopySign(Math.Min(QuotedLoosening / Math.Abs(excessPerLimit), most), -excessPerLimit);
    }

    private static string Explain(Design design, string name, CompiledLimit of, Reading reading, double step, double price, double optimum)
    {
        var (limit, change, inHertz) = (of.Limit, price * step, design.FrequencyUnits.InHertz(design.Specs[of.Spec], reading.Unit));
        var size = optimum == 0 ? Invariant($"{Math.Abs(change):G2}") : UnitText.Percent(Math.Abs(change / optimum));
        var looser = UnitText.Quantity(reading.Limit + step, reading.Unit, inHertz: inHertz);
        var now = UnitText.Quantity(reading.Limit, reading.Unit, inHertz: inHertz);
        return $"Allowing {limit.Key} {looser} instead of {now}{(limit.Signal is null ? "" : $" at {limit.Signal}")} in '{name}' "
            + $"{(change > 0 ? "raises" : "lowers")} {design.Objective} by about {size}.";
    }
}
