using ControlDesign.Loops;

namespace ControlDesign.StateSpace;

internal static class FrozenLoop
{
    /// <summary>The loop with its parameters' current values written in. Terms with a zero gain drop out, and their states with them.</summary>
    public static LoopModel Of(LoopModel model)
    {
        var (loop, valueOf) = (model.Loop, (Func<Sqp.Variable, double>)model.Point.ValueOf);
        var frozen = new FeedbackLoop(model.Plant, loop.Controller.At(valueOf), loop.Prefilter.At(valueOf), loop.SampleTime);
        return new(frozen, model.Plant, new([], []), model.Horizon);
    }
}
