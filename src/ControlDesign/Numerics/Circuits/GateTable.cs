using System.Numerics;

namespace ControlDesign.Circuits;

/// <summary>A list of distinct gates, the frequency first. Unlike a dictionary beside a list, it stores each gate once.</summary>
internal sealed class GateTable
{
    private Gate[] gates = new Gate[32];

    // Each gate's number, at the first free place from its hash on. The frequency is never looked up, so 0 marks a free place.
    private int[] numbers = new int[64];

    public int Count { get; private set; } = 1;

    public ref readonly Gate this[int gate] => ref gates[gate];

    /// <summary>The number of an equal gate, which is added if there is none.</summary>
    public int Share(in Gate gate)
    {
        if (Count == gates.Length)
        {
            Array.Resize(ref gates, 2 * Count);
            numbers = new int[4 * Count];
            for (var known = 1; known < Count; known++)
            {
                NumberOf(gates[known]) = known;
            }
        }

        ref var number = ref NumberOf(gate);
        if (number == 0)
        {
            gates[number = Count++] = gate;
        }

        return number;
    }

    private static bool AreEqual(in Gate x, in Gate y) =>
        x.Kind == y.Kind && x.A == y.A && x.B == y.B && x.Index == y.Index && x.Scale.Equals(y.Scale) && x.Offset.Equals(y.Offset);

    private static int Hash(Complex value) => value.Real.GetHashCode() * 31 + value.Imaginary.GetHashCode();

    // At most half of the places are taken, so the search ends.
    private ref int NumberOf(in Gate gate)
    {
        var hash =
            (((((int)gate.Kind * 397 + gate.A) * 397 + gate.B) * 397 + gate.Index) * 397 + Hash(gate.Scale)) * 397 + Hash(gate.Offset);
        var place = (int)((uint)hash * 0x9E3779B97F4A7C15 >> 33) & (numbers.Length - 1);
        while (numbers[place] != 0 && !AreEqual(gates[numbers[place]], gate))
        {
            place = (place + 1) & (numbers.Length - 1);
        }

        return ref numbers[place];
    }
}
