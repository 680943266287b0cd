using System.Numerics;
using System.Text;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Export;

/// <summary>Writes each entry as a cascade of (b0 + b1/z + b2/z²)/(1 + a1/z + a2/z²).</summary>
internal static class SectionsText
{
    // Two first-order sections become one where its coefficients' rounding changes the low-frequency gain by at most this share.
    private const double HarmlessLoss = 1e-10;

    private const string Legend = "# Each line is a section, b0, b1, b2, 1, a1, a2, and feeds the next one of its block:\n"
        + "# y[n] = b0*x[n] + b1*x[n-1] + b2*x[n-2] - a1*y[n-1] - a2*y[n-2]\n"
        + "# CMSIS-DSP's biquads add their a terms, so give them b0, b1, b2, -a1, -a2.\n";

    public static string Of(FactoredLaw law, List<string> notes)
    {
        var text = new StringBuilder(Legend);
        foreach (var (symbol, entries) in law.Prefilter is [[{ IsOne: true }]] ? law.Parts[..1] : law.Parts)
        {
            foreach (var (i, j, entry) in entries.SelectMany((row, i) => row.Select((entry, j) => (i, j, entry))))
            {
                text.Append(entries is [[_]] ? $"\n# {symbol}\n" : Invariant($"\n# {symbol}[{i + 1},{j + 1}]\n"));
                Append(text, entry, notes);
            }
        }

        return text.ToString();
    }

    public static string Of(DiagramLaw law, List<string> notes)
    {
        var text = new StringBuilder(Legend);
        text.Append("# Run the blocks in this order, with each signal starting the sample at 0. \"a += block(x)\" adds to a the\n");
        text.Append("# block's response to x, and \"a = block(a)\" passes the sum so far through the block.\n");
        var branches = law.Blocks.ToDictionary(block => block.Name, block => Branch.Of(block, delaysAllItCan: true));
        var order = Schedule.Groups(law.Signals, signal =>
            branches[signal].SelectMany(branch => branch.Taps).Where(tap => tap.Delay == 0).Select(tap => tap.Input));
        if (order.Find(group => group.IsLoop) is { } loop)
        {
            throw new InputException(
                $"the loop through {Schedule.Listed(loop.Signals)} has no delay in it, and sections cannot solve its equations",
                "export it as C or C#").About(law[loop.Signals[0]].Subject);
        }

        foreach (var signal in order.Select(group => group.Signals[0]))
        {
            // A pole that is not stable must run once, so it comes after the sum, as in the velocity form of a PID.
            var shared = SharedPoles.Of(branches[signal].Select(branch => branch.System)).Where(ZeroPoleGain.Persists).ToArray();
            Complex[] origin = [.. shared.Select(_ => -Complex.One)];
            text.Append(branches[signal].Length == 0 ? $"\n# {signal} = 0\n" : "");
            foreach (var (taps, system) in branches[signal])
            {
                var input = Literals.Sum(
                    taps.Select(tap => (tap.Weight, tap.Input + (tap.Delay == 0 ? "[n]" : Invariant($"[n-{tap.Delay}]")))));
                text.Append(Invariant($"\n# {signal} += block({input})\n"));
                Append(text, Factoring.Reduced(new(system.Gain, [.. system.Zeros, .. shared], [.. system.Poles, .. origin])), notes);
            }

            if (shared.Length > 0)
            {
                Append(text.Append(Invariant($"\n# {signal} = block({signal}[n])\n")), new(1, origin, shared), notes);
            }
        }

        return text.ToString();
    }

    private static void Append(StringBuilder text, ZeroPoleGain entry, List<string> notes)
    {
        foreach (var (k, (zeros, poles)) in Merged(Section.Pair(entry.Zeros, entry.Poles)).DefaultIfEmpty(([], [])).Index())
        {
            RoundingLoss.Note(RoundingLoss.Of(zeros, poles), "second-order sections", notes);
            var section = Section.Of(k == 0 ? entry.Gain : 1, [.. zeros.Select(zero => zero + 1)], [.. poles.Select(pole => pole + 1)]);
            var padding = new double[2 - section.Order];
            double[] row = [.. section.Numerator, .. padding, .. section.Denominator, .. padding];
            text.AppendJoin(", ", row.Select(Literals.Of)).Append('\n');
        }
    }

    private static List<(Complex[] Zeros, Complex[] Poles)> Merged(List<(Complex[] Zeros, Complex[] Poles)> sections)
    {
        var merged = new List<(Complex[] Zeros, Complex[] Poles)>();
        foreach (var (zeros, poles) in sections)
        {
            var partner = merged.FindIndex(other => other.Poles.Length + poles.Length == 2
                && RoundingLoss.Of([.. other.Zeros, .. zeros], [.. other.Poles, .. poles]) <= HarmlessLoss);
            if (partner < 0)
            {
                merged.Add((zeros, poles));
            }
            else
            {
                merged[partner] = ([.. merged[partner].Zeros, .. zeros], [.. merged[partner].Poles, .. poles]);
            }
        }

        return merged;
    }
}
