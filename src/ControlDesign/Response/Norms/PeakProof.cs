using ControlDesign.Numerics;

namespace ControlDesign.Norms;

/// <summary>Finds a rational peak by <see cref="PeakSearch"/>, and proves by <see cref="ModalCover"/> that nothing is higher.</summary>
internal static class PeakProof
{
    private const int MostRounds = 6;

    // The shares above the peak found at which a proof is tried. The wider one is for a response that is flat, or that rounding blurs.
    private static readonly double[] Margins = [1e-6, 1e-4];

    /// <summary>The log of the peak gain at the values; null where the system is not stable or no proof confirms it.</summary>
    public static double? LogPeak(DenseLoop loop, OperatingPoint point) => LogPeak(loop, point, Margins);

    /// <summary>
    /// The same for a sensitivity that is only reported. Rounding moves S by a share that grows with S, so of a huge one only the first
    /// digits can be proved, here or by any enclosure.
    /// </summary>
    public static double? LogPeakOfSensitivity(DenseLoop loop, OperatingPoint point) => LogPeak(loop, point, [.. Margins, 1e-2]);

    /// <summary>Whether it has a proof with room to spare, which no other order of rounding will lose.</summary>
    public static bool IsProvable(DenseLoop loop, OperatingPoint point) => LogPeak(loop, point, [Margins[^1] / 3]) is not null;

    private static double? LogPeak(DenseLoop loop, OperatingPoint point, double[] margins)
    {
        var (n, schur) = (loop.States, new SchurLoop(loop.States, loop.Inputs, loop.Outputs));
        point.Deadline.Spend(20L * n * n * n);
        if (loop.At(point.Values) is not { } unbalanced)
        {
            return null;
        }

        var units = new double[n];
        Balancing.Scale(unbalanced.Part(..n, ..n).Entries, n, 0, n, units);
        loop.Rescale(units);
        if (loop.At(point.Values) is not { } system || loop.Enclosure() is not { } enclosure || !schur.Load(system)
            || !(schur.Abscissa < 0))
        {
            return null;
        }

        schur.LoadPorts();
        var search = new PeakSearch(schur);
        search.Follow();
        search.SearchPoles();
        var log = search.Complete();
        if (ModalCover.Of(enclosure, n, point.Deadline) is not { } cover)
        {
            return null;
        }

        var parted = new Lazy<ModalCover?>(() => ModalCover.Of(enclosure, n, point.Deadline, isParted: true));
        for (int round = 0, margin = 0; round < MostRounds && margin < margins.Length && double.IsFinite(log); round++)
        {
            var level = Math.Exp(log + margins[margin]);
            var doubt = cover.FirstDoubt(level);
            if ((doubt is { } from && parted.Value is { } other ? other.FirstDoubt(level, from) : doubt) is not { } frequency)
            {
                return log;
            }

            search.ClimbFrom(frequency);
            (margin, log) = (search.Log > log + Margins[0] / 2 ? margin : margin + 1, search.Log);
        }

        return null;
    }
}
