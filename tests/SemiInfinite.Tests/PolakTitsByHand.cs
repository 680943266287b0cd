namespace SemiInfinite.Tests;

/// <summary>
/// The four algorithms of Polak and Tits (1980) for one problem, from the paper's equations and the constants that the manual gives.
/// The constraint's one peak is η = x₁²/2 + x₂ - 1, at t = x₁, so both subproblems have closed forms.
/// </summary>
internal sealed class PolakTitsByHand
{
    private const double Alpha = 0.2, Beta = 0.25, Gamma = 5, Delta = 0.003, FirstBand = 100, Nu = 0.75, K = 10, Eta = 0.9;

    private double[] x;
    private double multiplier, band = FirstBand, stretch = 1;

    public PolakTitsByHand(SemiInfiniteMethod method, double[] start, int count)
    {
        Trail.Add(x = start);
        multiplier = Direction().Multiplier;
        var (j, lastBand, anchor) = (0, band, x);
        while (Trail.Count < count && !IsOver)
        {
            if (method == SemiInfiniteMethod.GonzagaPolakTrahan)
            {
                band = FirstBand;
                FirstOrderStep();
            }
            else if (LocalStep(method == SemiInfiniteMethod.PolakTitsLocal ? 1e6 : K * Math.Pow(Eta, j)))
            {
                j++;
            }
            else if (method == SemiInfiniteMethod.PolakTits)
            {
                // Steps 3 and 4 of 5.2a.
                for (FirstOrderStep(); band >= Nu * lastBand && Trail.Count < count; FirstOrderStep())
                {
                    WithheldSteps += LocalProgram().Length < K * Math.Pow(Eta, j) ? 1 : 0;
                }

                lastBand = band;
            }
            else if (method == SemiInfiniteMethod.PolakTitsB)
            {
                // Step 3 of 4.2b.
                (UndoneSteps, j, x) = (UndoneSteps + j, 0, anchor);
                FirstOrderStep();
                anchor = x;
            }
            else
            {
                break;
            }
        }
    }

    public List<double[]> Trail { get; } = [];

    /// <summary>How often the test on ν held back a local step that would have passed.</summary>
    public int WithheldSteps { get; }

    public int UndoneSteps { get; }

    /// <summary>Whether the iterates have converged, or have gone so far that rounding decides the next.</summary>
    private bool IsOver => x.Max(Math.Abs) > 50 || (Trail.Count > 1 && x.Zip(Trail[^2], (a, b) => Math.Abs(a - b)).Max() < 1e-3);

    private double[] Scales => [Math.Max(1, Math.Abs(x[0])), Math.Max(1, Math.Abs(x[1]))];

    /// <summary>Newton's method on each term of f overshoots from more than 1 away.</summary>
    public static SemiInfiniteProblem Problem(double[] start) =>
        Catalogue.Make(start, "sqrt(1 + (x1 - 1)^2) + sqrt(1 + (x2 - 1)^2)", ("x1*t - t^2/2 + x2 <= 1", -1000, 1000));

    private static double F(double[] at) => at.Sum(value => double.Hypot(1, value - 1));

    private static double Peak(double[] at) => at[0] * at[0] / 2 + at[1] - 1;

    private static double Dot(double[] a, double[] b) => a[0] * b[0] + a[1] * b[1];

    private static double[] Each(Func<int, double> entry) => [entry(0), entry(1)];

    private double Slope(int i) => (x[i] - 1) / double.Hypot(1, x[i] - 1);

    /// <summary>(5.22)-(5.23). φ is linear in x, so all the curvature of η comes from its sliding peak.</summary>
    private (double[] Step, double Multiplier, double Length) LocalProgram()
    {
        double[] normal = [x[0], 1], hessian = Each(i => Math.Pow(double.Hypot(1, x[i] - 1), -3) + (i == 0 ? multiplier : 0));
        var mu = Math.Max(0, (Peak(x) - Dot(normal, Each(i => Slope(i) / hessian[i]))) / Dot(normal, Each(i => normal[i] / hessian[i])));
        var step = Each(i => -(Slope(i) + mu * normal[i]) / hessian[i]);
        return (step, mu, Each(i => Math.Abs(step[i]) / Scales[i]).Max());
    }

    private bool LocalStep(double limit)
    {
        var (step, mu, length) = LocalProgram();
        if (length < limit)
        {
            Trail.Add(x = Each(i => x[i] + step[i]));
            multiplier = mu;
        }

        return length < limit;
    }

    /// <summary>(4.1) and (4.2): a concave parabola in the peak's weight w = 1 - μ⁰, which is 0 unless the peak is ε-active.</summary>
    private (double[] H, double Theta, double Multiplier, double ObjectiveUnit, double PeakUnit) Direction()
    {
        var (objectiveUnit, peakUnit) = (Math.Max(F(x), Each(i => Math.Abs(Slope(i)) * Scales[i]).Max()), Math.Max(1, Peak(x)) / 2);
        double[] f = Each(i => Slope(i) * Scales[i] / objectiveUnit), g = [x[0] * Scales[0] / peakUnit, Scales[1] / peakUnit];
        var (offset, depth, apart) = (-Gamma * Math.Max(0, Peak(x) / peakUnit), Math.Min(0, Peak(x) / peakUnit), Each(i => g[i] - f[i]));
        var w = depth < -band ? 0 : Math.Clamp(((depth - offset) / stretch - Dot(f, apart)) / Dot(apart, apart), 0, 1);
        var sum = Each(i => f[i] + w * apart[i]);
        var theta = (1 - w) * offset + w * depth - stretch * Dot(sum, sum) / 2;
        var mu = objectiveUnit / peakUnit * w / (w < 1 ? 1 - w : 1);
        return (Each(i => -stretch * sum[i] * Scales[i]), theta, mu, objectiveUnit, peakUnit);
    }

    /// <summary>Procedure 4.1.</summary>
    private void FirstOrderStep()
    {
        while (band > 1e-14 && Direction().Theta > -Delta * band)
        {
            band /= 2;
        }

        var (h, _, _, objectiveUnit, peakUnit) = Direction();
        var sigma = Enumerable.Range(0, 18).Select(t => Math.Pow(Beta, t)).First(length =>
        {
            var (trial, fall) = (Each(i => x[i] + length * h[i]), Alpha * length * Delta * band);
            return Peak(x) <= 0 ? Peak(trial) <= 0 && F(trial) - F(x) <= -fall * objectiveUnit : Peak(trial) - Peak(x) <= -fall * peakUnit;
        });
        Trail.Add(x = Each(i => x[i] + sigma * h[i]));
        stretch = Math.Clamp(stretch * (sigma == 1 ? 2 : sigma), 0.01, 16);
        multiplier = Direction().Multiplier;
    }
}
