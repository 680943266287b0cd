using System.Runtime.InteropServices;
using SemiInfinite.Model;

namespace SemiInfinite.Tracking;

/// <summary>Sweeps every constraint at the model's current point, and refines the peaks that may matter.</summary>
internal sealed class Surveyor(SemiInfiniteModel model, double tolerance)
{
    /// <summary>Differences in φ of at most this · the feasibility tolerance are noise.</summary>
    private const double NoiseShare = 0.01;

    /// <summary>A finite constraint is tightened by no more than this · the tolerance.</summary>
    private const double MaxMargin = 1e5;

    private readonly List<Constraint> constraints = model.Constraints;
    private readonly bool[] favoured = new bool[model.Constraints.Count];

    // How many more searches of each may find nothing.
    private readonly Dictionary<int, int> suspects = [];

    // The latest point at which a search of each found nothing.
    private readonly Dictionary<int, double[]> clearAt = [];
    private readonly Dictionary<int, double> margins = [];

    // At most n + 1 places carry a multiplier; the rest of each quota is for those that are about to.
    private readonly int quota = 2 * model.Variables.Count + 2;
    private readonly int totalQuota = 8 * model.Variables.Count + 64;

    private double[] ceilings = [];

    /// <summary>Peaks further than this below 0 stay at their mesh points.</summary>
    public double Depth { get; set; } = double.PositiveInfinity;

    public double Noise => NoiseOf(tolerance);

    public static double NoiseOf(double tolerance) => NoiseShare * tolerance;

    /// <summary>One constraint's highest peak or piece; NaN for a value where the constraint is undefined.</summary>
    public static Piece Highest(Constraint constraint, double tolerance)
    {
        var (peaks, highest) = (new List<Peak>(), new Piece(double.NaN, double.NegativeInfinity));
        if (!Collect(constraint, 0, NoiseOf(tolerance), peaks))
        {
            return Undefined(constraint);
        }

        var span = CollectionsMarshal.AsSpan(peaks);
        span.Sort(ByCeiling);
        for (var i = 0; i < span.Length && !(span[i].Ceiling < highest.Value); i++)
        {
            var peak = Refine(constraint, ref span[i], NoiseOf(tolerance)) is { } twin && twin.Value > span[i].Value ? twin : span[i];
            highest = peak.Value > highest.Value ? new(peak.Place, peak.Value) : highest;
        }

        return highest;
    }

    /// <summary>The values of a constraint's few highest peaks or pieces, refined, falling; one NaN where it is undefined.</summary>
    public static double[] Tops(Constraint constraint, double tolerance, int count)
    {
        var peaks = new List<Peak>();
        if (!Collect(constraint, 0, NoiseOf(tolerance), peaks))
        {
            return [double.NaN];
        }

        var span = CollectionsMarshal.AsSpan(peaks);
        span.Sort(ByCeiling);
        var tops = new List<double>();
        for (var i = 0; i < span.Length && !(tops.Count >= count && span[i].Ceiling < tops[count - 1]); i++)
        {
            tops.Add(Refine(constraint, ref span[i], NoiseOf(tolerance)) is { } twin ? Math.Max(twin.Value, span[i].Value) : span[i].Value);
            tops.Sort(static (a, b) => b.CompareTo(a));
        }

        return [.. tops.Take(count)];
    }

    /// <summary>From now on, keeps the peaks of the constraints that carry multipliers here, however many others are higher.</summary>
    public void Favour(Linearization local)
    {
        Array.Clear(favoured);
        foreach (var row in local.Rows)
        {
            favoured[row.Site.Constraint] |= row.Multiplier != 0;
        }
    }

    /// <summary>
    /// A peak that slipped through a mesh may move with x and do so again. From now on, the verifier searches this
    /// constraint at every point, unless its first so many searches find nothing.
    /// </summary>
    public void Suspect(int constraint, int patience = int.MaxValue)
    {
        if (constraints[constraint] is FunctionalConstraint { IsDiscrete: false })
        {
            suspects[constraint] = Math.Max(patience, suspects.GetValueOrDefault(constraint));
        }
    }

    public void ClearSuspects() => suspects.Clear();

    /// <summary>How far inside a finite inequality's pieces are to be kept.</summary>
    public double MarginOf(int constraint) => margins.Count == 0 ? 0 : margins.GetValueOrDefault(constraint);

    /// <summary>Aims further inside a finite inequality whose own exact test fails where its pieces pass; false at the limit.</summary>
    public bool Tighten(int constraint)
    {
        var margin = Math.Max(2 * tolerance, 10 * MarginOf(constraint));
        margins[constraint] = Math.Min(margin, MaxMargin * tolerance);
        return margin <= MaxMargin * tolerance;
    }

    /// <summary>Fills a survey, but for its point. False if something is undefined there.</summary>
    public bool Fill(Survey survey)
    {
        var peaks = survey.Peaks;
        peaks.Clear();
        (survey.Objective, survey.Violation) = (model.Objective, 0);
        for (var j = 0; j < constraints.Count; j++)
        {
            if (suspects.Count > 0 && suspects.GetValueOrDefault(j) > 0 && !survey.X.SequenceEqual(clearAt.GetValueOrDefault(j)))
            {
                var hasFound = InsertHiddenPeaks((FunctionalConstraint)constraints[j]);
                (suspects[j], clearAt[j]) = hasFound ? (int.MaxValue, []) : (suspects[j] - 1, survey.X.ToArray());
            }

            var first = peaks.Count;
            if (!Collect(constraints[j], j, NoiseOf(tolerance), peaks))
            {
                return false;
            }

            foreach (ref var peak in CollectionsMarshal.AsSpan(peaks)[first..])
            {
                peak.Value += MarginOf(j);
                survey.Violation = Math.Max(survey.Violation, peak.Value);
            }

            Trim(peaks, first, quota, survey.Violation, spareFavoured: false);
        }

        Trim(peaks, 0, totalQuota, survey.Violation, spareFavoured: true);
        for (var i = 0; i < peaks.Count; i++)
        {
            ref var peak = ref CollectionsMarshal.AsSpan(peaks)[i];
            if (MayBind(peak) && Refine(constraints[peak.Constraint], ref peak, NoiseOf(tolerance)) is { } twin)
            {
                peaks.Insert(++i, twin);
            }
        }

        foreach (ref var peak in CollectionsMarshal.AsSpan(peaks))
        {
            (survey.Violation, peak.Ceiling) = (Math.Max(survey.Violation, peak.Value), peak.Value);
        }

        Trim(peaks, 0, totalQuota, double.PositiveInfinity, spareFavoured: true);
        return double.IsFinite(survey.Objective + survey.Violation);
    }

    private static int ByCeiling(Peak a, Peak b) => a.Ceiling != b.Ceiling ? b.Ceiling.CompareTo(a.Ceiling) : a.Index - b.Index;

    private static bool Collect(Constraint constraint, int number, double noise, List<Peak> peaks)
    {
        if (constraint is FunctionalConstraint functional)
        {
            var values = functional.Sweep();
            return PeakScan.Collect(functional.Mesh, values, noise, number, peaks);
        }

        var finite = (FiniteConstraint)constraint;
        var pieces = finite.Evaluate();
        for (var i = 0; i < pieces.Length; i++)
        {
            var value = finite.IsEquality ? Math.Abs(pieces[i].Value) : pieces[i].Value;
            if (!(value < double.PositiveInfinity))
            {
                return false;
            }

            if (!double.IsNegativeInfinity(value))
            {
                var (place, isNegated) = (pieces[i].Place, value != pieces[i].Value);
                peaks.Add(new() { Constraint = number, Index = i, Place = place, Value = value, Ceiling = value, IsNegated = isNegated });
            }
        }

        return true;
    }

    private static Piece Undefined(Constraint constraint)
    {
        if (constraint is FiniteConstraint finite)
        {
            return finite.Evaluate().ToArray().First(piece => !double.IsFinite(piece.Value));
        }

        var functional = (FunctionalConstraint)constraint;
        var values = functional.Sweep().ToArray();
        var index = Array.FindIndex(values, value => !(value < double.PositiveInfinity));
        return new(functional.Mesh[index], values[index]);
    }

    /// <summary>Refines a peak, and returns its twin if it has one.</summary>
    private static Peak? Refine(Constraint constraint, ref Peak peak, double noise)
    {
        if (constraint is not FunctionalConstraint { IsDiscrete: false } functional)
        {
            return null;
        }

        var unrefined = peak;
        PeakRefiner.Refine(functional, ref peak, noise);
        return PeakRefiner.FindTwin(functional, unrefined, peak, noise);
    }

    /// <summary>
    /// Whether a peak is near enough to 0 to be worth refining, allowing it to be as far above its mesh point as a neighbour is below.
    /// </summary>
    private bool MayBind(in Peak peak) => !(2 * peak.Value - Math.Min(peak.LeftValue, peak.RightValue) < -Depth);

    private bool InsertHiddenPeaks(FunctionalConstraint constraint)
    {
        var known = Highest(constraint, tolerance).Value;
        var level = known + Math.Max(tolerance, NoiseShare * Math.Abs(known));
        var hidden = double.IsFinite(known) ? constraint.Verify(level, CancellationToken.None).Violations : [];
        foreach (var place in hidden)
        {
            constraint.Insert(place);
        }

        return hidden.Count > 0;
    }

    /// <summary>From <paramref name="first"/> on, keeps the highest peaks, the equalities, and any that may exceed a level.</summary>
    private void Trim(List<Peak> peaks, int first, int count, double level, bool spareFavoured)
    {
        var span = CollectionsMarshal.AsSpan(peaks)[first..];
        if (span.Length <= count)
        {
            return;
        }

        // Sorting the ceilings alone finds the cut, and leaves the peaks in order of position.
        Sqp.Dense.Reserve(ref ceilings, span.Length);
        for (var i = 0; i < span.Length; i++)
        {
            ceilings[i] = span[i].Ceiling;
        }

        var sorted = ceilings.AsSpan(0, span.Length);
        sorted.Sort();
        var (cut, kept) = (sorted[^count], 0);
        var ties = sorted[^count..].Count(cut);
        foreach (ref var peak in span)
        {
            if (peak.Ceiling > cut || (peak.Ceiling == cut && ties-- > 0) || peak.Ceiling > level
                || constraints[peak.Constraint] is FiniteConstraint { IsEquality: true } || (spareFavoured && favoured[peak.Constraint]))
            {
                span[kept++] = peak;
            }
        }

        CollectionsMarshal.SetCount(peaks, first + kept);
    }
}
