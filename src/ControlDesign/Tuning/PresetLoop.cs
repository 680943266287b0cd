using Sqp;
using Sqp.Expressions;

namespace ControlDesign.Tuning;

/// <summary>Closes a standard controller round some plants.</summary>
internal static class PresetLoop
{
    public static FeedbackLoop Of(
        IEnumerable<Plant> plants, ControllerPreset preset, double? sampleTime, IEnumerable<Parameter>? overrides,
        Implementation? implementation = null)
    {
        var all = plants.Take(Diagram.MostPlants + 1).ToArray();
        Array.ForEach(all, LoopRules.RefuseSignals);
        if (all is [{ Controls: > 1 } or { Measurements: > 1 }, ..])
        {
            throw new InputException("this preset suits a plant with one control and one measurement", "use a matrix preset");
        }

        var parameters = PresetStart.Find(Samples(all), preset, sampleTime, implementation);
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

    // Plants with ranges are stood for by their nominal point and a few others.
    private static Plant[] Samples(Plant[] plants)
    {
        RangedValue[] ranges = [.. plants.SelectMany(plant => plant.Variables).OfType<RangedValue>().Distinct()];
        var points = BoxSamples.Few(Math.Max(1, ranges.Length)).Select(shares => BoxSamples.ValuesAt(ranges, shares))
            .Prepend([.. ranges.Select(range => range.Start)]);
        return ranges.Length == 0 ? plants : [.. points.SelectMany(point => plants.Select(plant => At(plant, point))).OfType<Plant>()
            .Take(Diagram.MostPlants).Select((plant, i) => plant.Named(FormattableString.Invariant($"sample {i}")))];

        // Where a formula is undefined, the run itself says so.
        Plant? At(Plant plant, double[] point)
        {
            try
            {
                return plant.With(variable => variable is RangedValue range ? point[Array.IndexOf(ranges, range)] : variable);
            }
            catch (InputException) when (!point.SequenceEqual(ranges.Select(range => range.Start)))
            {
                return null;
            }
        }
    }
}
