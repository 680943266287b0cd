using System.Numerics;
using ControlDesign.Tests.Support;

namespace ControlDesign.Tests.Verdicts;

/// <summary>Stable loops with one spec whose limit is set just inside or outside the figure that an oracle finds.</summary>
internal static class SpecTrials
{
    private static readonly Tf S = Tf.S;

    public static Trial OverFrequency(Random random)
    {
        var (plant, kp, ki, isStable) = DelayedLoops.Pi(random);
        if (!isStable)
        {
            return OverFrequency(random);
        }

        var (loop, (isMet, room)) = (new FeedbackLoop(plant.Formula, kp + ki / S), Room(random));
        var grid = BruteForce.Grid(1e-9 / plant.TimeScale, 1e5 / plant.TimeScale, 8000, plant.Poles);
        var size = 1 / (room * Most(w => (1 / (1 + Open(w)) - 0.5).Magnitude));
        var spec = random.Next(4) switch
        {
            0 => Spec.MaxGain(loop.S, room * Most(w => 1 / (1 + Open(w)).Magnitude)),
            1 => Spec.DiskMargin(phaseDegrees: double.RadiansToDegrees(2 * Math.Atan(size / 2))),
            2 when random.Unit() is var unit => Spec.OverFrequency(Tf.Abs(unit * loop.PS) <= Tf.Abs(1 + plant.TimeScale * S)
                * (unit * room * Most(w => (plant.At(new(0, w)) / (1 + Open(w)) / new Complex(1, plant.TimeScale * w)).Magnitude))),
            _ => Spec.Margins(phaseDegrees: Math.Min(179.9, double.RadiansToDegrees(PhaseMargin()) / room)),
        };
        return new(new Design(loop).Require(spec), Truth.Stable, isMet);

        Complex Open(double w) => plant.At(new(0, w)) * new Complex(kp, -ki / w);

        double Most(Func<double, double> function) => BruteForce.Maximum(function, grid);

        double PhaseMargin() => BruteForce.Roots(w => Open(w).Magnitude - 1, grid).Min(w => Math.Abs((-Open(w)).Phase));
    }

    /// <summary>A resonance or a lead, hundreds of turns behind a delay, where the gain margin is 1 over its peak.</summary>
    public static Trial FarBehindADelay(Random random)
    {
        var (s, (isMet, room)) = (random.Unit() * S, Room(random));
        var (peak, delay, far) = (random.LogUniform(0.3, 0.9), random.LogUniform(5, 50), random.LogUniform(300, 3000));
        var shape = random.Chance(0.5) ? (s + 1) / (s + far) : 0.2 * s / far / ((s / far).Pow(2) + 0.2 * s / far + 1);
        return new(new Design(new(Tf.Exp(-delay * s) * shape, peak)).Require(Spec.Margins(gain: 1 / peak / room)), Truth.Stable, isMet);
    }

    /// <summary>The phase past poles and zeros on the axis, single or repeated, in factors or multiplied out.</summary>
    public static Trial Phase(Random random)
    {
        var (time, isMet) = (random.Unit(), random.Chance(0.5));
        (int Square, int Order)[] roots =
            [(random.Next(1, 4), random.Pick(-2, -1, 1, 2)), (random.Next(5, 9), random.Pick(-2, -1, 0, 1, 2))];
        var of = roots.Where(root => root.Order != 0).Aggregate(1 / (time * S + 1), (product, root) => product * (random.Chance(0.5)
            ? new WholePolynomial(root.Square, 0, 1).Formula(S, time).Pow(root.Order)
            : WholePolynomial.Product(Enumerable.Repeat(new WholePolynomial(root.Square, 0, 1), Math.Abs(root.Order))).Formula(S, time)
                .Pow(Math.Sign(root.Order))));
        double[] levels = [0, 180 * roots[0].Order, 180 * (roots[0].Order + roots[1].Order)];
        double[] edges = [0, Math.Sqrt(roots[0].Square), Math.Sqrt(roots[1].Square), 1e99];
        var (most, least) =
            (levels.Select((level, i) => level - Lag(edges[i])).Max(), levels.Select((level, i) => level - Lag(edges[i + 1])).Min());
        var spec = random.Chance(0.5)
            ? Spec.Phase(of, maxDegrees: most + (isMet ? 1 : -1))
            : Spec.Phase(of, minDegrees: least - (isMet ? 1 : -1));
        return new(new Design(new(1 / (time * S + 1), 1)).Require(spec), Truth.Stable, isMet);

        static double Lag(double frequency) => double.RadiansToDegrees(Math.Atan(frequency));
    }

    /// <summary>The loop k·exp(-s)/s, whose step response is a known series, or a second-order loop, under a bound in time.</summary>
    public static Trial InTime(Random random)
    {
        var (time, signal, (isMet, room)) = (random.Unit(), random.Unit(), Room(random));
        var (s, k, damping, isDelayed) = (time * S, random.LogUniform(0.55, 1.1), random.LogUniform(0.1, 0.6), random.Chance(0.5));
        var loop = new FeedbackLoop(signal * (isDelayed ? k * Tf.Exp(-s) / s : 1 / (s * (s + 2 * damping))), 1 / signal);
        var (design, samples) = (new Design(loop), isDelayed ? DelayedIntegrator(k) : SecondOrder(damping));
        var (peak, settling) = (samples.Max(), Step * Array.FindLastIndex(samples, y => Math.Abs(y - 1) > 0.02));
        var errors = samples.Select((y, i) => (Time: i * Step, Size: Math.Abs(1 - y), Weight: i == 0 ? Step / 2 : Step)).ToArray();
        return random.Next(7) switch
        {
            0 => new(design.Require(Spec.Step(loop.T, overshootPercent: 100 * (peak - 1) * room)), Truth.Stable, isMet),
            1 => new(design.Require(Spec.Step(signal * loop.T, max: signal * peak * room)), Truth.Stable, isMet),
            2 => new(design.Require(Spec.Step(loop.T, settlingTime: time * settling * room)), Truth.Stable, isMet),

            // The horizon ends while the response first passes through the band.
            3 when Step * Array.FindIndex(samples, y => y > 0.99) is var passing =>
                new(design.WithHorizon(time * (passing + Step))
                    .Require(Spec.Step(loop.T, settlingTime: time * passing)), Truth.Stable, false),
            4 => new(design.Minimize(Metric.Ise(loop.S)), Truth.Stable, Objective: time * errors.Sum(e => e.Weight * e.Size * e.Size)),
            5 => new(design.Minimize(Metric.Iae(loop.S)), Truth.Stable, Objective: time * errors.Sum(e => e.Weight * e.Size)),
            _ => new(
                design.Minimize(Metric.Itae(loop.S)), Truth.Stable, Objective: time * time * errors.Sum(e => e.Weight * e.Size * e.Time)),
        };
    }

    private const double Step = 1.0 / 500;
    private const int Samples = 80_000;

    private static (bool IsMet, double Room) Room(Random random) => random.Chance(0.5) ? (true, 1.002) : (false, 0.998);

    // y' = k·(1 - y(t - 1)) from t = 1 on, by the trapezoid rule.
    private static double[] DelayedIntegrator(double k)
    {
        var (y, lag) = (new double[Samples], (int)Math.Round(1 / Step));
        for (var i = lag + 1; i < y.Length; i++)
        {
            y[i] = y[i - 1] + Step * k * (1 - (y[i - lag] + y[i - lag - 1]) / 2);
        }

        return y;
    }

    private static double[] SecondOrder(double damping) => [.. Enumerable.Range(0, Samples).Select(i =>
        1 - Math.Exp(-damping * i * Step) * Math.Sin(Math.Sqrt(1 - damping * damping) * i * Step + Math.Acos(damping)) / Math.Sqrt(
            1 - damping * damping))];
}
