using System.Numerics;
using ControlDesign.Numerics;

namespace ControlDesign.Poles;

internal enum ConditionKind
{
    /// <summary>On the first pole alone.</summary>
    Single,

    /// <summary>On two poles that nearly meet.</summary>
    Twin,

    /// <summary>On all the poles near the place where the edge crosses the real axis.</summary>
    Cluster,

    /// <summary>On the damping of two real poles.</summary>
    RealPair,
}

/// <summary>One smooth function of poles. After its own members may come one more pole, whose approach fades it out.</summary>
internal readonly record struct Condition(ConditionKind Kind, int[] Poles, int Members, int Index, double Place);

/// <summary>
/// States an edge as conditions that stay smooth where poles meet, which an optimum tends to make them do, and where a single pole has no
/// derivative. Outside the range that it is meant for, a condition fades out rather than vanishes, so that the largest is continuous.
/// </summary>
internal sealed class PoleConditions(PoleEdge edge)
{
    /// <summary>A cluster is meant for poles with |depth| ≤ ClusterRadius.</summary>
    private const double ClusterRadius = 0.25;

    /// <summary>Twins are meant for poles whose depths differ by ≤ 2 · TwinRadius.</summary>
    private const double TwinRadius = 0.05;

    /// <summary>On the edge, twins are kept 2 · TwinGap apart, clear of the cusp where they meet.</summary>
    private const double TwinGap = 4e-4;

    /// <summary>A condition is left out once it is this share of a radius outside the range that it is meant for.</summary>
    private const double Faded = 0.5;

    /// <summary>Above this damping limit, the edge is so near the real axis that real poles matter and its map is singular.</summary>
    private const double NearlyCritical = 0.95;

    public void Choose(Complex[] poles, double limit, List<Condition> chosen)
    {
        var depths = Array.ConvertAll(poles, pole => edge.Depth(pole, limit).Value);
        if (edge.CrossesAxis)
        {
            ChooseClusters(poles, depths, chosen);
        }

        var hasTwins = edge.CrossesAxis || limit <= NearlyCritical;
        for (var i = 0; i < poles.Length; i++)
        {
            if (IsOwn(poles[i]))
            {
                ChooseFor(i, hasTwins ? NearestOwn(poles, depths, i) : -1, poles, depths, chosen);
            }
        }

        int[] real = hasTwins
            ? []
            : [.. Enumerable.Range(0, poles.Length).Where(i => poles[i] is { Imaginary: 0, Real: < 0 }).OrderBy(i => poles[i].Real)];
        for (var i = 1; i < real.Length; i++)
        {
            chosen.Add(new(ConditionKind.RealPair, real[(i - 1)..(i + 1)], 2, 0, Math.Sqrt(poles[real[i - 1]].Real * poles[real[i]].Real)));
        }
    }

    public Dual Excess(in Condition condition, ComplexDual[] poles, Dual limit)
    {
        if (condition.Kind == ConditionKind.RealPair)
        {
            return DampingEdge.MissOf(poles[0], poles[1], limit);
        }

        var depths = Array.ConvertAll(poles, pole => edge.Depth(pole, limit));
        if (condition.Kind == ConditionKind.Cluster)
        {
            var own = condition.Members == 1 ? -depths[0].Real : Clustered(depths[..condition.Members], condition.Index);
            var next = poles.Length > condition.Members ? NearAxis(depths[^1]) : 0;
            return Fade(Fade(own, Beyond(depths[condition.Members - 1].Modulus(), ClusterRadius)), next);
        }

        var half = (depths[0] + depths[^1] * (Dual)(-1)) * (Dual)0.5;
        var excess = condition.Kind == ConditionKind.Single
            ? Fade(edge.Miss(poles[0], limit), poles.Length > 1 ? Within(half.Modulus(), TwinRadius) : 0)
            : Fade(Twinned(0.5 * (depths[0].Real + depths[1].Real), half * half, condition.Index), Beyond(half.Modulus(), TwinRadius));
        return Fade(excess, NearAxis(depths[0]));
    }

    /// <summary>Only a miss shrinks: a fade that moved the condition's zero would be a wall for the solver to stop at.</summary>
    private static Dual Fade(Dual excess, Dual share) => excess.Value > 0 ? excess * (1 - 1 / Faded * share) : excess;

    private static Dual Beyond(Dual distance, double radius) => distance.Value > radius ? 1 / radius * distance - 1 : 0;

    private static Dual Within(Dual distance, double radius) => distance.Value < radius ? 1 - 1 / radius * distance : 0;

    private static Dual Clustered(ComplexDual[] depths, int index)
    {
        var scaled = Array.ConvertAll(depths, depth => depth * (Dual)(1 / ClusterRadius));
        return ClusterRadius * (Hurwitz.Margin(depths.Length, index) - Hurwitz.Condition(scaled, index));
    }

    /// <summary>
    /// The depths m ± √D both have real parts ≥ 0 just when x = Re m ≥ 0, x² ≥ Re D and |Im D| ≤ 2x √(x² - Re D).</summary>
    private static Dual Twinned(Dual x, ComplexDual discriminant, int index)
    {
        // Where x < 0 the first condition fails already, and the root is free to be less steep.
        var (room, outside) = (x * x - discriminant.Real, x.Value < 0 ? 4 * (x * x) : 0);
        var root = ((room.Value > TwinGap * TwinGap ? room : TwinGap * TwinGap) + outside).Sqrt();
        var size = 2 * (x * x + outside + TwinRadius * TwinRadius).Sqrt();
        return index switch
        {
            0 => -x,
            1 => (TwinGap * TwinGap - room) / size,
            _ => ((index == 2 ? 1 : -1) * discriminant.Imaginary - 2 * x * root) / size,
        };
    }

    /// <summary>Whether a pole has conditions of its own, rather than those of its conjugate or of a real pair.</summary>
    private bool IsOwn(Complex pole) => pole.Imaginary > 0 || (pole.Imaginary == 0 && (edge.CrossesAxis || pole.Real >= 0));

    private Dual NearAxis(ComplexDual depth) => edge.CrossesAxis ? Within(depth.Modulus(), ClusterRadius) : 0;

    private int NearestOwn(Complex[] poles, Complex[] depths, int pole)
    {
        var (nearest, least) = (-1, 2 * (1 + Faded) * TwinRadius);
        for (var other = 0; other < poles.Length; other++)
        {
            var distance = other != pole && IsOwn(poles[other]) ? Complex.Abs(depths[other] - depths[pole]) : least;
            (nearest, least) = distance < least ? (other, distance) : (nearest, least);
        }

        return nearest;
    }

    private void ChooseFor(int pole, int twin, Complex[] poles, Complex[] depths, List<Condition> chosen)
    {
        var (place, gap) = (Complex.Abs(poles[pole]), twin < 0 ? double.PositiveInfinity : Complex.Abs(depths[twin] - depths[pole]) / 2);

        // Deep inside the region, close poles have huge derivatives that would only hold the step back.
        if (NearAxis(depths[pole]).Value >= Faded || (twin >= 0 && depths[pole].Real > 4 * TwinRadius + gap))
        {
            return;
        }

        if (gap > (1 - Faded) * TwinRadius)
        {
            chosen.Add(new(ConditionKind.Single, twin < 0 ? [pole] : [pole, twin], 1, 0, place));
        }

        // Twins are listed once, by the one that a cluster would take last.
        var isListed = twin >= 0 && NearestOwn(poles, depths, twin) == pole
            && (Complex.Abs(depths[twin]), twin).CompareTo((Complex.Abs(depths[pole]), pole)) > 0;
        for (var index = 0; index < 4 && twin >= 0 && !isListed; index++)
        {
            chosen.Add(new(ConditionKind.Twin, [pole, twin], 2, index, -(10 + 10 * index) - Math.Atan(Math.Log(place))));
        }
    }

    /// <summary>Adds the conditions of each set of nearest poles that has not faded out.</summary>
    private static void ChooseClusters(Complex[] poles, Complex[] depths, List<Condition> chosen)
    {
        int[] near = [.. Enumerable.Range(0, poles.Length)
            .Where(i => Complex.Abs(depths[i]) < (1 + Faded) * ClusterRadius
                && (poles[i].Imaginary == 0 || poles.Contains(Complex.Conjugate(poles[i]))))
            .OrderBy(i => Complex.Abs(depths[i]))];
        var balance = 0;
        for (var k = 1; k <= near.Length; k++)
        {
            balance += Math.Sign(poles[near[k - 1]].Imaginary);
            if (balance != 0 || (k < near.Length && Complex.Abs(depths[near[k]]) <= (1 - Faded) * ClusterRadius))
            {
                continue;
            }

            for (var index = 0; index < (k > Hurwitz.MostRoots ? 0 : Math.Max(1, Hurwitz.Conditions(k))); index++)
            {
                var place = k == 1 ? Complex.Abs(poles[near[0]]) : -100 * k - index;
                chosen.Add(new(ConditionKind.Cluster, near[..Math.Min(k + 1, near.Length)], k, index, place));
            }
        }

        // Too many poles for the determinants: each is then a cluster of its own.
        for (var i = 0; near.Length > Hurwitz.MostRoots && i < near.Length; i++)
        {
            chosen.Add(new(ConditionKind.Cluster, [near[i]], 1, 0, Complex.Abs(poles[near[i]])));
        }
    }
}
