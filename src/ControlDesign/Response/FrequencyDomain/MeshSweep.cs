using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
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
    private ComplexLanes[] fixedSlots = [];
    private LaneBlock[] kept = [];
    private double[][] real = [];
    private double[][] imaginary = [];
    private int keptCount;
    private int sweptCount;
    private int version;

    private static int BlockWidth => LaneBlock.Count * ComplexLanes.Width;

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
            (fixedSlots, kept, keptCount, version) = (new ComplexLanes[routine.FixedCount], [], 0, 0);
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

    private static int Blocks(int count) => (count + BlockWidth - 1) / BlockWidth;

    private void SampleNewPlaces(Routine routine, int count)
    {
        var frontier = routine.Frontier;
        if (real[0] is null || real[0].Length < Blocks(count) * BlockWidth)
        {
            var room = Blocks(count + count / 4);
            Array.Resize(ref kept, room * frontier.Length);
            for (var i = 0; i < real.Length; i++)
            {
                Array.Resize(ref real[i], room * BlockWidth);
                Array.Resize(ref imaginary[i], room * BlockWidth);
            }
        }

        Span<double> places = stackalloc double[ComplexLanes.Width];
        for (var chunk = keptCount / ComplexLanes.Width; chunk < Blocks(count) * LaneBlock.Count; chunk++)
        {
            // The last block is filled up with copies, since zeros would take the slow way through an inverse.
            if (chunk < Chunks(count))
            {
                for (var lane = 0; lane < places.Length; lane++)
                {
                    places[lane] = mesh.Stored[Math.Min(chunk * places.Length + lane, count - 1)];
                }

                coefficients.Point.Deadline.Spend(fixedSlots.Length);
                routine.RunFixed(fixedSlots, new(Vector.Exp(new Vector<double>(places)), Vector<double>.Zero));
            }

            for (var i = 0; i < frontier.Length; i++)
            {
                kept[chunk / LaneBlock.Count * frontier.Length + i][chunk % LaneBlock.Count] = fixedSlots[frontier[i]];
            }
        }

        keptCount = count;
    }

    private void Sweep(Routine routine, int from, int count)
    {
        var (frontier, outputs) = (routine.Frontier, routine.Outputs);
        var values = coefficients.Values;
        var slots = ArrayPool<LaneBlock>.Shared.Rent(routine.Gates.Length);
        for (var block = from / BlockWidth; block < Blocks(count); block++)
        {
            for (var i = 0; i < frontier.Length; i++)
            {
                slots[frontier[i]] = kept[block * frontier.Length + i];
            }

            coefficients.Point.Deadline.Spend(LaneBlock.Count * routine.Gates.Length);
            routine.RunVarying(slots, values);
            for (var i = 0; i < outputs.Length; i++)
            {
                var reals = MemoryMarshal.Cast<double, Vector<double>>(real[i].AsSpan(block * BlockWidth, BlockWidth));
                var imaginaries = MemoryMarshal.Cast<double, Vector<double>>(imaginary[i].AsSpan(block * BlockWidth, BlockWidth));
                for (var k = 0; k < LaneBlock.Count; k++)
                {
                    reals[k] = slots[outputs[i]][k].Real;
                    imaginaries[k] = slots[outputs[i]][k].Imaginary;
                }
            }
        }

        ArrayPool<LaneBlock>.Shared.Return(slots);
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

    public void CopyRealParts(int first, Span<double> parts)
    {
        var stored = order.Slice(first, parts.Length);
        for (var i = 0; i < parts.Length; i++)
        {
            parts[i] = real[stored[i]];
        }
    }
}
