using System.Numerics;
using static System.FormattableString;

namespace ControlDesign.Export;

/// <summary>What is lost where a format multiplies roots near z = 1 out into powers of z.</summary>
internal static class RoundingLoss
{
    private const double Roundoff = 1.1e-16;

    // The user is told where the loss is above this share.
    private const double Noticeable = 1e-6;

    /// <summary>About the share by which rounding the coefficients changes a filter with these roots in δ, near z = 1.</summary>
    public static double Of(Complex[] zeros, Complex[] poles) => Math.Max(Of(zeros), Of(poles));

    public static void Note(double loss, string holder, List<string> notes)
    {
        if (loss > Noticeable)
        {
            var size = loss < 0.01 ? Invariant($"by about {loss:0e0}") : "grossly";
            notes.Add($"At this sample time, rounding in {holder} may change the low-frequency gain {size}. C and C# keep it.");
        }
    }

    private static double Of(Complex[] roots) =>
        roots.Where(root => root != 0).Aggregate(Roundoff, (loss, root) => loss * (1 + (root + 1).Magnitude) / root.Magnitude);
}
