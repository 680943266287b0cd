namespace ControlDesign.Time;

/// <summary>
/// Chooses the steps. Their lengths are the shortest delay times powers of two, so that factorisations and whole pieces of history are
/// reused. A corner in the response comes back one delay later: a step that fails across such places is cut at the sharpest of them, and
/// those that a step gets across are forgotten.
/// </summary>
internal sealed class StepSchedule(double[] allDelays)
{
    /// <summary>Two times are the same if they differ by ≤ SameTime · their size.</summary>
    private const double SameTime = 1e-13;

    /// <summary>Doubling a step multiplies its last coefficient by about 2¹¹.</summary>
    public const double ErrorThatAllowsDoubling = 1.0 / 2048;

    /// <summary>Halving a step would not cure an error of this many tolerances.</summary>
    private const double FarTooLong = 1e4;

    /// <summary>A step longer than a delay is costly to set up. It is tried after this many delays, if four times as many remain.</summary>
    private const double DelaysBeforeLongSteps = 64;

    private readonly double[] delays = [.. allDelays.Where(delay => delay > 0).Distinct().Order()];
    private readonly List<(double Time, int Generation)> corners = [];
    private double anchor, travelled, length, cut, stop;
    private int calm, patience;
    private bool isProbing, hasFailed;

    public double Start { get; private set; }

    public double End { get; private set; }

    /// <summary>End less Start, without their rounding errors.</summary>
    public double Length { get; private set; }

    public double Slack => SameTime * End;

    /// <summary>Whether the step's length is one that comes back.</summary>
    public bool IsRegular => double.IsPow2(Length / length);

    /// <summary>Whether the step is too short to be resolved any better.</summary>
    public bool IsShortest => Length <= 64 * Slack;

    /// <param name="first">About the length of the first step.</param>
    /// <param name="horizon">A time at which a step must end; it may be infinite.</param>
    public void Begin(double first, double horizon)
    {
        var unit = delays.Length > 0 ? delays[0] : double.IsFinite(horizon) ? horizon : double.IsFinite(first) ? first : 1;
        length = Math.ScaleB(unit, Math.Min(0, Math.ILogB(first / unit)));
        (Start, anchor, travelled, cut, stop) = (0, 0, 0, double.PositiveInfinity, horizon);
        (calm, patience, isProbing, hasFailed) = (0, 1, false, false);
        corners.Clear();
        Echo(0);
        Plan();
    }

    /// <summary>Moves on from a step whose error was this share of the tolerance.</summary>
    public void Accept(double error)
    {
        var (isWhole, passed, generation) = (Length == length, 0, int.MaxValue);
        for (; passed < corners.Count && corners[passed].Time <= End + Slack; passed++)
        {
            generation = corners[passed].Time >= End - Slack ? Math.Min(generation, corners[passed].Generation) : generation;
        }

        corners.RemoveRange(0, passed);
        (Start, travelled, cut) = (End, travelled + Length, End < cut ? cut : double.PositiveInfinity);
        if (generation < int.MaxValue || !isWhole)
        {
            (anchor, travelled) = (Start, 0);
        }

        if (generation < int.MaxValue)
        {
            Echo(generation);
        }

        stop = Start >= stop - Slack ? double.PositiveInfinity : stop;
        (patience, isProbing, hasFailed, calm) = (isProbing ? 1 : patience, false, false, calm + 1);

        // Noise can keep the error above what foretells success, so a long calm is also a reason to try.
        if (isWhole && calm >= (error <= ErrorThatAllowsDoubling ? patience : 16 * patience) && MayDouble())
        {
            (length, isProbing, calm) = (2 * length, true, 0);
        }

        Plan();
    }

    public void Reject(double error)
    {
        var sharpest = (Time: double.PositiveInfinity, Generation: int.MaxValue);
        for (var i = 0; i < corners.Count && corners[i].Time < End - Slack; i++)
        {
            sharpest = corners[i].Generation < sharpest.Generation ? corners[i] : sharpest;
        }

        if (isProbing)
        {
            (length, patience) = (length / 2, 2 * patience);
        }
        else
        {
            // A second failure puts the blame on the length, whatever corners there are.
            var isTooLong = double.IsInfinity(sharpest.Time) || hasFailed;
            length = isTooLong ? Math.ScaleB(length, Math.ILogB(Length * (error < FarTooLong ? 0.75 : 0.25) / length)) : length;
            (cut, hasFailed) = (Math.Min(cut, sharpest.Time), true);
        }

        (isProbing, calm) = (false, 0);
        Plan();
    }

    private bool MayDouble() =>
        double.IsEvenInteger(Math.Round(travelled / length)) && (delays.Length == 0 || length != delays[0]
            || (Start >= DelaysBeforeLongSteps * length && stop - Start >= 4 * DelaysBeforeLongSteps * length));

    private void Plan()
    {
        (Length, End) = (length, anchor + (travelled + length));
        var limit = Math.Min(cut, stop);
        if (limit < End - Slack)
        {
            // Only a step within the shortest delay, which is cheap to set up, may have a length of its own.
            var room = limit - Start + Slack;
            Length = delays is [var unit, ..] && room >= unit ? Math.ScaleB(unit, Math.ILogB(room / unit)) : limit - Start;
            End = Start + Length;
        }

        End = End >= limit - Slack ? limit : End;
    }

    private void Echo(int generation)
    {
        foreach (var delay in delays)
        {
            var (time, at) = (Start + delay, corners.Count);
            while (at > 0 && corners[at - 1].Time >= time * (1 - SameTime))
            {
                at--;
            }

            if (at < corners.Count && corners[at].Time <= time * (1 + SameTime))
            {
                corners[at] = (corners[at].Time, Math.Min(corners[at].Generation, generation + 1));
            }
            else
            {
                corners.Insert(at, (time, generation + 1));
            }
        }
    }
}
