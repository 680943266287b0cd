using System.Numerics;

namespace ControlDesign.Export;

/// <summary>
/// gain · ∏(v - zero) / ∏(v - pole), where v is s, or δ = z - 1 for a discrete system: fast sampling crowds roots round z = 1, and in δ
/// they keep all their digits. A complex root comes with its conjugate.
/// </summary>
internal sealed record ZeroPoleGain(double Gain, Complex[] Zeros, Complex[] Poles)
{
    // A pole is not stable where |z| ≥ 1 - this · |z - 1|.
    private const double NoDamping = 1e-7;

    /// <summary>A continuous system's delay in seconds. A discrete one has poles at z = 0 instead.</summary>
    public double Delay { get; init; }

    public bool IsOne => Gain == 1 && Zeros.Length + Poles.Length == 0 && Delay == 0;

    /// <summary>Whether a pole in δ is an integrator, undamped or unstable.</summary>
    public static bool Persists(Complex pole) => (pole + 1).Magnitude >= 1 - NoDamping * pole.Magnitude;

    /// <summary>The roots that are left once each of the others has taken away one that equals it.</summary>
    public static Complex[] Without(IEnumerable<Complex> roots, IEnumerable<Complex> others)
    {
        var left = roots.ToList();
        foreach (var other in others)
        {
            left.Remove(other);
        }

        return [.. left];
    }

    /// <summary>The monic real polynomial with these roots, in falling powers.</summary>
    public static double[] Polynomial(IEnumerable<Complex> roots)
    {
        Complex[] product = [1];
        foreach (var root in roots)
        {
            product = [.. product.Append(0).Zip(product.Prepend(0), (higher, lower) => higher - root * lower)];
        }

        return Array.ConvertAll(product, coefficient => coefficient.Real);
    }

    /// <summary>Each real root alone and each complex one with its conjugate, the smallest first.</summary>
    public static List<Complex[]> Grouped(IEnumerable<Complex> roots) =>
    [
        .. roots.Where(root => root.Imaginary >= 0).OrderBy(root => root.Magnitude)
            .Select(root => root.Imaginary == 0 ? new[] { root } : [root, Complex.Conjugate(root)]),
    ];

    public Complex At(Complex v) => Gain * Ratio(Zeros.Select(zero => v - zero), Poles.Select(pole => v - pole));

    /// <summary>One product over another, taken a factor of each at a time so that neither overflows.</summary>
    public static Complex Ratio(IEnumerable<Complex> above, IEnumerable<Complex> below)
    {
        var (top, bottom) = (above.ToList(), below.ToList());
        return Enumerable.Range(0, Math.Max(top.Count, bottom.Count))
            .Aggregate(Complex.One, (ratio, i) => ratio * (i < top.Count ? top[i] : 1) / (i < bottom.Count ? bottom[i] : 1));
    }

    /// <summary>A discrete system as a formula of z, still in factors.</summary>
    public Tf InZ()
    {
        var delta = Tf.Z - 1;
        return Powers(Zeros, 1).Concat(Powers(Poles, -1)).Aggregate((Tf)Gain, (product, factor) => product * factor);

        IEnumerable<Tf> Powers(Complex[] roots, int sign) =>
            Grouped(roots).CountBy(group => group[0]).Select(root => Factor(root.Key).Pow(sign * root.Value));

        Tf Factor(Complex root) => root == -1 ? Tf.Z
            : root.Imaginary == 0 ? delta - root.Real
            : (delta - root.Real).Pow(2) + root.Imaginary * root.Imaginary;
    }
}

/// <summary>The control law u = C (F r - y), entry by entry.</summary>
internal sealed record FactoredLaw(ZeroPoleGain[][] Controller, ZeroPoleGain[][] Prefilter, double? SampleTime)
{
    public (string Symbol, ZeroPoleGain[][] Entries)[] Parts => [("C", Controller), ("F", Prefilter)];

    public static FactoredLaw Of(ControllerSide loop, DiagramLaw law)
    {
        var (controller, prefilter) = loop.Matrices((to, from) => law[to].From(from).Single());
        return new(controller, prefilter, law.SampleTime);
    }
}
