using MathNet.Numerics.LinearAlgebra;

namespace ControlDesign.Tests.Verdicts;

/// <summary>
/// Rational loops of small whole numbers, which often land exactly on the axis or on a cancellation, judged by Routh's test. Each is
/// written in one of its many forms and units, none of which may change the verdict.
/// </summary>
internal static class WholeLoops
{
    // A discrete loop is drawn in x = 10z, so that its coefficients are the decimals that people write.
    private const int Tenths = 10;

    public static Trial Single(Random random, bool isDiscrete)
    {
        var (time, signal) = (isDiscrete ? Tenths : random.Unit(), random.Unit());
        var (plant, controller, truth) = Draw(random, isDiscrete, time, signal, mayBeStateSpace: true);
        return new(plant, controller, truth, isDiscrete ? 0.01 * random.Unit() : null);
    }

    /// <summary>Two loops side by side, often the same one twice, seen through mixed, exchanged and rescaled channels.</summary>
    public static Trial Pair(Random random, bool isDiscrete)
    {
        var time = isDiscrete ? Tenths : random.Unit();
        var one = Draw(random, isDiscrete, time, 1, mayBeStateSpace: false);
        var other = random.Chance(0.4) ? one : Draw(random, isDiscrete, time, 1, mayBeStateSpace: false);
        var (plant, controller) = Mix(random, (one.Plant.Transfer!, one.Controller), (other.Plant.Transfer!, other.Controller));
        return new(plant, controller, Trial.Both(one.Truth, other.Truth), isDiscrete ? 0.5 : null);
    }

    /// <summary>The plant U·diag(P)·V and the controller V⁻¹·diag(C)·U⁻¹, which have the poles of the two loops.</summary>
    public static (Tf Plant, Tf Controller) Mix(Random random, (Tf Plant, Tf Controller) one, (Tf Plant, Tf Controller) other)
    {
        var (u, v) = (Basis(), Basis());
        return (
            u.Forth * Tf.Matrix([one.Plant, 0], [0, other.Plant]) * v.Back,
            v.Forth * Tf.Matrix([one.Controller, 0], [0, other.Controller]) * u.Back);

        (Tf Forth, Tf Back) Basis()
        {
            var (m, unit) = (random.Pick<int[]>([1, 0, 0, 1], [1, 0, 0, 1], [0, 1, 1, 0], [1, 1, 0, 1], [2, 1, 1, 1]), random.Unit());
            var sign = m[0] * m[3] - m[1] * m[2];
            return (
                Tf.Matrix([unit * m[0], unit * m[1]], [m[2], m[3]]),
                Tf.Matrix([sign * m[3] / unit, -sign * m[1]], [-sign * m[2] / unit, sign * m[0]]));
        }
    }

    /// <summary>A sparse state-space plant, often with hidden modes, under a gain matrix with integrators on some of its rows.</summary>
    public static Trial StateSpace(Random random, bool isDiscrete)
    {
        var (n, m, p) = (random.Next(1, 6), random.Next(1, 4), random.Next(1, 4));
        var (a, b, c, k) = (Sparse(n, n, isDiscrete ? 6 : 3), Sparse(n, m, 2), Sparse(p, n, 2), Sparse(m, p, 2));
        var conserves = random.Chance(0.25);
        for (var j = 0; j < n; j++)
        {
            // As in a chain of tanks, whose columns sum to 0.
            a[j, j] = !conserves ? a[j, j] - (isDiscrete ? 0 : random.Next(6))
                : (isDiscrete ? Tenths : 0) - Enumerable.Range(0, n).Sum(i => i == j ? 0 : a[i, j] = Math.Abs(a[i, j]));
        }

        // The integrator adds the first measurement to the first control.
        var (integral, unit) = (random.Chance(0.3) ? random.Pick(1, -1) : 0, isDiscrete ? Tenths : 1);
        var closed = new int[n + Math.Abs(integral), n + Math.Abs(integral)];
        for (var at = 0; at < closed.Length; at++)
        {
            var (i, j) = Math.DivRem(at, closed.GetLength(0));
            closed[i, j] = i == n ? (j == n ? unit - (isDiscrete ? 0 : 1) : c[0, j])
                : j == n ? -integral * b[i, 0]
                : a[i, j] - Enumerable.Range(0, m * p).Sum(x => b[i, x / p] * k[x / p, x % p] * c[x % p, j]);
        }

        var time = isDiscrete ? Tenths : random.Unit();
        double[] states = [.. Enumerable.Range(0, n).Select(_ => random.Unit())];
        double[] inputs = [.. Enumerable.Range(0, m).Select(_ => random.Unit())];
        var plant = Plant.FromStateSpace(
            Matrix<double>.Build.Dense(n, n, (i, j) => a[i, j] / time * states[i] / states[j]),
            Matrix<double>.Build.Dense(n, m, (i, j) => b[i, j] / time * states[i] / inputs[j]),
            Matrix<double>.Build.Dense(p, n, (i, j) => c[i, j] / states[j]),
            discrete: isDiscrete);
        var integrator = integral / (isDiscrete ? Tenths * (Tf.Z - 1) : time * Tf.S);
        var controller = Tf.Matrix([.. Enumerable.Range(0, m).Select(i => (Tf[])
            [.. Enumerable.Range(0, p).Select(j => inputs[i] * (k[i, j] + (i + j == 0 ? integrator : 0)))])]);
        return new(plant, controller, Trial.Of(WholePolynomial.Characteristic(closed), isDiscrete ? Tenths : null), isDiscrete ? 1 : null);

        int[,] Sparse(int rows, int columns, int most)
        {
            var matrix = new int[rows, columns];
            for (var at = 0; at < matrix.Length; at++)
            {
                matrix[at / columns, at % columns] = random.Chance(0.35) ? 0 : random.Next(-most, most + 1);
            }

            return matrix;
        }
    }

    private static (Plant Plant, Tf Controller, Truth Truth) Draw(
        Random random, bool isDiscrete, double time, double signal, bool mayBeStateSpace)
    {
        var variable = isDiscrete ? Tf.Z : Tf.S;
        var plant = Ratio(random, isDiscrete, random.Next(1, 4), excess: random.Pick(1, 1, 1, 2, 0));
        var controller = Ratio(random, isDiscrete, random.Next(0, 3), excess: random.Next(2));
        var isStateSpace = mayBeStateSpace && random.Chance(0.4);
        var (own, law) = (Multiplied(plant, reduces: !isStateSpace), Multiplied(controller, reduces: true));
        var characteristic = own.Below * law.Below + own.Above * law.Above;
        return characteristic.Degree < own.Below.Degree + law.Below.Degree
            ? Draw(random, isDiscrete, time, signal, mayBeStateSpace)
            : (isStateSpace ? Companion(random, own, time, signal, isDiscrete) : signal * Write(plant),
                Write(controller) / signal,
                Trial.Of(characteristic, isDiscrete ? Tenths : null));

        Tf Write((WholePolynomial[] Above, WholePolynomial[] Below) ratio) => Side(ratio.Above) / Side(ratio.Below);

        Tf Side(WholePolynomial[] factors) => random.Chance(0.4)
            ? WholePolynomial.Product(factors).Formula(variable, time)
            : factors.Aggregate((Tf)1, (product, factor) => product * factor.Formula(variable, time));
    }

    private static (WholePolynomial[] Above, WholePolynomial[] Below) Ratio(Random random, bool isDiscrete, int factors, int excess)
    {
        WholePolynomial[] below = [.. Enumerable.Range(0, factors).Select(_ => Factor())];
        List<WholePolynomial> above = [new WholePolynomial(random.Pick(1, 1, 1, 2, 2, 3, 4, 6, 8, 12, -1, -2))];
        for (var tries = 0; tries < 3; tries++)
        {
            var factor = below.Length > 0 && random.Chance(0.15) ? random.Pick(below) : Factor();
            above.AddRange(above.Sum(known => known.Degree) + factor.Degree + excess <= below.Sum(known => known.Degree) ? [factor] : []);
        }

        return ([.. above], below);

        WholePolynomial Factor() => isDiscrete
            ? random.Pick<WholePolynomial>(
                new(-10, 1), new(10, 1), new(0, 1), new(100, 10 * random.Next(-1, 2), 1), new(-random.Next(11, 14), 1),
                new(random.Next(20, 90), random.Next(-12, 12), 1), new(-random.Next(9), 1), new(-random.Next(9), 1),
                    new(random.Next(-9, 9), 1))
            : random.Pick<WholePolynomial>(
                new(0, 1), new(0, 1), new(random.Pick(1, 2, 4), 0, 1), new(-random.Next(1, 3), 1),
                    new(random.Next(1, 9), random.Next(1, 4), 1),
                new(random.Next(1, 5), 1), new(random.Next(1, 5), 1), new(random.Next(1, 5), 1), new(1, random.Next(1, 4)));
    }

    private static (WholePolynomial Above, WholePolynomial Below) Multiplied(
        (WholePolynomial[] Above, WholePolynomial[] Below) ratio, bool reduces)
    {
        var (above, below) = (WholePolynomial.Product(ratio.Above), WholePolynomial.Product(ratio.Below));
        var common = reduces ? WholePolynomial.Common(above, below) : WholePolynomial.One;
        return (above.Over(common), below.Over(common));
    }

    // The controllable form or its transpose, in a sheared basis, with each state in a unit of its own.
    private static Plant Companion(
        Random random, (WholePolynomial Above, WholePolynomial Below) ratio, double time, double signal, bool isDiscrete)
    {
        var (n, build) = (ratio.Below.Degree, Matrix<double>.Build);
        var lead = (double)ratio.Below.Coefficients[n];
        var direct = Above(n) / lead;
        var a = build.Dense(n, n, (i, j) => i == n - 1 ? -(double)ratio.Below.Coefficients[j] : j == i + 1 ? lead : 0);
        var (b, c) = (build.Dense(n, 1, (i, _) => i == n - 1 ? 1 : 0),
            build.Dense(1, n, (_, j) => Above(j) * lead - Above(n) * (double)ratio.Below.Coefficients[j]));
        (a, b, c) = random.Chance(0.5) ? (a, b, c) : (a.Transpose(), c.Transpose(), b.Transpose());
        var shear = build.Dense(n, n, (i, j) => (i, j) == (0, n - 1) && n > 1 ? random.Next(-1, 2) : 0);
        var (forth, back) = (build.DenseIdentity(n) + shear, build.DenseIdentity(n) - shear);
        (a, b, c) = (forth * a * back, forth * b, c * back);
        double[] units = [.. Enumerable.Range(0, n).Select(_ => random.Unit())];
        return Plant.FromStateSpace(
            a.MapIndexed((i, j, entry) => entry / lead / time * units[i] / units[j]),
            b.MapIndexed((i, _, entry) => entry / lead / time * units[i]),
            c.MapIndexed((_, j, entry) => entry / lead * signal / units[j]),
            build.Dense(1, 1, direct * signal),
            discrete: isDiscrete);

        double Above(int k) => k <= ratio.Above.Degree ? (double)ratio.Above.Coefficients[k] : 0;
    }
}
