using System.Numerics;
using ControlDesign.Implementing;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Export;

/// <summary>Tustin's substitution s = c·(z - 1)/(z + 1) for a controller that is all numbers, made root by root.</summary>
internal sealed class Sampling(Implementation how, List<string> notes)
{
    private readonly Discretiser rules = new(how, notes);
    private readonly double warp = 1 / (0.5 * how.Step);

    public ZeroPoleGain Discretise(Tf entry, string role)
    {
        var continuous = Factoring.OfContinuous(rules.Proper(entry, role), role);
        if (continuous.Poles.Contains(warp))
        {
            throw new InputException(Invariant($"Tustin's method sends the {role}'s pole at {warp:G6} to infinity"), "sample faster");
        }

        // s - r = ((c - r)·δ - 2r)/(δ + 2), which has no root where r = c.
        var gain = continuous.Gain * ZeroPoleGain.Ratio(continuous.Zeros.Select(Leading), continuous.Poles.Select(Leading)).Real;
        var fromInfinity = Enumerable.Repeat<Complex>(-2, continuous.Poles.Length - continuous.Zeros.Length);
        var delay = Enumerable.Repeat<Complex>(-1, rules.Samples(continuous.Delay, role));
        return Factoring.Reduced(new(
            gain == 0 && continuous.Gain != 0 ? double.NaN : gain,
            [.. continuous.Zeros.Where(zero => zero != warp).Select(Mapped), .. fromInfinity],
            [.. continuous.Poles.Select(Mapped), .. delay]));

        Complex Leading(Complex root) => root == warp ? -2 * root : warp - root;

        Complex Mapped(Complex root) => 2 * root / (warp - root);
    }
}
