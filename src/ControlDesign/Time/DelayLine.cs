using ControlDesign.Numerics;
using static ControlDesign.Time.Legendre;

namespace ControlDesign.Time;

/// <summary>A channel's source so far, and the polynomial that it makes one delay later. Before time 0 the source is zero.</summary>
internal sealed class DelayLine(double delay)
{
    private readonly Trace history = new(null);
    private int cursor;

    public void Clear()
    {
        history.Clear();
        cursor = 0;
    }

    public void Append(ReadOnlySpan<Dual> source, double end)
    {
        if (delay > 0)
        {
            history.Append(source, end);
        }
    }

    /// <summary>
    /// The least-squares fit of the delayed history on a step, with zero for the part that is not history yet. True if the fit is exact,
    /// because the step sees one piece only.
    /// </summary>
    public bool Read(double start, double end, double slack, Span<Dual> channel)
    {
        var (from, to) = (start - delay, end - delay);
        channel.Clear();
        if (delay == 0 || to <= slack)
        {
            return true;
        }

        while (cursor < history.Count && history.Start(cursor + 1) <= from + slack)
        {
            cursor++;
        }

        if (cursor < history.Count && Math.Abs(history.Start(cursor) - from) <= slack && Math.Abs(history.Start(cursor + 1) - to) <= slack)
        {
            history[cursor].CopyTo(channel);
            return true;
        }

        Span<double> transfer = stackalloc double[Count * Count];
        var piece = cursor;
        for (; piece < history.Count && history.Start(piece) < to - slack; piece++)
        {
            var (low, high) = Overlap(history.Start(piece), history.Start(piece + 1), from, to, slack);
            Transfer(history.Local(piece, low), history.Local(piece, high), Local(low, from, to), Local(high, from, to), transfer);
            AddTransferred(transfer, history[piece], channel);
        }

        return piece == cursor + 1 && from >= -slack && to <= history.End + slack;
    }

    /// <summary>How far a channel's polynomial is from its delayed source, at the ends and middle of each piece that the step sees.</summary>
    public double Misfit(double start, double end, double slack, ReadOnlySpan<Dual> channel, ReadOnlySpan<Dual> source)
    {
        var (from, to) = (start - delay, end - delay);
        var worst = from < -slack ? Misfit([0], from, 0, from, to, slack, channel) : 0;
        for (var piece = cursor; piece < history.Count && history.Start(piece) < to - slack; piece++)
        {
            worst = Math.Max(worst, Misfit(history[piece], history.Start(piece), history.Start(piece + 1), from, to, slack, channel));
        }

        return to > start + slack ? Math.Max(worst, Misfit(source, start, end, from, to, slack, channel)) : worst;
    }

    private static double Local(double time, double start, double end) => 2 * (time - start) / (end - start) - 1;

    private static (double Low, double High) Overlap(double start, double end, double from, double to, double slack) =>
        (start <= from + slack ? from : start, end >= to - slack ? to : end);

    private static double Misfit(ReadOnlySpan<Dual> piece, double start, double end, double from, double to, double slack, ReadOnlySpan<Dual> channel)
    {
        var (low, high) = Overlap(start, end, from, to, slack);
        var worst = 0.0;
        foreach (var time in (ReadOnlySpan<double>)[low, (low + high) / 2, high])
        {
            worst = Math.Max(worst, (At(piece, Local(time, start, end)) - At(channel, Local(time, from, to))).Size);
        }

        return worst;
    }
}
