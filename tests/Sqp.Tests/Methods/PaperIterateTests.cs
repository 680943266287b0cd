namespace Sqp.Tests.Methods;

/// <summary>
/// Works out each method's first iterates from its paper's equations, with the constants that the manual gives. Each test also asserts
/// that its start reaches the rules that set the method apart.
/// </summary>
public class PaperIterateTests
{
    [Fact]
    public void BonnansLaunayTakesNullStepsAndSearchesAlongTheArc()
    {
        var lengths = new List<double>();
        foreach (var (a, b) in new[] { (0.9, 0.3), (-0.6, 0.8), (0.6, -0.8), (-0.2, 1.0), (1.0, -0.3) })
        {
            var p = new CircleProblem(SqpMethod.BonnansLaunay, a, b);
            var (x, lambda, alpha, lastAlpha, r) = (p.Start, p.FirstMultiplier, 0.0, 0.01, 0.0);
            for (var k = 1; k <= 3;)
            {
                var shifted = p.Hessian(lambda) + new Pair(alpha, alpha);
                var mu = p.Multiplier(x, shifted, p.G(x));
                var d = p.Step(x, shifted, mu);

                // (3.1), and the test (2.2) for a null step.
                r = r == 0 ? Math.Abs(mu) + 1 : r;
                r = Fall() >= Math.Pow(d.Max, 3) && Passes(d, 1) ? r : Math.Max(r, Math.Floor(Math.Abs(mu) + 2));
                var rho = Fall() >= Math.Pow(d.Max, 3) ? 1.0 : 0;
                if (rho > 0)
                {
                    // (4.2), (4.8) and (4.24).
                    var v = p.Restoration(x, d).Max <= d.Max ? p.Restoration(x, d) : default;
                    rho = Enumerable.Range(0, 30).Select(l => Math.Pow(0.5, l))
                        .First(length => Passes(length * d + length * length * v, length));
                    var distance = alpha * d.Max + (p.Hessian(lambda) * d).Max;
                    (x, lambda) = (x + rho * d + rho * rho * v, distance <= 1 ? mu : mu / (1 + distance));
                    p.AssertIterate(k++, x);
                }

                lastAlpha = rho > 0 && alpha > 0 ? alpha : lastAlpha;
                alpha = rho == 1 ? 0 : rho > 0.3 ? alpha : alpha == 0 ? lastAlpha / 4 : 4 * alpha;
                lengths.Add(rho);

                double Fall() => r * Math.Abs(p.G(x)) - p.GradF(x).Dot(d);

                bool Passes(Pair step, double length) => Penalty(p, x + step, r) <= Penalty(p, x, r) - 1e-4 * length * Fall();
            }
        }

        Assert.Superset(new HashSet<double> { 0, 0.5, 1 }, lengths.ToHashSet());
    }

    [Fact]
    public void BonnansSearchesOnTheShiftedPenalty()
    {
        var cutSteps = 0;
        foreach (var (a, b) in new[] { (0.9, 0.3), (0.6, 0.8), (-0.2, 1.0), (1.0, -0.3), (0.3, 0.2), (2.0, 1.0) })
        {
            var p = new CircleProblem(SqpMethod.Bonnans, a, b);
            var (x, lambda) = (p.Start, p.FirstMultiplier);
            var (shift, s, renewedAt, fellAt) = (lambda, 1 / Error(), 1 / Error(), 0.0);
            var r2 = 3.1 * Math.Min(1, Math.Pow(Error(), 0.9));
            for (var k = 1; k <= 3; k++)
            {
                // (3.5) and (3.3).
                var (hessian, r) = (p.Hessian(lambda), Math.Pow(10, Math.Ceiling(Math.Log10(r2))));
                lambda = Math.Clamp(p.Multiplier(x, hessian, p.G(x)), shift - r, shift + r);
                var (d, error) = (p.Step(x, hessian, lambda), Error());
                var rho = Enumerable.Range(0, 30).Select(l => Math.Pow(0.5, l))
                    .First(length => length * d.Max <= 2 && Merit(x + length * d) - Merit(x) <= 1e-4 * (Model(length * d) - Merit(x)));
                cutSteps += rho < 1 ? 1 : 0;
                p.AssertIterate(k, x += rho * d);

                // (3.7) and (3.14).
                (var growth, s) = (1 / error - s, Math.Max(s, 1 / error));
                (shift, renewedAt) = growth > 1 || s >= 1.1 * renewedAt ? (lambda, s) : (shift, renewedAt);
                (r2, fellAt) = rho < 1 && s - fellAt > 1 ? (Math.Max(r2 - (s - fellAt), r2 / 2), s) : (r2, fellAt);
                r2 = Math.Max(r2, 3.1 * Math.Max(Math.Abs(lambda - shift), Math.Min(1, Math.Pow(error, 0.9))));

                double Term(double g) => shift * g + r * Math.Abs(g);

                double Merit(Pair at) => p.F(at) + Term(p.G(at));

                double Model(Pair step) =>
                    p.F(x) + p.GradF(x).Dot(step) + step.Dot(hessian * step) / 2 + Term(p.G(x) + p.GradG(x).Dot(step));
            }

            double Error() => (p.GradF(x) + lambda * p.GradG(x)).Max + Math.Abs(p.G(x));
        }

        Assert.NotEqual(0, cutSteps);
    }

    /// <summary>
    /// Near the objective's own minimum the linear program's multiplier is small, so QP₁ leaves most of the violation. The penalty
    /// starts afresh at each step, since the violation falls by more than 0.01.
    /// </summary>
    [Theory]
    [InlineData(1.9, 1.45)]
    [InlineData(1.8, 1.45)]
    public void BurkeSl1qpTakesItsPenaltyFromTheLinearProgram(double a, double b)
    {
        var p = new CircleProblem(SqpMethod.BurkeSl1qp, a, b);
        var (x, lambda, alpha) = (p.Start, p.FirstMultiplier, 0.01);
        for (var k = 1; k <= 2; k++)
        {
            // The dual of LP(x) over a box of radius 4 is concave and piecewise linear, with a corner for each variable.
            var corners = -1 * (p.GradF(x) / p.GradG(x));
            var y = Math.Abs(Dual(corners.A) > Dual(corners.B) ? corners.A : corners.B);
            alpha += 4 * Math.Max(0.01, y / 2);
            var hessian = p.Hessian(lambda);
            Assert.True(p.Multiplier(x, hessian, p.G(x)) > alpha);

            var next = x + p.Step(x, hessian, alpha);
            Assert.True(p.G(next) < p.G(x) - 0.01);
            (x, lambda, alpha) = (next, alpha, 0);
            p.AssertIterate(k, x);
        }

        double Dual(double y) => y * p.G(x) - 4 * (Math.Abs((p.GradF(x) + y * p.GradG(x)).A) + Math.Abs((p.GradF(x) + y * p.GradG(x)).B));
    }

    /// <summary>
    /// QP₂ removes the share t of the linearised violation: t₀ = 1/4, and then all of it, as a ratio above 0.9 gives 4t. With t &lt; 1
    /// its value is found to 1e-9, and so its step to the root of that.
    /// </summary>
    [Theory]
    [InlineData(1.0, 0.9)]
    [InlineData(0.9, 1.0)]
    public void BurkeSqpRemovesTheShareTOfTheViolation(double a, double b)
    {
        var p = new CircleProblem(SqpMethod.BurkeSqp, a, b);
        var (x, lambda) = (p.Start, p.FirstMultiplier);
        foreach (var (k, t) in new[] { (1, 0.25), (2, 1), (3, 1) })
        {
            var hessian = p.Hessian(lambda);
            lambda = p.Multiplier(x, hessian, t * p.G(x));
            p.AssertIterate(k, x += p.Step(x, hessian, lambda), tolerance: 1e-5);
        }
    }

    /// <summary>Outside the band, h is Newton's step on the penalty function, and Algorithm 1 stops it at the breakpoint.</summary>
    [Fact]
    public void ColemanConnStopsAtTheBreakpoint()
    {
        var p = new CircleProblem(SqpMethod.ColemanConn, 0.9, 0.8);
        var (x, weight) = (p.Start, Math.Max(1, 2 * Math.Abs(p.FirstMultiplier)));
        var h = p.Step(x, p.Hessian(weight), weight);
        var breakpoint = -p.G(x) / p.GradG(x).Dot(h);

        Assert.True(p.G(x) > 0.1 && breakpoint is > 0 and < 1 && p.GradF(x).Dot(h) > 0);
        p.AssertIterate(1, x + breakpoint * h);
    }

    /// <summary>(2.19), (2.30) and (2.26): h lies in the tangent, whatever the violation, and v is found at its end.</summary>
    [Theory]
    [InlineData(0.7, 0.75)]
    [InlineData(0.68, 0.7)]
    public void ColemanConnTakesAHorizontalAndThenAVerticalStep(double a, double b)
    {
        var p = new CircleProblem(SqpMethod.ColemanConn, a, b);
        var x = p.Start;
        for (var k = 1; k <= 2; k++)
        {
            var (normal, z) = (p.GradG(x), new Pair(-p.GradG(x).B, p.GradG(x).A));
            var hessian = p.Hessian(-p.GradF(x).Dot(normal) / normal.Dot(normal));
            var h = -z.Dot(p.GradF(x)) / z.Dot(hessian * z) * z;
            p.AssertIterate(k, x += h + p.Restoration(x, h));
        }
    }

    private static double Penalty(CircleProblem p, Pair x, double weight) => p.F(x) + weight * Math.Abs(p.G(x));
}
