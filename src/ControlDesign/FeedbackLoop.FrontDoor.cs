using ControlDesign.Tuning;
using Sqp;

namespace ControlDesign;

public sealed partial class FeedbackLoop
{
    /// <summary>A single loop with a standard controller, whose starts, signs and bounds are found from the plants.</summary>
    /// <param name="plants">The plants.</param>
    /// <param name="preset">The controller's form. Its parameters are in the loop's <see cref="Parameters"/>.</param>
    /// <param name="sampleTime">Makes the loop discrete.</param>
    /// <param name="overrides">Parameters to use in place of the preset's own of the same name.</param>
    /// <exception cref="InputException">
    /// The plants have more than one control or measurement, or an override matches no parameter.
    /// </exception>
    public static FeedbackLoop WithPreset(
        IEnumerable<Plant> plants, ControllerPreset preset, double? sampleTime = null, IEnumerable<Parameter>? overrides = null) =>
        PresetLoop.Of(plants, preset, sampleTime, overrides);
}
