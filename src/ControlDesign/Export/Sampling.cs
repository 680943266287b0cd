using System.Numerics;
using ControlDesign.Systems;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Export;

/// <summary>Tustin's substitution s = c·(z - 1)/(z + 1), made root by root.</summary>
internal sealed class Sampling
{
    // A delay is a whole number of samples where it differs from one by at most this many.
    private const double WholeSamples = 1e-9;

    private readonly double warp;

    public Sampling(double seconds, Frequency? prewarp)
    {
        if (!(seconds > 0 && double.IsFinite(seconds)))
        {
            throw new InputException(Invariant($"the sample time must be positive and finite, not {seconds}"));
        }

        var matched = prewarp?.RadiansPerSecond ?? 0;
        if (matched * seconds >= Math.PI)
        {
            throw new InputException(
                Invariant($"the prewarp frequency must be below the Nyquist frequency of {Math.PI / seconds:G6} rad/s"));
        }

        (Seconds, warp) = (seconds, matched > 0 ? matched / Math.Tan(matched * seconds / 2) : 2 / seconds);
        Description = Invariant($"Discretised by Tustin's method at {seconds} s")
            + (matched > 0 ? Invariant($", exact at {matched:G6} rad/s.") : ".");
    }

    public double Seconds { get; }

    public string Description { get; }

    public ZeroPoleGain Discretise(Tf entry, string role, List<string> notes)
    {
        if (Excess(entry) > 0)
        {
            notes.Add($"The {role} has an unfiltered derivative, which becomes a backward difference: Tustin's method would make it ring.");
        }

        var continuous = Factoring.OfContinuous(Proper(entry), role);
        if (continuous.Poles.Contains(warp))
        {
            throw new InputException(Invariant($"Tustin's method sends the {role}'s pole at {warp:G6} to infinity"), "sample faster");
        }

        // s - r = ((c - r)·δ - 2r)/(δ + 2), which has no root where r = c.
        var gain = continuous.Gain * ZeroPoleGain.Ratio(continuous.Zeros.Select(Leading), continuous.Poles.Select(Leading)).Real;
        var fromInfinity = Enumerable.Repeat<Complex>(-2, continuous.Poles.Length - continuous.Zeros.Length);
        var delay = Enumerable.Repeat<Complex>(-1, DelaySamples(continuous.Delay, role, notes));
        return Factoring.Reduced(new(
            gain == 0 && continuous.Gain != 0 ? double.NaN : gain,
            [.. continuous.Zeros.Where(zero => zero != warp).Select(Mapped), .. fromInfinity],
            [.. continuous.Poles.Select(Mapped), .. delay]));

        Complex Leading(Complex root) => root == warp ? -2 * root : warp - root;

        Complex Mapped(Complex root) => 2 * root / (warp - root);
    }

    private static int Excess(Tf term) => Fraction.Of(term) is { } fraction ? fraction.NumeratorDegree - fraction.DenominatorDegree : 0;

    /// <summary>
    /// Gives each improper term poles at s = -c, which land on z = 0. That turns s into a backward difference, and leaves the
    /// proportional and integral terms beside it without added lag.
    /// </summary>
    private Tf Proper(Tf term) => Excess(term) switch
    {
        <= 0 => term,
        _ when term.Kind == TfKind.Sum => Proper(term.Operands[0]) + Proper(term.Operands[1]),
        _ when term.Kind == TfKind.Product && term.Operands.All(operand => Excess(operand) >= 0) =>
            Proper(term.Operands[0]) * Proper(term.Operands[1]),
        var excess => term * (warp / (Tf.S + warp)).Pow(excess),
    };

    private int DelaySamples(double delay, string role, List<string> notes)
    {
        var samples = Math.Round(delay / Seconds);
        if (samples is < 0 or > Tf.MostStates)
        {
            throw new InputException(Invariant($"the {role}'s delay is {samples} samples, and must be from 0 to {Tf.MostStates}"));
        }

        if (Math.Abs(delay / Seconds - samples) > WholeSamples)
        {
            notes.Add(Invariant($"The {role}'s delay of {delay:G6} s is rounded to {samples * Seconds:G6} s, a whole number of samples."));
        }

        return (int)samples;
    }
}
