using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using ControlDesign.Tuning;
using Sqp;

namespace ControlDesign.Figures;

/// <summary>The loops that all figures of a result show for its box: those that it was judged at, and a fixed sample.</summary>
internal sealed class BoxCases
{
    // Beside a first look at the box, about so many points are taken from a close one.
    private const int Scattered = 24;

    // With several plants, the sample is thinned to about so many loops.
    private const int MostCases = 160;

    private static readonly ConditionalWeakTable<DesignResult, BoxCases> Known = [];

    private readonly DesignResult result;
    private readonly ConcurrentDictionary<string, Lazy<Case>> frozen = [];
    private readonly ConcurrentDictionary<Case, double> clearances = [];

    private BoxCases(DesignResult result)
    {
        this.result = result;
        var (ranges, plants) = (result.Design.Ranges, result.Design.Diagram.Plants);
        var shares = BoxSamples.Few(ranges.Count).Concat(ResultFigures.Spread([.. BoxSamples.Many(ranges.Count)], Scattered));
        var points = result.Robust!.Points.Concat(shares.Select(share => BoxSamples.ValuesAt(ranges, share))).DistinctBy(Key);
        var pairs = ResultFigures.Spread([.. points.SelectMany(point => plants.Select(plant => (point, plant)))], MostCases);
        var limits = result.Specs.SelectMany(spec => spec.Limits).Where(limit => limit.WorstFor.Count > 0);
        Case[] cases =
        [
            .. pairs.Select(pair => TryAt(pair.point, pair.plant.Name!)).OfType<Case>()
                .Union(limits.Select(limit => At(PointOf(limit.WorstFor), limit.Plant))),
        ];
        var unstable = result.Robust.UnstableFor is { } found
            ? plants.Select(plant => At(PointOf(found), plant.Name!)).FirstOrDefault(at => !IsStable(at))
            : null;
        Sample = unstable is null ? cases : [.. cases.Union([unstable])];
        Parallel.ForEach(Sample, at => Clearance(at));
        LeastRobust = unstable ?? Sample.MinBy(Clearance)!;
    }

    public IReadOnlyList<Case> Sample { get; }

    /// <summary>The destabilising point, or else the loop of the sample whose det(I + L) comes nearest to 0.</summary>
    public Case LeastRobust { get; }

    public static BoxCases Of(DesignResult result) => Known.GetValue(result, own => new(own));

    /// <summary>The same loop at the same point is always an equal case.</summary>
    public Case At(double[] point, string plant)
    {
        var first = frozen.GetOrAdd(Key(point), _ => new(() =>
        {
            var design = result.Design.At(point);
            return new(design, design.Diagram.Plants[0], result.Values) { Point = result.Design.ByName(point) };
        })).Value;
        return first with { Plant = first.Design.Diagram.Plants.First(own => own.Name == plant) };
    }

    /// <summary>Null where a formula of the design is undefined.</summary>
    public Case? TryAt(double[] point, string plant)
    {
        try
        {
            return At(point, plant);
        }
        catch (InputException)
        {
            return null;
        }
    }

    public double[] PointOf(IReadOnlyDictionary<string, double> byName) => [.. result.Design.Ranges.Select(range => byName[range.Name])];

    /// <summary>Whether it is shown to be.</summary>
    public bool IsStable(Case at) => Clearance(at) >= 0;

    private static string Key(double[] point) => string.Join(' ', point.Select(BitConverter.DoubleToInt64Bits));

    // The least size of det(I + L); -1 unless the loop is shown to be stable.
    private double Clearance(Case at) => clearances.GetOrAdd(at, static own =>
    {
        try
        {
            var model = own.Model().Frequency;
            return !model.Stability.Confirm().Holds ? -1 : new FrequencyTrace(model).Values(model.Circuit.ReturnDifference)
                .Select(value => value.Magnitude).Where(double.IsFinite).DefaultIfEmpty(1).Min();
        }
        catch (InputException)
        {
            return -1;
        }
    });
}
