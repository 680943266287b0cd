using System.Diagnostics;
using System.Numerics;
using ControlDesign.Circuits;
using ControlDesign.FrequencyDomain;
using ControlDesign.Lowering;
using ControlDesign.Response;
using ControlDesign.StateSpace;
using ControlDesign.Systems;
using ControlDesign.Tuning;
using Sqp;

namespace ControlDesign.Studies;

/// <summary>
/// A preset's parameters as version 1.0 found them, which it hashed to the last digit. They follow from the plant's gain at one
/// crossover, and that version took the gain of a held or state-space plant from another modal form.
/// </summary>
internal static class ReleasedPreset
{
    private const int MostInAChain = 16;
    private const double GainRange = 1e4;

    private static readonly (double Lag, double Lead)[] PidShapes =
    [
        (0.3, 0.3), (1, 0.2), (5, 0.05), (0.2, 1), (0.1, 2.5), (0.03, 0.6), (0.01, 0.25), (0.01, 1.2), (0.02, 6), (100, 0.01), (1e4, 0.01),
    ];

    /// <summary>Takes the crossover, the shape and the sign from the parameters as they are found now.</summary>
    public static IReadOnlyList<Parameter> Of(FeedbackLoop loop, ControllerPreset preset, IReadOnlyList<Parameter> found)
    {
        var (plant, sampleTime) = (loop.Plants[0], loop.SampleTime);
        if (!PlantLowering.IsModal(plant, sampleTime))
        {
            return found;
        }

        var model = new LoopModel(new FeedbackLoop(plant, 0, null, sampleTime), plant, new([], []), null).Frequency;
        var (low, high) = model.Mesh.Core;
        var gains = preset switch { ControllerPreset.Pi => 2, ControllerPreset.Pid => 3, _ => 1 };
        for (var place = Math.Min(high, model.Top - 1); place > Math.Max(low - 8, model.Bottom); place -= 0.3)
        {
            if (Shapes(preset, Math.Exp(place)).FirstOrDefault(IsChosen) is { } shape)
            {
                var formula = PresetStart.Formula(preset, [.. shape.Select(value => (Expression)value)], null);
                var loopGain = TfValue.At(formula, new Complex(0, Math.Exp(place))).Magnitude * GainAt(place, plant, sampleTime);
                var factor = Math.CopySign(1 / loopGain, found[0].Start);
                return double.IsFinite(factor) ? [.. found.Select((one, i) => i < gains ? Moved(one, shape[i] * factor) : one)] : found;
            }
        }

        return found;

        bool IsChosen(double[] shape) =>
            found.Select((one, i) => one.Start / (shape[i] * (i < gains ? found[0].Start : 1))).All(ratio => Math.Abs(ratio - 1) < 1e-9);
    }

    private static Parameter Moved(Parameter gain, double start) => double.IsFinite(gain.Min)
        ? new(gain.Name, start, Math.Min(0, GainRange * start), Math.Max(0, GainRange * start))
        : new(gain.Name, start);

    private static IEnumerable<double[]> Shapes(ControllerPreset preset, double w) => preset switch
    {
        ControllerPreset.Pi => ((double[])[0.3, 1, 5, 0.08, 0.01, 100, 1e4]).Select(lag => (double[])[1, lag * w]),
        ControllerPreset.Pid => PidShapes.Select(shape => (double[])[1, shape.Lag * w, shape.Lead / w, 1 / (15 * w)]),
        _ => ((double[])[1.2, 2, 3.5, 8, 0.3]).Select(lead => (double[])[1, w / 8, w / lead, w / 40, w * lead]),
    };

    private static double GainAt(double place, Plant plant, double? sampleTime)
    {
        // A circuit of its own, since gates that are there already would change the order of products.
        var circuit = new Circuit();
        var coefficients = new CoefficientValues(circuit, new([], []));
        var lowering = new TfLowering(circuit, sampleTime, _ => throw new UnreachableException("a plant has no responses"));
        var sum = new SignalMatrix(plant.Outputs, plant.Inputs, (_, _) => lowering.One * 0);
        foreach (var (seconds, form) in Modes(plant))
        {
            var (delay, offset) = sampleTime is { } step ? PlantModes.InSamples(seconds, step, plant.IsDiscrete) : (seconds, 0);
            var seen = sampleTime is null || plant.IsDiscrete ? form : form.Sampled(sampleTime.Value, offset);
            sum += PlantLowering.Lower(seen, sampleTime is not null, lowering) * lowering.Delay(delay * (sampleTime ?? 1));
        }

        return new Probe(new(circuit, [sum[plant.Outputs - 1, plant.Inputs - 1].ToGate()]), coefficients).Sample(place).Magnitude;
    }

    // Matrices were not balanced with their inputs and outputs, and short chains of lags were split too.
    private static IEnumerable<ModalTerm> Modes(Plant plant) => plant.Matrices is { } given
        ? [new(given.Delay, ModalForm.Of(given.A, given.B, given.C, given.D, given.IsDiscrete))]
        : PlantModes.Of(plant, null).Terms.Select(term => term.Form.Blocks is [{ Size: <= MostInAChain } chain]
            ? term with { Form = new(Split(chain), term.Form.D) }
            : term);

    private static List<ModalBlock> Split(ModalBlock chain) =>
        new TriangularSystem(chain.Size, [.. chain.T], [.. chain.B], [.. chain.C]).Split(0, isDiscrete: false);
}
