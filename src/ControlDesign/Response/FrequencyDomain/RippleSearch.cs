using ControlDesign.Numerics;
using ControlDesign.Stability;
using SemiInfinite.Model;
using static System.FormattableString;

namespace ControlDesign.FrequencyDomain;

/// <summary>
/// Searches where a proof left a constraint open and a delay spins too fast for the mesh. The mesh follows what changes slowly, so beside
/// each of its points it is enough to follow the delays through one common period.
/// </summary>
internal static class RippleSearch
{
    private const int MostMultiple = 400, MostSamples = 1_000_000, Refinements = 40;

    // Samples are this many radians of all the delays together apart.
    private const double Step = 0.4;

    // A peak is refined if its sample is within this of the tolerance.
    private const double Promising = 0.5;

    // Past this many radians, rounding in the frequency itself scrambles a delay's angle.
    private const double Resolvable = 1e11;

    public static Verdict Run(FunctionalConstraint constraint, List<(double Low, double High)> open, List<double> delays, double tolerance)
    {
        var (total, units) = (delays.Sum(), Commensurate.Of(delays, MostMultiple).Units);
        var period = units is [var unit] ? Math.Tau / unit : double.PositiveInfinity;
        var (places, violations, samples) = (constraint.Mesh.ToArray(), new List<double>(), 0.0);
        for (var i = 1; i < places.Length && violations.Count == 0; i++)
        {
            var (from, to) = (Math.Exp(places[i - 1]), Math.Exp(places[i]));
            if ((to - from) * total <= MeshWinding.RippleStep || !open.Exists(gap => gap.Low < places[i] && gap.High > places[i - 1]))
            {
                continue;
            }

            var count = Math.Ceiling(Math.Min(to - from, 1.1 * period) * total / Step);
            if ((samples += count) > MostSamples || (from * total > Resolvable && samples == count))
            {
                return Verdict.Undecided(
                    Invariant($"from {from:G4} rad/s a delay spins too fast to follow; end the band there, or add a filter"));
            }

            if (from * total <= Resolvable)
            {
                Scan(constraint, from, Math.Min(to - from, 1.1 * period) / count, (int)count, tolerance, violations);
            }
        }

        return violations.Count == 0 ? Verdict.Met(isProved: false) : Verdict.Broken(isProved: false, violations);
    }

    private static void Scan(
        FunctionalConstraint constraint, double from, double step, int count, double tolerance, List<double> violations)
    {
        var (before, here) = (double.NegativeInfinity, At(from));
        for (var k = 0; k <= count && violations.Count < SemiInfinite.Verification.SampledSearch.MaxViolations; k++)
        {
            var after = k < count ? At(from + (k + 1) * step) : double.NegativeInfinity;
            if (here >= before && here >= after && here > tolerance - Promising)
            {
                var (low, high) = (from + Math.Max(k - 1, 0) * step, from + Math.Min(k + 1, count) * step);
                for (var round = 0; round < Refinements; round++)
                {
                    (low, high) = constraint.Sample(Math.Log((low + high) / 2)).Slope > 0
                        ? ((low + high) / 2, high)
                        : (low, (low + high) / 2);
                }

                violations.AddRange(
                    ((double[])[low, from + k * step]).Where(frequency => At(frequency) > tolerance).Take(1).Select(w => Math.Log(w)));
            }

            (before, here) = (here, after);
        }

        double At(double frequency) => constraint.Sample(Math.Log(frequency)).Value;
    }
}
