using ControlDesign.Loops;
using Sqp;
using Sqp.Expressions;

namespace ControlDesign;

/// <summary>A standard controller that declares its own parameters. In a discrete loop, s stands for (z - 1)/(z·sampleTime).</summary>
public enum ControllerPreset
{
    /// <summary>kp + ki/s.</summary>
    Pi,

    /// <summary>kp + ki/s + kd·s/(tf·s + 1).</summary>
    Pid,

    /// <summary>k·(1 + s/z1)·(1 + s/z2)/((1 + s/p1)·(1 + s/p2)).</summary>
    LeadLag,
}

public sealed partial class FeedbackLoop
{
    internal bool IsPreset { get; private init; }

    /// <summary>A single loop with a standard controller, whose starts, signs and bounds are found from the plants.</summary>
    /// <param name="plants">The plants.</param>
    /// <param name="preset">The controller's form. Its parameters are in the loop's <see cref="Parameters"/>.</param>
    /// <param name="sampleTime">Makes the loop discrete.</param>
    /// <param name="overrides">Parameters to use in place of the preset's own of the same name.</param>
    /// <exception cref="InputException">
    /// The plants have more than one control or measurement, or an override matches no parameter.
    /// </exception>
    public static FeedbackLoop WithPreset(
        IEnumerable<Plant> plants, ControllerPreset preset, double? sampleTime = null, IEnumerable<Parameter>? overrides = null)
    {
        var all = plants.Take(MostPlants + 1).ToArray();
        if (all is [{ Controls: > 1 } or { Measurements: > 1 }, ..])
        {
            throw new InputException("a preset suits a plant with one control and one measurement", "write the controller as a matrix");
        }

        var parameters = PresetStart.Find(all, preset, sampleTime);
        foreach (var given in overrides ?? [])
        {
            var at = Array.FindIndex(parameters, own => own.Name == given.Name);
            if (at < 0)
            {
                var suggestion = Spelling.Suggest(given.Name, parameters.Select(own => own.Name));
                throw new InputException($"this preset has no parameter {given.Name}", suggestion).About(given);
            }

            parameters[at] = given;
        }

        return new(all, PresetStart.Formula(preset, parameters, sampleTime), null, sampleTime) { IsPreset = true };
    }
}
