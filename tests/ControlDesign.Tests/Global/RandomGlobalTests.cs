using System.Numerics;
using ControlDesign.Tests.Support;
using SemiInfinite;

namespace ControlDesign.Tests.Global;

/// <summary>Seeded PI loops with a resonance and a delay, against a grid that shares no code with the library, and many starts.</summary>
public class RandomGlobalTests
{
    private const double Widest = 6;
    private const int Side = 44, Frequencies = 2500;

    private static readonly Tf S = Tf.S;

    [Fact]
    public void NeitherADenseGridNorManyStartsBeatAProvedBound()
    {
        var (bounded, ruledOut) = (0, 0);
        foreach (var trial in Enumerable.Range(0, 20).Select(seed => new Trial(seed)))
        {
            var result = trial.Design.Tune(new() { Global = true, Gap = 0.01 });
            var (global, sign) = (result.Global!, trial.Design.IsMaximizing ? -1 : 1);
            var started = trial.Design.Tune(new() { Starts = 4, Seed = trial.Seed });
            var best = trial.CostsOnAGrid().Append(started.IsMet ? sign * started.Objective : double.PositiveInfinity).Min();

            Assert.True(
                best >= sign * global.Bound - 1e-4 * Math.Abs(best) || double.IsInfinity(best), $"seed {trial.Seed}: {best}, {global}");
            if (global.Evidence == Evidence.Proved)
            {
                Assert.True(result.IsMet ? global.Gap <= 0.01 : double.IsInfinity(best), $"seed {trial.Seed}: {best}, {global}");
                (bounded, ruledOut) = result.IsMet ? (bounded + 1, ruledOut) : (bounded, ruledOut + 1);
            }
        }

        Assert.True(bounded >= 12 && ruledOut >= 2, $"{bounded} bounded and {ruledOut} ruled out");
    }

    private sealed class Trial
    {
        private readonly double[] omegas = [.. Enumerable.Range(0, Frequencies).Select(k => 1e-4 * Math.Pow(2e6, k / (Frequencies - 1.0)))];
        private readonly Complex[] plant;
        private readonly double leastKi, peak, phase;

        public Trial(int seed)
        {
            var random = new Random(Seed = seed);
            var (delay, wn, damping) = (random.LogUniform(0.1, 1), random.LogUniform(1, 6), random.LogUniform(0.05, 0.5));
            var share = random.LogUniform(0.1, 1) * (random.Next(2) - 0.5);
            (leastKi, peak, phase) = (random.LogUniform(0.1, 3), 1.2 + random.NextDouble(), 40 + 30 * random.NextDouble());
            plant = [.. omegas.Select(omega => new Complex(0, omega))
                .Select(s => Complex.Exp(-delay * s) * (1 + share * wn * wn / (s * s + 2 * damping * wn * s + wn * wn)) / (s + 1))];
            var (kp, ki) = (new Parameter("kp", start: -0.5, min: -2, max: Widest), new Parameter("ki", leastKi, leastKi, Widest));
            var loop =
                new FeedbackLoop(Tf.Delay(delay) * (1 + share * wn * wn / (S * S + 2 * damping * wn * S + wn * wn)) / (S + 1), kp + ki / S);
            Design = (Seed % 3) switch
            {
                0 => new Design(loop).Require(Spec.MaxGain(loop.S, peak)).Maximize(ki),
                1 => new Design(loop).Require(Spec.Margins(phaseDegrees: phase)).Require(Spec.MaxGain(loop.S, 2 * peak))
                    .Maximize(ki + 0.2 * kp),
                _ => new Design(loop).Minimize(Metric.Peak(loop.S)),
            };
        }

        public int Seed { get; }

        public Design Design { get; }

        public IEnumerable<double> CostsOnAGrid() =>
            from i in Enumerable.Range(0, Side)
            from j in Enumerable.Range(0, Side)
            select Cost(double.Lerp(-2, Widest, Math.Pow(i / (Side - 1.0), 0.8)), leastKi * Math.Pow(Widest / leastKi, j / (Side - 1.0)));

        // The plant is stable, so the loop is if 1 + L turns from the integrator's -90 degrees to 0.
        private double Cost(double kp, double ki)
        {
            var (turns, nearest, margin, last) = (0, double.PositiveInfinity, 180.0, Complex.Zero);
            for (var k = 0; k < Frequencies; k++)
            {
                var open = plant[k] * new Complex(kp, -ki / omegas[k]);
                nearest = Math.Min(nearest, Square(1 + open));
                if (k > 0 && open.Imaginary > 0 != last.Imaginary > 0 && open.Real < -1)
                {
                    turns += open.Imaginary > 0 ? 1 : -1;
                }

                if (k > 0 && Square(open) > 1 != Square(last) > 1)
                {
                    margin = Math.Min(margin, Math.Min(Math.Abs((-open).Phase), Math.Abs((-last).Phase)) * 180 / Math.PI);
                }

                last = open;
            }

            // A grid of frequencies reads a peak low, by less than this share.
            var highest = 1.002 / Math.Sqrt(nearest);
            return turns != 0 || highest > 20 ? double.PositiveInfinity : (Seed % 3) switch
            {
                0 => highest <= peak ? -ki : double.PositiveInfinity,
                1 => margin >= phase && highest <= 2 * peak ? -ki - 0.2 * kp : double.PositiveInfinity,
                _ => highest,
            };

            static double Square(Complex value) => value.Real * value.Real + value.Imaginary * value.Imaginary;
        }
    }
}
