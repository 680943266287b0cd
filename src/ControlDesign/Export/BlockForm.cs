using System.Numerics;
using Sqp;

namespace ControlDesign.Export;

/// <summary>
/// One branch as code runs it. Where it feeds the block's shared sections, <paramref name="Feeds"/> has its gain into each of their
/// states, and the last stage of <paramref name="Channel"/> is a plain gain.
/// </summary>
internal sealed record Lane(Tap[] Taps, Channel Channel, double[] Feeds);

/// <summary>
/// How code runs one formula, with each pole once. Its lanes have their own filters, and all feed one chain of integrators and one
/// of shared sections: (n₁ + (n₂ + …)/d₂)/d₁, for the monic denominators d in <paramref name="Shared"/>.
/// </summary>
internal sealed record BlockForm(Lane[] Lanes, double[][] Shared)
{
    // Stable poles are shared where that changes the response by at most this share, since copies of them do no harm.
    private const double Harmless = 1e-11;

    // The others must be, and may change it by this much.
    private const double Tolerable = 1e-8;

    /// <summary>With no pole shared but the integrators, so that each entry of a single loop's matrix is a filter of its own.</summary>
    public static BlockForm Apart(Block block) => Sharing(Branch.Of(block), [], Harmless)!;

    public static BlockForm Of(Block block)
    {
        var branches = Branch.Of(block);

        // Integrators have their own chain, and a pole at z = 0 forgets at once.
        var shared = Array.FindAll(SharedPoles.Of(branches.Select(branch => branch.System)), pole => pole != 0 && pole != -1);
        return Sharing(branches, shared, Harmless) ?? Sharing(branches, Array.FindAll(shared, ZeroPoleGain.Persists), Tolerable)
            ?? throw new InputException(
                $"the terms of '{block.Name}' share too many unstable or undamped poles to run them once and accurately",
                "give the shared factor a signal of its own").About(block.Subject);
    }

    // Null where rounding would spoil it.
    private static BlockForm? Sharing(Branch[] branches, Complex[] shared, double tolerance)
    {
        var own = Array.ConvertAll(branches, branch => Array.FindAll(branch.System.Poles, shared.Contains));
        var channels = branches.Select((branch, i) => Channel.Of(branch.System, own[i])).ToArray();
        var poles = channels.Where((_, i) => own[i].Length > 0).Aggregate(
            Array.Empty<Complex>(), (all, channel) => [.. all, .. ZeroPoleGain.Without(channel.DirectPoles, all)]);

        // Dividing by the slowest factor first keeps the quotients accurate, and puts it last in the chain.
        double[][] sections = [.. ZeroPoleGain.Grouped(poles).Select(ZeroPoleGain.Polynomial).Reverse()];
        var form = new BlockForm(
            [.. branches.Select((branch, i) =>
                own[i].Length == 0 ? new(branch.Taps, channels[i], []) : Feeding(branch.Taps, channels[i], poles, sections))],
            sections);
        return branches.Zip(form.Lanes).All(pair => pair.Second.Feeds.Length == 0
            || poles.All(pole => form.Matches(pair.Second, pair.First.System, pole.Magnitude, tolerance))) ? form : null;
    }

    private static Lane Feeding(Tap[] taps, Channel channel, Complex[] poles, double[][] sections)
    {
        // The numerator over the whole chain, which long division then turns into a gain and the remainders, in place.
        var missing = ZeroPoleGain.Polynomial(ZeroPoleGain.Without(poles, channel.DirectPoles));
        var numerator = new double[poles.Length + 1];
        foreach (var (i, coefficient) in channel.Direct.Numerator.Index())
        {
            for (var k = 0; k < missing.Length; k++)
            {
                numerator[i + k] += coefficient * missing[k];
            }
        }

        var length = numerator.Length;
        foreach (var divisor in Enumerable.Reverse(sections))
        {
            length -= divisor.Length - 1;
            for (var i = 0; i < length; i++)
            {
                for (var k = 1; k < divisor.Length; k++)
                {
                    numerator[i + k] -= numerator[i] * divisor[k];
                }
            }
        }

        return new(taps, channel with { Direct = new([numerator[0]], [1]) }, numerator[1..]);
    }

    private static Complex Value(IEnumerable<double> falling, Complex delta) =>
        falling.Aggregate(Complex.Zero, (sum, coefficient) => sum * delta + coefficient);

    /// <summary>Compares a decade either side of a rate, just outside the unit circle, where no undamped pole lies.</summary>
    private bool Matches(Lane lane, ZeroPoleGain system, double rate, double tolerance)
    {
        var points = Array.ConvertAll([0.1, 1, 10], times => Complex.Exp(new Complex(0.02, 1) * Math.Min(times * rate, 2)) - 1);
        var size = points.Max(delta => system.At(delta).Magnitude);
        return Array.TrueForAll(points, delta => (Response(lane, delta) - system.At(delta)).Magnitude <= tolerance * size);
    }

    private Complex Response(Lane lane, Complex delta)
    {
        var (chain, end) = (Complex.Zero, lane.Feeds.Length);
        foreach (var section in Enumerable.Reverse(Shared))
        {
            var start = end - (section.Length - 1);
            (chain, end) = ((chain + Value(lane.Feeds[start..end], delta)) / Value(section, delta), start);
        }

        var integrals = Enumerable.Reverse(lane.Channel.IntegralGains).Aggregate(Complex.Zero, (inner, gain) => (inner + gain) / delta);
        return lane.Channel.Filters.Aggregate(
            lane.Channel.Direct.Numerator[0] + chain + integrals,
            (product, filter) => product * Value(filter.Numerator, delta) / Value(filter.Denominator, delta));
    }
}
