using ControlDesign.Ranges;
using Sqp;

namespace ControlDesign.Tuning;

/// <summary>The least factor by which the uncertain ranges must grow about their nominal values for the loop to be unstable.</summary>
internal sealed class MarginSearch
{
    private const double Most = 100;
    private const long Budget = RangeProof.Budget / 5;

    // A zero is confirmed by an unstable point this much further out.
    private const double Beyond = 1.001;
    private const double ShortOf = 1 - 2e-5;
    private const int Bisections = 20;

    // A hold is written out for one box, and serves the better the smaller that is.
    private static readonly double[] Stages = [1, 2.5, 8, 30, Most];

    private readonly Design design, frozen;
    private readonly double[] values;
    private readonly RangedValue[] ranges;
    private readonly bool[] stopsAtZero;

    public MarginSearch(Design design, double[] values)
    {
        (this.design, this.values, ranges) = (design.WithOnly([]), values, [.. design.Ranges]);
        frozen = this.design.FrozenAt(values);
        var inDelays = RangeRules.Delays(design).SelectMany(delay => delay.Variables()).ToHashSet();
        stopsAtZero = Array.ConvertAll(ranges, range => range.Min >= 0 && inDelays.Contains(range));
    }

    /// <summary>The factor, which is infinite above 100, and whether no smaller one can have been missed.</summary>
    /// <param name="unstable">A point of the box at which the loop is known not to be stable, if there is one.</param>
    public (double Factor, bool IsProved) Run(double[]? unstable)
    {
        var known = unstable is null ? double.PositiveInfinity : FactorOf(unstable);
        if (!IsStable(design.NominalPoint) || known == 0)
        {
            return (0, true);
        }

        var (atLeast, isExact) = Array.TrueForAll(ranges, range => range.IsScheduled) ? (double.PositiveInfinity, true) : Enclose();
        return isExact ? (Math.Min(atLeast, known), true) : (Math.Min(AlongRays(unstable, atLeast), known), false);
    }

    private double FactorOf(double[] point) => ranges.Zip(point, RangeMargin.FactorOf).Max();

    private double[] Scaled(double[] point, double factor) => [.. ranges.Select((range, i) =>
        range.IsScheduled ? point[i] : Math.Max(range.Start + factor * (point[i] - range.Start), stopsAtZero[i] ? 0 : double.MinValue))];

    // A loop that has no meaning at a point is not stable there.
    private bool IsStable(double[] point)
    {
        try
        {
            var compiled = new CompiledDesign(frozen.OnPoints([point]), values);
            return compiled.IsStableAt(values) || compiled.ConfirmStability().Verdict.Holds;
        }
        catch (InputException)
        {
            return false;
        }
    }

    private (double AtLeast, bool IsExact) Enclose()
    {
        // Most often a mass or a time constant reaches 0 first. A root then comes in from infinity, where no search would settle.
        var vanishing = ranges.Select((range, i) => (Factor: RangeMargin.FactorOf(range, 0), Index: i))
            .Where(at => at.Factor is > 0 and <= Most && !stopsAtZero[at.Index]).Order()
            .FirstOrDefault(
                at => !IsStable([.. ranges.Select((range, i) => i == at.Index ? range.Start * (1 - Beyond) : range.Start)]),
                (Factor: double.PositiveInfinity, Index: -1)).Factor;
        var (cleared, spent) = (0.0, 0L);
        try
        {
            foreach (var stage in Stages.Where(stage => 1.2 * stage < vanishing).Append(Math.Min(Most, ShortOf * vanishing)).Distinct())
            {
                var (least, sides) = (stage, (double[][]?)null);
                var box = Scaled([.. ranges.Select(range => range.Min)], stage).Zip(Scaled([.. ranges.Select(range => range.Max)], stage));
                foreach (
                    var cell in Cell.Covering(design, values, [.. ranges.Zip(box, (range, ends) => range.Over(ends.First, ends.Second))]))
                {
                    foreach (var loop in RangeProof.LoopsOf(cell))
                    {
                        var claim = new NonzeroClaim(Characteristic.Of(loop), (loop.Frequency.Bottom, loop.Frequency.Top));
                        var used = claim.Run.Variables;
                        var search = new RangeMargin(claim, Array.ConvertAll(used, part => ranges[Array.IndexOf(cell.Ranges, part)]));
                        var outcome = search.Run(loop.Frequency.Mesh.Core, least, Budget - spent);
                        spent += claim.Run.Work;
                        if (outcome == BoxOutcome.OutOfBudget || loop.Data is not null)
                        {
                            return (cleared, false);
                        }

                        (least, sides) = outcome == BoxOutcome.Fails
                            ? (search.AtLeast, Array.ConvertAll(search.Sides, side => cell.PointWith(used.Zip(side).ToDictionary())))
                            : (least, sides);
                    }
                }

                if (sides is not null)
                {
                    return (least, Array.Exists(sides, side => !IsStable(Scaled(side, Beyond)) || !IsStable(side)));
                }

                cleared = stage;
            }
        }
        catch (Exception error) when (error is InputException or StateSpace.DelaySpansSamplesException)
        {
            return (cleared, false);
        }

        return (vanishing, true);
    }

    // Outward through some corners to the first that is unstable, and from there to any neighbouring corner that is so sooner.
    private double AlongRays(double[]? unstable, double atLeast)
    {
        var ends = BoxSamples.Few(ranges.Length).Select(shares => BoxSamples.ValuesAt(ranges, shares)).Where(end => FactorOf(end) > 0)
            .Prepend(unstable).OfType<double[]>().Select(end => Scaled(end, 1 / FactorOf(end))).ToArray();
        for (var (clear, factor) = (atLeast, Math.Max(1, 1.3 * atLeast)); clear < Most; (clear, factor) =
            (factor, Math.Min(Most, 1.3 * factor)))
        {
            var (best, level) = ((double[]?)null, factor);
            foreach (var end in ends.Where(end => !IsStable(Scaled(end, level))))
            {
                (best, level) = (end, Boundary(end, clear, level));
            }

            for (int i = 0, sinceBetter = 0; best is not null && sinceBetter < 2 * ranges.Length
                && i < 20 * ranges.Length; i++, sinceBetter++)
            {
                double[] other =
                    [.. best.Select((value, k) => k != i / 2 % ranges.Length ? value : i % 2 == 0 ? ranges[k].Min : ranges[k].Max)];
                if (!other.SequenceEqual(best) && !IsStable(Scaled(other, level / Beyond)))
                {
                    (best, level, sinceBetter) = (other, Boundary(other, atLeast, level / Beyond), 0);
                }
            }

            if (best is not null)
            {
                return level;
            }
        }

        return double.PositiveInfinity;
    }

    private double Boundary(double[] end, double stable, double unstable)
    {
        for (var step = 0; step < Bisections; step++)
        {
            (stable, unstable) = IsStable(Scaled(end, (stable + unstable) / 2))
                ? ((stable + unstable) / 2, unstable)
                : (stable, (stable + unstable) / 2);
        }

        return unstable;
    }
}
