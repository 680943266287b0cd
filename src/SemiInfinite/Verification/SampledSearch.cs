using System.Runtime.InteropServices;
using SemiInfinite.Model;
using SemiInfinite.Tracking;

namespace SemiInfinite.Verification;

/// <summary>Verification for a constraint that has no enclosure: a dense search between the mesh points, with every peak refined.</summary>
internal static class SampledSearch
{
    /// <summary>The solver learns enough from the worst few.</summary>
    public const int MaxViolations = 32;

    /// <summary>A larger threshold is a level to test against, and says nothing of how well peaks must be refined.</summary>
    private const double MostTolerance = 1e-7;

    /// <summary>Shifts the new samples within their cells, so that no period of the mesh is one of theirs.</summary>
    private const double GoldenRatio = 0.6180339887498949;

    /// <summary>Searches with <paramref name="density"/> new samples in each mesh cell. A discrete mesh is checked exactly.</summary>
    public static Verdict Verify(FunctionalConstraint constraint, double tolerance, CancellationToken cancellation, int density = 4)
    {
        var (places, values) = SampleDensely(constraint, constraint.IsDiscrete ? 0 : density, cancellation);
        var (peaks, noise) = (new List<Peak>(), Surveyor.NoiseOf(Math.Min(Math.Abs(tolerance), MostTolerance)));
        if (!PeakScan.Collect(places, values, noise, 0, peaks))
        {
            return Verdict.Broken(isProved: false, [places[Array.FindIndex(values, value => !(value < double.PositiveInfinity))]]);
        }

        foreach (ref var peak in constraint.IsDiscrete ? [] : CollectionsMarshal.AsSpan(peaks))
        {
            var unrefined = peak;
            PeakRefiner.Refine(constraint, ref peak, noise);
            peak = PeakRefiner.FindTwin(constraint, unrefined, peak, noise) is { } twin && twin.Value > peak.Value ? twin : peak;
        }

        var violations = peaks.Where(peak => !(peak.Value <= tolerance)).Select(peak => new Piece(peak.Place, peak.Value));
        var verdict = Conclude(violations, isProved: constraint.IsDiscrete);
        return cancellation.IsCancellationRequested ? verdict.And(Verdict.Undecided("its search was cancelled")) : verdict;
    }

    /// <summary>The verdict that these violations, if any, amount to, from a search that covered everything.</summary>
    public static Verdict Conclude(IEnumerable<Piece> violations, bool isProved)
    {
        double[] places = [.. violations.OrderByDescending(piece => piece.Value).Take(MaxViolations).Select(piece => piece.Place)];
        return places.Length == 0 ? Verdict.Met(isProved) : Verdict.Broken(isProved, places);
    }

    private static (double[] Places, double[] Values) SampleDensely(
        FunctionalConstraint constraint, int density, CancellationToken cancellation)
    {
        var known = constraint.Sweep().ToArray();
        var mesh = constraint.Mesh.ToArray();
        var (places, values) = (new List<double>(mesh.Length * (density + 1)), new List<double>(mesh.Length * (density + 1)));
        for (var i = 0; i < mesh.Length; i++)
        {
            places.Add(mesh[i]);
            values.Add(known[i]);
            var offset = 0.25 + i * GoldenRatio % 1 / 2;
            for (var k = 0; k < density && i + 1 < mesh.Length && !cancellation.IsCancellationRequested; k++)
            {
                var place = mesh[i] + (mesh[i + 1] - mesh[i]) * (k + offset) / density;
                if (place > places[^1] && place < mesh[i + 1])
                {
                    places.Add(place);
                    values.Add(constraint.Sample(place).Value);
                }
            }
        }

        return ([.. places], [.. values]);
    }
}
