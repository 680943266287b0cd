using System.Numerics;
using ControlDesign.Ranges;
using ControlDesign.Tests.Support;
using ControlDesign.Tuning;
using SemiInfinite;

namespace ControlDesign.Tests.Ranges;

/// <summary>
/// Seeded loops with a gain, a resonance and a delay in ranges, against dense sampling and climbing that share no code with the library.
/// </summary>
public class RandomRangeTests
{
    private static readonly Tf S = Tf.S;

    [Fact]
    public void NoPointBreaksAProvedSpecAndNoProofCoversABrokenOne()
    {
        var proved = 0;
        foreach (var trial in Enumerable.Range(0, 36).Select(seed => new Trial(seed)).Where(trial => trial.IsStableOnAGrid))
        {
            var loop = trial.Loop;
            (Func<double, Spec> Limit, Func<double[], double> Measure)[] kinds =
            [
                (limit => Spec.MaxGain(loop.S, limit), q => trial.Peak(q, open => 1 / (1 + open))),
                (limit => Spec.MaxGain(Tf.Stack(loop.S, 2 * loop.T), limit),
                    q => trial.Peak(q, open => Math.Sqrt(1 + 4 * open.Magnitude * open.Magnitude) / (1 + open))),
                (limit => Spec.Margins(phaseDegrees: 1 / limit), q => 1 / trial.PhaseMargin(q)),
            ];
            var (spec, measure) = kinds[trial.Seed % kinds.Length];
            var worst = trial.Highest(measure);
            var (loose, tight) = (new Design(loop).Require(spec(1.002 * worst)), new Design(loop).Require(spec(0.9999 * worst)));
            var result = loose.Check();

            // The proof alone, with no search to find the point for it.
            var end = new RangeProof(new(tight, []), Effort.Unlimited).Of(new(TrackKind.Limit, 0), 1e-7);

            Assert.Equal((trial.Seed, BoxOutcome.Fails), (trial.Seed, end.Outcome));
            var found = measure([.. trial.Ranges.Select(range => result.Specs[0].Tightest.WorstFor[range.Name])]);
            Assert.True(
                found >= worst * (1 - 1e-5) && (result.IsMet || found > 1.001 * worst), $"seed {trial.Seed}: {found} against {worst}");
            proved += result.IsMet && result.Specs[0].Evidence == Evidence.Proved && result.Robust!.StabilityEvidence == Evidence.Proved
                ? 1
                : 0;
        }

        Assert.InRange(proved, 18, 36);
    }

    [Fact]
    public void TheRangeMarginIsWhereAnIndependentCountFirstFindsARoot()
    {
        var unstable = 0;
        foreach (var trial in Enumerable.Range(100, 24).Select(seed => new Trial(seed, boldness: 4)))
        {
            var robust = new Design(trial.Loop).Check().Robust!;
            var margin = Math.Min(robust.RangeMargin, 1);

            Assert.True(
                margin == 0 || trial.Grid(5).All(point => trial.IsStable(trial.Scaled(point, 0.999 * margin))), $"seed {trial.Seed}");
            Assert.Equal(robust.RangeMargin > 1, robust.Stable);
            if (robust.UnstableFor is { } point)
            {
                Assert.False(trial.IsStable([.. trial.Ranges.Select(range => point[range.Name])]), $"seed {trial.Seed}");
                unstable++;
            }
        }

        Assert.InRange(unstable, 4, 20);
    }

    private sealed class Trial
    {
        private readonly double damping, share, kp, ki;

        public Trial(int seed, double boldness = 1)
        {
            var random = new Random(Seed = seed);
            (damping, share, kp) =
                (random.LogUniform(0.01, 0.3), random.LogUniform(0.02, 0.5) * (random.Next(2) - 0.5), boldness * random.LogUniform(0.2, 1));
            ki = kp * random.LogUniform(0.1, 0.6);
            Ranges = [Draw("k", 1, 1.5), Draw("wn", random.LogUniform(1, 8), 2.5), Draw("delay", random.LogUniform(0.05, 0.6), 2)];
            var (k, wn, delay) = (Ranges[0], Ranges[1], Ranges[2]);
            Loop = new(
                k * Tf.Exp(-delay * S) * (1 / (S + 1) + share * wn * wn / (S * S + 2 * damping * wn * S + wn * wn) / (S + 1)), kp + ki / S);

            RangedValue Draw(string name, double low, double widest) =>
                RangedValue.Uncertain(name, low, low * random.LogUniform(1.05, widest));
        }

        public int Seed { get; }

        public RangedValue[] Ranges { get; }

        public FeedbackLoop Loop { get; }

        public bool IsStableOnAGrid => Grid(4).All(IsStable);

        public IEnumerable<double[]> Grid(int side) => Enumerable.Range(0, side * side * side)
            .Select(at => Ranges.Select((range, i) => double.Lerp(range.Min, range.Max, at / (int)Math.Pow(side, i) % side / (side - 1.0)))
                .ToArray());

        public double[] Scaled(double[] point, double factor) =>
            [.. Ranges.Select((range, i) => double.Lerp(range.Start, point[i], factor))];

        public bool IsStable(double[] q) =>
            BruteForce.UnstableRoots(s => s * (s + 1) * Resonance(s, q) + Numerator(s, q), 4, Frequencies(q, 1e-6, 1e4)) == 0;

        public double Peak(double[] q, Func<Complex, Complex> closed) =>
            BruteForce.Maximum(frequency => closed(Open(new(0, frequency), q)).Magnitude, Frequencies(q, 1e-4, 1e2));

        public double PhaseMargin(double[] q) =>
            BruteForce.Roots(frequency => Open(new(0, frequency), q).Magnitude - 1, Frequencies(q, 1e-4, 1e2))
            .Min(frequency => Math.Abs(double.RadiansToDegrees((-Open(new(0, frequency), q)).Phase)));

        /// <summary>From the best few points of a grid, by steps along each range that halve when none helps.</summary>
        public double Highest(Func<double[], double> measure) => Grid(4).OrderByDescending(measure).Take(2).Max(point =>
        {
            var best = measure(point);
            for (var step = 0.15; step > 2e-4;)
            {
                var next = Enumerable.Range(0, 6).Select(move => point.Select((value, i) => i != move / 2 ? value
                    : Math.Clamp(value + (move % 2 - 0.5) * 2 * step * (Ranges[i].Max - Ranges[i].Min), Ranges[i].Min, Ranges[i].Max))
                        .ToArray())
                    .Where(other => !other.SequenceEqual(point)).Select(other => (Value: measure(other), other))
                        .MaxBy(other => other.Value);
                (best, point, step) = next.Value > best ? (next.Value, next.other, step) : (best, point, step / 2);
            }

            return best;
        });

        private double[] Frequencies(double[] q, double low, double high) =>
            [.. BruteForce.Grid(low, high, 200, []).Concat(Enumerable.Range(-40, 81).Select(k => q[1] * Math.Exp(damping * k / 10)))
                .Order()];

        private Complex Resonance(Complex s, double[] q) => s * s + 2 * damping * q[1] * s + q[1] * q[1];

        private Complex Numerator(Complex s, double[] q) =>
            q[0] * Complex.Exp(-q[2] * s) * (Resonance(s, q) + share * q[1] * q[1]) * (kp * s + ki);

        private Complex Open(Complex s, double[] q) => Numerator(s, q) / (s * (s + 1) * Resonance(s, q));
    }
}
