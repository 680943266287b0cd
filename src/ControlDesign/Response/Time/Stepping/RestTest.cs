namespace ControlDesign.Time;

/// <summary>
/// Decides when a step response has come to rest. It looks at the states, since a slow mode may not have reached the outputs yet.
/// </summary>
internal sealed class RestTest(Stepper stepper, SteadyState steady, double sampleTime)
{
    /// <summary>A signal is at rest if it is within Settled · the size that it has reached of where it ends.</summary>
    private const double Settled = 1e-10;

    /// <summary>Beside outputs that are level, a state need only be straight to within Straight · its size.</summary>
    private const double Straight = 1e-7;

    private readonly double longestDelay = Sqp.Dense.MaxNorm(stepper.System.Delays);

    /// <summary>A signal that has not moved by this time never will.</summary>
    private readonly double allDelays = stepper.System.Delays.Sum() + stepper.System.States * sampleTime;
    private readonly double[] levels = new double[stepper.System.Outputs];

    // Each output's rounding error, as of the last mark. It only grows, so an old figure can only put off the end.
    private readonly double[] noises = new double[stepper.System.Outputs];
    private readonly (double Value, double Slope)[] marks = new (double, double)[stepper.System.Inner];
    private double restingSince, levelSince, markedAt, start;
    private int restless;
    private bool hasSteadyState;

    /// <param name="isSteadyStateKnown">False for a system with a hidden integrator, whose states may ramp for ever.</param>
    public void Begin(bool isSteadyStateKnown)
    {
        (hasSteadyState, restingSince, levelSince, markedAt, start, restless) = (isSteadyStateKnown, 0, 0, 0, 0, 0);
        Array.Clear(levels);
        Array.Clear(noises);
        Array.Clear(marks);
    }

    /// <summary>Takes in the latest piece.</summary>
    public bool HasSettled(Trace[] traces)
    {
        (var middle, start) = ((start + stepper.Time) / 2, stepper.Time);
        return (hasSteadyState && IsAtSteadyState()) | (AreOutputsLevel(traces) & AreStatesStraight(middle) && !IsCreeping(traces));
    }

    /// <summary>Whether an output that looks level is still short of where it must end, as behind a very slow mode.</summary>
    private bool IsCreeping(Trace[] traces) => hasSteadyState && Enumerable.Range(0, traces.Length).Any(i =>
        Math.Abs(levels[i] - steady.Output(i).Value) > Straight * traces[i].Peak + stepper.Noise(stepper.System.Inner + i));

    /// <summary>Whether every state and channel is at its steady value, and has been for as long as the delays remember.</summary>
    private bool IsAtSteadyState()
    {
        // The signal that moved last time most likely still does.
        for (var tried = 0; tried < marks.Length; tried++, restless = restless + 1 < marks.Length ? restless + 1 : 0)
        {
            var piece = stepper.Signals.AsSpan(restless * stepper.Width, stepper.Width);
            if (!(Legendre.Departure(piece, steady.Signals[restless].Value) <= Settled * stepper.Sizes[restless]))
            {
                restingSince = stepper.Time;
                return false;
            }
        }

        return stepper.Time - restingSince >= longestDelay;
    }

    private bool AreOutputsLevel(Trace[] traces)
    {
        for (var i = 0; i < traces.Length; i++)
        {
            var piece = traces[i][traces[i].Count - 1];
            if (Legendre.Departure(piece, levels[i]) > 10 * Settled * traces[i].Peak + noises[i])
            {
                (levels[i], levelSince) = (piece[0].Value, stepper.Time);
            }
        }

        return stepper.Time > 2 * Math.Max(levelSince, 4 * allDelays);
    }

    /// <summary>Each time that the time has doubled: whether every state has stayed constant, or on one ramp where that may be.</summary>
    private bool AreStatesStraight(double time)
    {
        if (time < 2 * markedAt)
        {
            return false;
        }

        var isStraight = markedAt > 0;
        for (var i = 0; i < marks.Length; i++)
        {
            var (value, span) = (stepper.Signals[i * stepper.Width].Value, time - markedAt);
            isStraight &= Math.Abs(value - marks[i].Value - marks[i].Slope * span) <= Straight * stepper.Sizes[i];
            marks[i] = (value, hasSteadyState ? 0 : (value - marks[i].Value) / span);
        }

        for (var i = 0; i < noises.Length; i++)
        {
            noises[i] = stepper.Noise(stepper.System.Inner + i);
        }

        markedAt = time;
        return isStraight;
    }
}
