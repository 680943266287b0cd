using ControlDesign.Numerics;
using ControlDesign.Response;
using SemiInfinite.Model;

namespace ControlDesign.Analysis;

/// <summary>A loop's analysis in what is left of a run's time.</summary>
internal static class TimedAnalysis
{
    /// <summary>As much of it as there is time for, all computed now.</summary>
    /// <param name="plant">The plant's name.</param>
    /// <param name="build">Makes its loop.</param>
    /// <param name="deadline">The run's.</param>
    /// <param name="stability">The run's verdict for all plants, which is this one's only where it holds.</param>
    /// <param name="inHertz">Whether frequencies are shown in Hz.</param>
    public static LoopAnalysis Of(string plant, Func<LoopModel> build, Deadline deadline, Verdict stability, bool inHertz)
    {
        try
        {
            var analysis = new LoopAnalysis(Timed) { InHertz = inHertz };
            _ = (analysis.Poles, analysis.Step);
            return analysis;
        }
        catch (OutOfTimeException)
        {
            return new(build, plant, stability.Holds ? stability : Verdict.Undecided("the run ended before it was analysed"));
        }

        LoopModel Timed()
        {
            var loop = deadline.HasPassed ? throw new OutOfTimeException() : build();
            loop.Point.Deadline = deadline;
            return loop;
        }
    }
}
