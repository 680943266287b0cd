using System.Numerics;
using ControlDesign.FrequencyDomain;
using ControlDesign.Loops;
using ControlDesign.Numerics;
using ControlDesign.Response;
using ControlDesign.Specs;
using ControlDesign.Systems;
using Sqp;

namespace ControlDesign.Tuning;

/// <summary>
/// Finds a preset's start by loop shaping: it tries crossovers across the plant's corners, each with several amounts of lead and both
/// signs, and takes the robustly stable one with the most low-frequency gain, or else the most robust.
/// </summary>
internal static class PresetStart
{
    private const double Robust = PresetDefault.Robust;

    // Gains may grow this far from the start. On a plant that allows any gain, that is where they stop.
    private const double GainRange = 1e4;
    private const double FilterRatio = 15;
    private const int MostPlantsTried = 12;

    // The integral and derivative terms' sizes at the crossover, relative to the proportional one.
    private static readonly (double Lag, double Lead)[] PidShapes =
    [
        (0.3, 0.3), (1, 0.2), (5, 0.05), (0.2, 1), (0.1, 2.5), (0.03, 0.6), (0.01, 0.25), (0.01, 1.2), (0.02, 6), (100, 0.01), (1e4, 0.01),
    ];

    public static Tf Formula(ControllerPreset preset, IReadOnlyList<Expression> p, double? sampleTime)
    {
        var s = sampleTime is { } period ? (Tf.Z - 1) / (period * Tf.Z) : Tf.S;
        return preset switch
        {
            ControllerPreset.Pi => p[0] + p[1] / s,
            ControllerPreset.Pid => p[0] + p[1] / s + p[2] * s / (p[3] * s + 1),
            ControllerPreset.LeadLag => p[0] * (1 + s / p[1]) * (1 + s / p[2]) / ((1 + s / p[3]) * (1 + s / p[4])),
            _ => throw new InputException("that is not a controller preset"),
        };
    }

    public static Parameter[] Find(Plant[] plants, ControllerPreset preset, double? sampleTime, Implementation? implementation)
    {
        var unknowns = Array.ConvertAll(Names(preset), name => new Parameter(name, 1));
        var loop = new FeedbackLoop(plants, Formula(preset, unknowns, sampleTime), null, sampleTime);
        loop = implementation is null ? loop : new Design(loop).Implemented(implementation).Loop;
        var tried = loop.Plants.Where((_, i) => i % (1 + (plants.Length - 1) / MostPlantsTried) == 0).ToArray();
        var (best, bestPeak, bestCrossover) = ((double[]?)null, double.PositiveInfinity, 1.0);
        var (crossovers, firstCorner) = Crossovers(tried[0], loop.SampleTime);
        foreach (var (crossover, plantGain) in crossovers)
        {
            var shapes = Shapes(preset, crossover).Select(shape => WithUnitLoopGain(preset, shape, crossover, plantGain)).ToArray();
            var point = new OperatingPoint(unknowns, shapes[0]);
            var models = Array.ConvertAll(
                tried, plant => new Lazy<(FrequencyModel, GainConstraint)>(() => Sensitivity(new(loop, plant, point, null))));
            foreach (var values in shapes.Concat(shapes.Select(shape => Scaled(preset, shape, -1))))
            {
                point.MoveTo(values);
                var peak = PeakSensitivity(models);
                var gain = preset == ControllerPreset.LeadLag ? 0 : 1;
                if (best is null || (bestPeak > Robust ? peak < bestPeak : peak <= Robust && Math.Abs(values[gain]) > Math.Abs(best[gain])))
                {
                    (best, bestPeak, bestCrossover) = (values, peak, crossover);
                }
            }

            // While nothing is stable, the search for a stable point is best begun from a loop that crosses near the plant's first corner.
            if (double.IsInfinity(bestPeak) && crossover > firstCorner)
            {
                (best, bestCrossover) = (shapes[0], crossover);
            }

            if (bestPeak <= Robust && crossover < bestCrossover / 10)
            {
                break;
            }
        }

        return Bounded(preset, best ?? Shapes(preset, 1).First(), bestCrossover, isSignKnown: double.IsFinite(bestPeak));
    }

    private static string[] Names(ControllerPreset preset) => preset switch
    {
        ControllerPreset.Pi => ["kp", "ki"],
        ControllerPreset.Pid => ["kp", "ki", "kd", "tf"],
        _ => ["k", "z1", "z2", "p1", "p2"],
    };

    private static int GainCount(ControllerPreset preset) => preset switch { ControllerPreset.Pi => 2, ControllerPreset.Pid => 3, _ => 1 };

    // From just past the plant's last corner down to far below its first.
    private static (List<(double Frequency, double PlantGain)> Crossovers, double FirstCorner) Crossovers(Plant plant, double? sampleTime)
    {
        var open = new FeedbackLoop(plant, 0, null, sampleTime);
        var model = Blame.On(plant, () => new LoopModel(open, plant, new([], []), null).Frequency);
        var probe = model.Circuit.ProbeOf(model.Circuit.Single!.Response(ResponseKind.P).Scalar.ToGate());
        var ((low, high), crossovers) = (model.Mesh.Core, new List<(double, double)>());
        for (var place = Math.Min(high, model.Top - 1); place > Math.Max(low - 8, model.Bottom); place -= 0.3)
        {
            if (probe.Sample(place).Magnitude is > 1e-100 and < 1e100 and var gain)
            {
                crossovers.Add((Math.Exp(place), gain));
            }
        }

        return (crossovers, Math.Exp(low + FrequencyMesh.CornerMargin));
    }

    // Controllers with unit proportional gain, from nearly pure lag to strong lead at the crossover.
    private static IEnumerable<double[]> Shapes(ControllerPreset preset, double w) => preset switch
    {
        ControllerPreset.Pi => [[1, 0.3 * w], [1, w], [1, 5 * w], [1, 0.08 * w], [1, 0.01 * w], [1, 100 * w], [1, 1e4 * w]],
        ControllerPreset.Pid => PidShapes.Select(shape => (double[])[1, shape.Lag * w, shape.Lead / w, 1 / (FilterRatio * w)]),
        _ => ((double[])[1.2, 2, 3.5, 8, 0.3]).Select(lead => (double[])[1, w / 8, w / lead, w / 40, w * lead]),
    };

    private static double[] WithUnitLoopGain(ControllerPreset preset, double[] shape, double crossover, double plantGain)
    {
        var controller = TfValue.At(Formula(preset, [.. shape.Select(value => (Expression)value)], null), new Complex(0, crossover));
        return Scaled(preset, shape, 1 / (controller.Magnitude * plantGain));
    }

    private static double[] Scaled(ControllerPreset preset, double[] values, double factor) =>
        [.. values.Select((value, i) => i < GainCount(preset) ? value * factor : value)];

    private static (FrequencyModel, GainConstraint) Sensitivity(LoopModel loop)
    {
        var model = Blame.On(loop.Plant, () => loop.Frequency);
        return (model, GainConstraint.PeakOf(model, loop.Loop!.S));
    }

    private static double PeakSensitivity(Lazy<(FrequencyModel Model, GainConstraint Sensitivity)>[] loops) =>
        Array.TrueForAll(loops, loop => loop.Value.Model.Stability.IsStable)
            ? Math.Exp(loops.Max(loop => DesignModel.TopOf(loop.Value.Sensitivity)))
            : double.PositiveInfinity;

    // A filter or a corner may not run off to where it would make the controller improper in effect.
    private static Parameter[] Bounded(ControllerPreset preset, double[] start, double crossover, bool isSignKnown) =>
        [.. Names(preset).Select((name, i) => (IsGain: i < GainCount(preset), preset) switch
        {
            (false, ControllerPreset.Pid) => new Parameter(name, start[i], start[i] / 2, 1e3 / crossover),
            (false, _) => new(name, start[i], crossover / 1e4, crossover * 100),
            _ when isSignKnown => new(name, start[i], Math.Min(0, GainRange * start[i]), Math.Max(0, GainRange * start[i])),
            _ => new(name, start[i]),
        })];
}
