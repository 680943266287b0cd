using System.Numerics;
using ControlDesign.Tests.Support;
using MathNet.Numerics.LinearAlgebra;

namespace ControlDesign.Tests.Verdicts;

/// <summary>Loops with delays, holds, tables and irrational parts, judged by closed forms or by Mikhailov's criterion.</summary>
internal static class DelayedLoops
{
    private static readonly Tf S = Tf.S, Z = Tf.Z;

    /// <summary>A PI controller on a random plant, with the truth about it.</summary>
    public static (KnownPlant Plant, double Kp, double Ki, bool IsStable) Pi(Random random)
    {
        var plant = RandomPlants.Draw(random);
        var crossover = random.LogUniform(0.01, 3) / plant.TimeScale;
        var kp = Math.Sign(plant.Gain) * random.Pick(1, 1, 1, -1) / plant.At(new(0, crossover)).Magnitude * random.LogUniform(0.1, 1);
        var ki = kp * crossover * random.LogUniform(1e-2, 2);
        var grid = BruteForce.Grid(1e-9 / plant.TimeScale, 1e6 / plant.TimeScale, 4000, plant.Poles);
        return (plant, kp, ki, BruteForce.UnstableRoots(s => plant.Characteristic(s, kp * s + ki, s), plant.Poles.Length + 1, grid) == 0);
    }

    public static Trial Single(Random random)
    {
        var (plant, kp, ki, isStable) = Pi(random);
        return new(plant.Formula, kp + ki / S, Trial.Of(isStable));
    }

    /// <summary>One or two loops with delays in their denominators, or with no roll-off, seen through mixed channels.</summary>
    public static Trial Recycled(Random random)
    {
        var s = random.Unit() * S;
        var one = Channel(random, s, null);
        if (random.Chance(0.3))
        {
            return new(one.Plant, one.Controller, one.Truth);
        }

        var other = Channel(random, s, random.Chance(0.5) ? one.Seed : null);
        var (plant, controller) = WholeLoops.Mix(random, (one.Plant, one.Controller), (other.Plant, other.Controller));
        return new(plant, controller, Trial.Both(one.Truth, other.Truth));
    }

    /// <summary>
    /// A pole on the axis that the loop cannot move, behind a delay or a hold, where no eigenvalues can back the count up.
    /// </summary>
    public static Trial Hidden(Random random)
    {
        var (time, build) = (random.Unit(), Matrix<double>.Build);
        var (s, delay, k) = (time * S, random.Next(1, 30) / 10.0, random.Next(1, 20) / 100.0);
        double? period = random.Chance(0.5) ? time * random.Pick(0.01, 0.1, 0.37) : null;
        var integrator = period is { } step ? step / time * Z / (Z - 1) : 1 / s;
        switch (random.Next(4))
        {
            case 0:
                return new(
                    Tf.Exp(-delay * s) * s / ((s + random.Next(1, 30) / 10.0) * (s + 2)), k + k * integrator, Truth.Marginal, period);
            case 1:
                var square = random.Next(1, 30) / 10.0;
                var notch = (s * s * s + 0.3 * s * s + square * s + 0.3 * square) / (s + 1).Pow(4);
                return new(Tf.Exp(-delay * s) * notch, k * s / (s * s + square), Truth.Marginal);
            case 2:
                var (pole, gain) = (random.Next(1, 99) / 10.0, random.Next(1, 99) / 10.0);
                var washout = Plant.FromStateSpace(
                    build.Dense(1, 1, -pole / time), build.Dense(1, 1, pole / time), build.Dense(1, 1, -gain), build.Dense(1, 1, gain),
                        delay * time);
                return new(washout, k / gain * integrator, Truth.Marginal, period);
            default:
                var n = random.Pick(2, 3, 4, 6, 20);
                var flows = build.Dense(n, n, (i, j) => Math.Abs(i - j) == 1 ? random.Next(1, 99) / 10.0 / time : 0);
                var tanks = Plant.FromStateSpace(
                    flows - build.DenseOfDiagonalVector(flows.ColumnSums()),
                    build.Dense(n, 1, (i, _) => (i == 0 ? 1 : i == n - 1 ? -1 : 0) / time),
                    build.Dense(1, n, (_, j) => j == 0 ? 1 : 0),
                    null,
                    delay * time);
                return new(tanks, k, Truth.Marginal, period);
        }
    }

    /// <summary>Distinct lags, some very slow or unstable, behind a hold and whole samples of delay.</summary>
    public static Trial Held(Random random)
    {
        var (n, period, lag) = (random.Next(1, 4), random.Unit() * random.LogUniform(0.01, 1), random.Next(3));
        double[] poles =
            [.. Enumerable.Range(0, n).Select(i => random.Pick(-1, -1, -1, 0.1) * random.LogUniform(0.01, 0.03) * Math.Pow(5, i))];
        var gain = random.LogUniform(0.1, 30) * Math.Abs(poles.Aggregate(1.0, (product, pole) => product * pole));
        var closed = Matrix<double>.Build.Dense(n + lag, n + lag);
        for (var i = 0; i < n; i++)
        {
            closed[i, i] += Math.Exp(poles[i]);
            var residue = gain / poles.Where(other => other != poles[i]).Aggregate(1.0, (product, other) => product * (poles[i] - other));
            foreach (var row in lag == 0 ? Enumerable.Range(0, n) : [n])
            {
                closed[row, i] -= residue * (row < n ? (Math.Exp(poles[row]) - 1) / poles[row] : 1);
            }

            closed[i, n + lag - 1] += lag == 0 ? 0 : (Math.Exp(poles[i]) - 1) / poles[i];
        }

        closed[n + lag - 1, Math.Max(0, n + lag - 2)] += lag == 2 ? 1 : 0;
        var plant = poles.Aggregate(Tf.Delay(lag * period), (product, pole) => product / (period * S - pole));
        return new(plant, gain, Trial.Of(closed.Evd().EigenValues.All(pole => pole.Magnitude < 1)), period);
    }

    /// <summary>A sweep whose first rows are noisy, as they are where the loop gain is high.</summary>
    public static Trial Measured(Random random)
    {
        var (unit, integrators, sign) = (random.Unit(), random.Next(3), random.Pick(1, 1, 1, -1));
        Complex[] poles = [.. new Complex[integrators], -random.LogUniform(0.05, 1), -random.LogUniform(2, 10), -random.LogUniform(10, 30)];
        var shape = new KnownPlant(1, [.. Enumerable.Repeat<Complex>(-random.LogUniform(0.05, 0.3), integrators)], poles, 0, 1);
        var plant = shape with { Gain = sign * random.LogUniform(1, 300) / shape.At(new(0, 0.5)).Magnitude };
        var grid = BruteForce.Grid(1e-7, 1e6, 2000, []);
        bool IsStableAt(double gain) => BruteForce.UnstableRoots(s => plant.Characteristic(s, gain, 1), poles.Length, grid) == 0;
        if (IsStableAt(0.9) != IsStableAt(1.1) || plant.At(new(0, 1e-3)).Magnitude < 30)
        {
            return Measured(random);
        }

        double[] frequencies = [.. Enumerable.Range(0, 71).Select(k => Math.Pow(10, k / 10.0 - 3.5))];
        var values = frequencies.Select((frequency, row) => plant.At(new(0, frequency))
            * Complex.Exp(new Complex(3 * (random.NextDouble() - 0.5), 2.4 * (random.NextDouble() - 0.5)) * Math.Pow(0.6, row)));
        return new(Plant.FromData(new([.. frequencies.Select(frequency => frequency / unit)], [.. values])), 1, Trial.Of(IsStableAt(1)));
    }

    public static Trial Irrational(Random random)
    {
        var (s, k) = (random.Unit() * S, random.LogUniform(0.2, 5));
        var (order, level) = (random.Pick(0.5, 0.8, 1.5, 1.9), random.Pick(1, 1, -1, 0));
        return random.Next(4) switch
        {
            0 => new(1 / (s.Pow(order) - level), k, Trial.Of(k > level)),
            1 => new(Tf.Exp(-Tf.Sqrt(s)), k * Math.Exp(Math.PI), Trial.Of(k < 1)),

            // cosh(√s) is -cosh(π) at s = 2π²j.
            2 => new(1 / Tf.Cosh(Tf.Sqrt(s)), k * Math.Cosh(Math.PI), Trial.Of(k < 1)),
            _ => new(new(new(1 / (s + 1), k, prefilter: 1 / (s.Pow(order) - level))), level == 0 ? Truth.Marginal : Trial.Of(level < 0)),
        };
    }

    // The same seed gives the same plant, under another gain.
    private static (Tf Plant, Tf Controller, Truth Truth, int Seed) Channel(Random random, Tf s, int? seed)
    {
        var own = new Random(seed ??= random.Next());
        var (delay, a, b, k) = (own.Next(1, 30) / 10.0, own.Next(1, 4), own.Next(-4, 5) + 0.5, random.LogUniform(0.2, 6));
        var late = Tf.Exp(-delay * s);
        var (plant, controller, isStable) = own.Next(5) switch
        {
            0 or 1 => (1 / (s + a - b * late), k, IsHayesStable(a + k, -b, delay)),
            2 => (late / s, k / (1 + k * (1 - late) / s), true),
            3 => ((1 - late) / s, (Tf)(k * Math.Sign(b)), b > 0 || k * delay < 1),

            // An ideal PID that cancels the lag leaves s + (g·s + g)·exp(-s·delay).
            _ => (late / (a * s + 1), k / 4 * (a * s + 1) * (s + 1) / s, k < 4
                && delay * Crossover(k / 4) < Math.PI / 2 + Math.Atan(Crossover(k / 4))),
        };
        return (plant, controller, Trial.Of(isStable), seed.Value);

        static double Crossover(double gain) => gain / Math.Sqrt(1 - gain * gain);
    }

    // s + a + b·exp(-s·delay), after Hayes (1950).
    private static bool IsHayesStable(double a, double b, double delay) =>
        a + b > 0 && (b <= a || delay * Math.Sqrt(b * b - a * a) < Math.Acos(-a / b));
}
