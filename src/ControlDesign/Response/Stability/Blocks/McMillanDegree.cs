using ControlDesign.Circuits;

namespace ControlDesign.Stability;

/// <summary>
/// How many poles the minimal realisation of a transfer matrix has at one point. Elimination that always takes the entry of lowest order
/// gives the local Smith-McMillan form, so it sees what entries share, and what a numerator or a delay cancels, however faint a mode is.
/// </summary>
internal static class McMillanDegree
{
    private static readonly int[] TermCounts = [2, 6, 24];

    /// <summary>The degree, or null where rounding hides it.</summary>
    /// <param name="entries">The matrix, row by row.</param>
    /// <param name="columns">Its width.</param>
    /// <param name="center">The point, in the s-plane.</param>
    /// <param name="scale">A length over which the entries change by about their own size.</param>
    /// <param name="sampleTime">That of a matrix in z.</param>
    public static double? At(BallFormula[] entries, int columns, Ball center, double scale, double? sampleTime)
    {
        foreach (var terms in TermCounts)
        {
            var region = new Neighbourhood(center, scale, sampleTime, terms);
            if (Eliminate(Array.ConvertAll(entries, entry => entry.Over(region)), columns, region) is { } degree)
            {
                return degree;
            }
        }

        return null;
    }

    private static double? Eliminate(Germ[] a, int columns, Neighbourhood region)
    {
        for (var (degree, step) = (0.0, 0); step <= columns; step++)
        {
            var best = 0;
            for (var at = 1; at < a.Length; at++)
            {
                best = a[at].Order < a[best].Order || (a[at].Order == a[best].Order && LeadOf(a[at]) > LeadOf(a[best])) ? at : best;
            }

            if (a[best].Order >= 0 || !a[best].HasLead)
            {
                return a[best].Order >= 0 ? degree : null;
            }

            degree -= a[best].Order;
            var (row, column) = Math.DivRem(best, columns);
            var inverse = a.Length > 1 ? region.Negate(region.Inverse(a[best])) : Germ.Zero;
            for (var i = 0; i < a.Length / columns; i++)
            {
                var factor = i == row ? Germ.Zero : region.Multiply(a[i * columns + column], inverse);
                for (var j = 0; j < columns; j++)
                {
                    a[i * columns + j] = j == column && i != row
                        ? Germ.Zero
                        : region.Add(a[i * columns + j], region.Multiply(factor, a[row * columns + j]));
                }
            }

            Array.Fill(a, Germ.Zero, row * columns, columns);
        }

        return null;
    }

    private static double LeadOf(Germ germ) => germ.HasLead ? germ.Terms[0].Coefficient.Smallest : 0;
}
