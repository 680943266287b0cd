using System.Diagnostics;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Cli.Output;

/// <summary>Progress on standard error: one line redrawn for a person, or a line now and then for a log. A quick run shows none.</summary>
internal sealed class ProgressLine
{
    private const double QuietSeconds = 0.5;
    private const double RedrawSeconds = 0.1;
    private const double LogSeconds = 10;
    private const int BarCells = 30;

    private readonly Terminal terminal;
    private readonly long started = Stopwatch.GetTimestamp();
    private double nextSeconds = QuietSeconds;
    private int drawnLength;
    private int? doneAtFirst;

    private ProgressLine(Terminal terminal) => this.terminal = terminal;

    private double Seconds => Stopwatch.GetElapsedTime(started).TotalSeconds;

    public static T During<T>(Terminal terminal, Func<ProgressLine, T> run)
    {
        var line = new ProgressLine(terminal);
        try
        {
            return run(line);
        }
        finally
        {
            if (line.drawnLength > 0)
            {
                terminal.WriteError($"\r{new string(' ', line.drawnLength)}\r");
            }
        }
    }

    public void Show(Iteration iteration)
    {
        if (Seconds >= nextSeconds)
        {
            Draw(Invariant($"iteration {iteration.Number}: objective {iteration.Objective:G7}, violation {iteration.Violation:G2}"));
        }
    }

    public void Show(GlobalResult search)
    {
        if (Seconds >= nextSeconds)
        {
            Draw(Invariant($"{search.Boxes} boxes") + (double.IsFinite(search.Bound) ? Invariant($": bound {search.Bound:G7}") : "")
                + (double.IsFinite(search.Gap) ? Invariant($", gap {100 * search.Gap:G3}%") : ""));
        }
    }

    public void Show(int done, int total)
    {
        doneAtFirst ??= done;
        if (Seconds >= nextSeconds && done > doneAtFirst)
        {
            var bar = new string('#', (int)((long)BarCells * done / total)).PadRight(BarCells, '.');
            Draw(Invariant($"[{bar}] {done} of {total} cases, about {Seconds * (total - done) / (done - doneAtFirst):F0} s left"));
        }
    }

    private void Draw(string text)
    {
        if (terminal.ErrorIsWatched)
        {
            terminal.WriteError("\r" + text.PadRight(drawnLength));
            (drawnLength, nextSeconds) = (Math.Max(drawnLength, text.Length), Seconds + RedrawSeconds);
        }
        else
        {
            terminal.Note(text);
            nextSeconds = Seconds + LogSeconds;
        }
    }
}
