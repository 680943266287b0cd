namespace ControlDesign;

public sealed partial class FeedbackLoop
{
    /// <summary>The matrix preset that its controller is, if any.</summary>
    internal MatrixPreset? MatrixPreset { get; private set; }

    /// <summary>The same loop as a preset's, with its parameters in the order declared rather than in that of their use.</summary>
    internal FeedbackLoop As(MatrixPreset preset, IReadOnlyList<Parameter> declared)
    {
        var copy = With(Controller, Prefilter);
        (copy.MatrixPreset, copy.Parameters) = (preset, declared);
        return copy;
    }
}
