namespace ControlDesign;

public sealed partial class FeedbackLoop
{
    /// <summary>The same loop with its parameters in a given order, rather than in that of their use.</summary>
    internal FeedbackLoop Declaring(IReadOnlyList<Parameter> ordered)
    {
        var copy = With(Controller, Prefilter);
        copy.Parameters = ordered;
        return copy;
    }
}
