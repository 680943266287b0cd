using ControlDesign.Numerics;
using static ControlDesign.Time.Legendre;

namespace ControlDesign.Time;

/// <summary>
/// A channel's source so far, and the polynomial that it makes one delay later. Before time 0 the source is zero. Times count from the
/// step's start, so that the parts of a step add up to the whole however late it comes.
/// </summary>
internal sealed class DelayLine(double delay, StepSchedule step)
{
    private readonly Trace history = new(null);
    private int cursor;

    private double From => -delay;

    private double To => step.Length - delay;

    public void Clear()
    {
        history.Clear();
        cursor = 0;
    }

    public void Append(ReadOnlySpan<Dual> source)
    {
        if (delay > 0)
        {
            history.Append(source, step.End);
        }
    }

    /// <summary>
    /// The least-squares fit of the delayed history on the step, with zero for the part that is not history yet. True if the fit is
    /// exact, because the step sees one piece only.
    /// </summary>
    public bool Read(Span<Dual> channel)
    {
        if (delay == 0 || step.Start + To <= step.Slack)
        {
            channel.Clear();
            return true;
        }

        while (cursor < history.Count && StartOf(cursor + 1) <= From + step.Slack)
        {
            cursor++;
        }

        if (cursor < history.Count && Math.Abs(StartOf(cursor) - From) <= step.Slack && Math.Abs(StartOf(cursor + 1) - To) <= step.Slack)
        {
            history[cursor].CopyTo(channel);
            return true;
        }

        return Fit(channel) == 1 && step.Start + From >= -step.Slack && To <= 0;
    }

    /// <summary>
    /// How far a channel's polynomial is from its delayed source, at the ends and middle of each piece that the step sees.
    /// </summary>
    public double Misfit(ReadOnlySpan<Dual> channel, ReadOnlySpan<Dual> source)
    {
        var worst = step.Start + From < -step.Slack ? Misfit([0], From, -step.Start, channel) : 0;
        for (var piece = cursor; IsSeen(piece); piece++)
        {
            worst = Math.Max(worst, Misfit(history[piece], StartOf(piece), StartOf(piece + 1), channel));
        }

        return To > 0 ? Math.Max(worst, Misfit(source, 0, step.Length, channel)) : worst;
    }

    private static double Local(double time, double start, double end) => 2 * (time - start) / (end - start) - 1;

    // Returns the count of pieces that the step sees.
    private int Fit(Span<Dual> channel)
    {
        Span<double> transfer = stackalloc double[Count * Count];
        channel.Clear();
        var piece = cursor;
        for (; IsSeen(piece); piece++)
        {
            var (start, end) = (StartOf(piece), StartOf(piece + 1));
            var (low, high) = Overlap(start, end);
            Transfer(Local(low, start, end), Local(high, start, end), Local(low, From, To), Local(high, From, To), transfer);
            AddTransferred(transfer, history[piece], channel);
        }

        return piece - cursor;
    }

    private double StartOf(int piece) => history.Start(piece) - step.Start;

    private bool IsSeen(int piece) => piece < history.Count && StartOf(piece) < To - step.Slack;

    private (double Low, double High) Overlap(double start, double end) =>
        (start <= From + step.Slack ? From : start, end >= To - step.Slack ? To : end);

    private double Misfit(ReadOnlySpan<Dual> piece, double start, double end, ReadOnlySpan<Dual> channel)
    {
        var (low, high) = Overlap(start, end);
        var worst = 0.0;
        foreach (var time in (ReadOnlySpan<double>)[low, (low + high) / 2, high])
        {
            worst = Math.Max(worst, (At(piece, Local(time, start, end)) - At(channel, Local(time, From, To))).Size);
        }

        return worst;
    }
}
