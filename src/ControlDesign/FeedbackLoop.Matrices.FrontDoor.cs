using ControlDesign.Tuning;
using Sqp;

namespace ControlDesign;

public sealed partial class FeedbackLoop
{
    /// <summary>A loop with a standard controller of the plants' size, whose start is found from the first of them.</summary>
    /// <param name="plants">The plants.</param>
    /// <param name="preset">The controller's form. Its parameters are in the loop's <see cref="Parameters"/>.</param>
    /// <param name="sampleTime">Makes the loop discrete.</param>
    /// <param name="overrides">Parameters to use in place of the preset's own of the same name.</param>
    /// <exception cref="InputException">The form does not fit the plants, or an override matches no parameter.</exception>
    public static FeedbackLoop WithMatrixPreset(
        IEnumerable<Plant> plants, MatrixPreset preset, double? sampleTime = null, IEnumerable<Parameter>? overrides = null) =>
        MatrixPresetLoop.Of(plants, preset, sampleTime, overrides);
}
