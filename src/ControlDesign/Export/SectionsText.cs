using System.Numerics;
using System.Text;
using static System.FormattableString;

namespace ControlDesign.Export;

/// <summary>Writes each entry as a cascade of (b0 + b1/z + b2/z²)/(1 + a1/z + a2/z²).</summary>
internal static class SectionsText
{
    // Two first-order sections become one where its coefficients' rounding changes the low-frequency gain by at most this share.
    private const double HarmlessLoss = 1e-10;

    public static string Of(FactoredLaw law, List<string> notes)
    {
        var text = new StringBuilder("# Each line is a section, b0, b1, b2, 1, a1, a2, and feeds the next one of its block:\n");
        text.Append("# y[n] = b0*x[n] + b1*x[n-1] + b2*x[n-2] - a1*y[n-1] - a2*y[n-2]\n");
        foreach (var (symbol, entries) in law.Parts)
        {
            foreach (var (i, j, entry) in entries.SelectMany((row, i) => row.Select((entry, j) => (i, j, entry))))
            {
                var sections = Merged(Section.Pair(entry.Zeros, entry.Poles));
                text.Append(entries is [[_]] ? $"\n# {symbol}\n" : Invariant($"\n# {symbol}[{i + 1},{j + 1}]\n"));
                foreach (var (k, (zeros, poles)) in sections.DefaultIfEmpty(([], [])).Index())
                {
                    RoundingLoss.Note(RoundingLoss.Of(zeros, poles), "second-order sections", notes);
                    var section = Section.Of(
                        k == 0 ? entry.Gain : 1, [.. zeros.Select(zero => zero + 1)], [.. poles.Select(pole => pole + 1)]);
                    var padding = new double[2 - section.Order];
                    double[] row = [.. section.Numerator, .. padding, .. section.Denominator, .. padding];
                    text.AppendJoin(", ", row.Select(StepFunction.Literal)).Append('\n');
                }
            }
        }

        return text.ToString();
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
