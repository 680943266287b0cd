using System.Numerics;
using ControlDesign.Circuits;
using ControlDesign.FrequencyDomain;
using ControlDesign.Lowering;
using ControlDesign.Response;
using ControlDesign.Specs;
using ControlDesign.Tuning;
using MathNet.Numerics.LinearAlgebra;
using Sqp;

namespace ControlDesign;

/// <summary>The frequency response of a plant on its own, from all its inputs to all its outputs, with any ranges nominal.</summary>
public static class PlantAnalysis
{
    // The peak is found to within this share.
    private const double PeakTolerance = 1e-9;

    /// <summary>The response at each frequency.</summary>
    /// <param name="plant">The plant.</param>
    /// <param name="frequencies">Where to evaluate it.</param>
    /// <param name="sampleTime">Needed for a discrete plant; it puts a continuous one behind a zero-order hold.</param>
    /// <exception cref="InputException">A frequency is zero, infinite, above Nyquist or outside the plant's table.</exception>
    public static IReadOnlyList<Matrix<Complex>> FrequencyResponse(
        this Plant plant, IEnumerable<Frequency> frequencies, double? sampleTime = null)
    {
        var (model, response) = Open(plant, sampleTime);
        var given = frequencies.Select(frequency => frequency.RadiansPerSecond).ToArray();
        model.Include(given);
        var routine = new Routine(model.Circuit.Circuit, [.. Enumerable.Range(0, plant.Outputs * plant.Inputs).Select(Entry)]);
        var (slots, lanes) = (new ComplexLanes[routine.Gates.Length], new double[ComplexLanes.Width]);
        var matrices = new List<Matrix<Complex>>(given.Length);
        foreach (var chunk in given.Chunk(lanes.Length))
        {
            Array.Fill(lanes, chunk[0]);
            chunk.CopyTo(lanes, 0);
            routine.RunFixed(slots, new(new(lanes), System.Numerics.Vector<double>.Zero));
            for (var lane = 0; lane < chunk.Length; lane++)
            {
                var entries = Array.ConvertAll(routine.Outputs, slot => new Complex(slots[slot].Real[lane], slots[slot].Imaginary[lane]));
                matrices.Add(Matrix<Complex>.Build.Dense(plant.Outputs, plant.Inputs, entries));
            }
        }

        return matrices;

        // MathNet stores a matrix column by column.
        int Entry(int index) => response[index % plant.Outputs, index / plant.Outputs].ToGate();
    }

    /// <summary>
    /// The largest singular value at any frequency, to 1e-9 and confirmed by enclosures: the H-infinity norm of a stable plant.
    /// </summary>
    /// <param name="plant">The plant.</param>
    /// <param name="sampleTime">Needed for a discrete plant; it puts a continuous one behind a zero-order hold.</param>
    /// <exception cref="InputException">The plant is discrete and there is no sample time.</exception>
    public static double PeakGain(this Plant plant, double? sampleTime = null)
    {
        var (model, response) = Open(plant, sampleTime);
        var gain = new GainConstraint(model, model.Clip(Band.Everything), response.Gram());
        return model.Stability.HasPoleOnTheAxis || gain.GrowsWithoutLimit()
            ? double.PositiveInfinity
            : Math.Exp(Inspection.Highest(gain, PeakTolerance));
    }

    private static (FrequencyModel Model, SignalMatrix Response) Open(Plant plant, double? sampleTime)
    {
        var loop = new FeedbackLoop(
            plant.With(variable => variable is RangedValue ? variable.Start : variable).Partitioned(1, 1), 0, null, sampleTime);
        var model = new LoopModel(loop, loop.Plants[0], new([], []), null).Frequency;
        return (model, model.Circuit.Single!.WholePlant);
    }
}
