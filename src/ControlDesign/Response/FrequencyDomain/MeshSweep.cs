using System.Numerics;
using System.Runtime.CompilerServices;
using ControlDesign.Circuits;

namespace ControlDesign.FrequencyDomain;

/// <summary>
/// Every tracked gate of a loop on its whole mesh, in one pass of SIMD lanes. What depends on frequency alone, the plant above all,
/// is computed once per place and kept.
/// </summary>
internal sealed class MeshSweep(Circuit circuit, CoefficientValues coefficients, FrequencyMesh mesh)
{
    private readonly List<int> tracked = [];
    private Routine? routine;
    private ComplexLanes[] slots = [];
    private ComplexLanes[] kept = [];
    private double[][] real = [];
    private double[][] imaginary = [];
    private int keptCount;
    private int sweptCount;
    private int version;

    /// <summary>Adds a gate to the sweep, and returns the handle by which to read it.</summary>
    public int Track(int gate)
    {
        if (!tracked.Contains(gate))
        {
            tracked.Add(gate);
            routine = null;
        }

        return tracked.IndexOf(gate);
    }

    /// <summary>A tracked gate's values at the operating point. They hold until the point or the mesh changes.</summary>
    public MeshValues Values(int handle)
    {
        var count = mesh.Places.Length;
        if (routine is null)
        {
            routine = new(circuit, [.. tracked]);
            (slots, kept, keptCount, version) = (new ComplexLanes[routine.Gates.Length], [], 0, 0);
            (real, imaginary) = (new double[tracked.Count][], new double[tracked.Count][]);
        }

        if (keptCount < count)
        {
            SampleNewPlaces(routine, count);
        }

        if (version != coefficients.Point.Version || sweptCount < count)
        {
            Sweep(routine, version == coefficients.Point.Version ? sweptCount : 0, count);
            (version, sweptCount) = (coefficients.Point.Version, count);
        }

        return new(real[handle], imaginary[handle], mesh.Order);
    }

    private static int Chunks(int count) => (count + ComplexLanes.Width - 1) / ComplexLanes.Width;

    private void SampleNewPlaces(Routine routine, int count)
    {
        var frontier = routine.Frontier;
        if (real[0] is null || real[0].Length < Chunks(count) * ComplexLanes.Width)
        {
            var room = Chunks(count + count / 2);
            Array.Resize(ref kept, room * frontier.Length);
            for (var i = 0; i < real.Length; i++)
            {
                Array.Resize(ref real[i], room * ComplexLanes.Width);
                Array.Resize(ref imaginary[i], room * ComplexLanes.Width);
            }
        }

        Span<double> frequencies = stackalloc double[ComplexLanes.Width];
        for (var chunk = keptCount / ComplexLanes.Width; chunk < Chunks(count); chunk++)
        {
            for (var lane = 0; lane < frequencies.Length; lane++)
            {
                frequencies[lane] = Math.Exp(mesh.Stored[Math.Min(chunk * frequencies.Length + lane, count - 1)]);
            }

            coefficients.Point.Deadline.Spend(slots.Length);
            routine.RunFixed(slots, new(new(frequencies), Vector<double>.Zero));
            for (var i = 0; i < frontier.Length; i++)
            {
                kept[chunk * frontier.Length + i] = slots[frontier[i]];
            }
        }

        keptCount = count;
    }

    private void Sweep(Routine routine, int from, int count)
    {
        var (frontier, outputs) = (routine.Frontier, routine.Outputs);
        var values = coefficients.Values;
        for (var chunk = from / ComplexLanes.Width; chunk < Chunks(count); chunk++)
        {
            for (var i = 0; i < frontier.Length; i++)
            {
                slots[frontier[i]] = kept[chunk * frontier.Length + i];
            }

            coefficients.Point.Deadline.Spend(slots.Length);
            routine.RunVarying(slots, values);
            for (var i = 0; i < outputs.Length; i++)
            {
                slots[outputs[i]].Real.CopyTo(real[i], chunk * ComplexLanes.Width);
                slots[outputs[i]].Imaginary.CopyTo(imaginary[i], chunk * ComplexLanes.Width);
            }
        }
    }
}

/// <summary>One gate's values, indexed as the mesh's rising places are.</summary>
internal readonly ref struct MeshValues(double[] real, double[] imaginary, ReadOnlySpan<int> order)
{
    private readonly ReadOnlySpan<int> order = order;

    public int Length => order.Length;

    public Complex this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(real[order[index]], imaginary[order[index]]);
    }
}
