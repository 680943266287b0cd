using System.Numerics;
using ControlDesign.Circuits;

namespace ControlDesign.Lowering;

/// <summary>
/// A scalar under construction in a circuit: a gate times powers of factors that are multiplied in last. Holding back the factor of
/// an undamped pole lets it cancel exactly in S and T. Holding back a delay keeps enclosures tight where it spins too fast to follow.
/// </summary>
internal readonly struct Signal(Circuit circuit, int body, (int Gate, int Power)[] held)
{
    private readonly Circuit circuit = circuit;
    private readonly int body = body;
    private readonly (int Gate, int Power)[] held = held;

    public Signal(Circuit circuit, int gate)
        : this(circuit, gate, [])
    {
    }

    public bool IsZero => circuit.IsZero(body);

    public static Signal operator +(Signal a, Signal b)
    {
        if (a.IsZero || b.IsZero)
        {
            return a.IsZero ? b : a;
        }

        var shared = Merge(a.held, b.held, Math.Min);
        return new(a.circuit, a.circuit.Add(a.Without(shared), b.Without(shared)), shared);
    }

    public static Signal operator -(Signal a, Signal b) => a + b * -1;

    public static Signal operator *(Signal a, Signal b) =>
        a.IsZero ? a : b.IsZero ? b : new(a.circuit, a.circuit.Multiply(a.body, b.body), Merge(a.held, b.held, static (x, y) => x + y));

    public static Signal operator *(Signal a, Complex scale) => new(a.circuit, a.circuit.Affine(a.body, scale, 0), a.held);

    public static Signal operator +(Signal a, Complex offset) => a + a.Constant(offset);

    public Signal Constant(Complex value) => new(circuit, circuit.Constant(value));

    /// <summary>The same value, as a factor to hold back.</summary>
    public Signal Held() => new(circuit, circuit.Constant(1), [(ToGate(), 1)]);

    /// <summary>The value without the held factors that divide it.</summary>
    public Signal Numerator() => new(circuit, body, Merge(held, [], static (power, _) => Math.Max(power, 0)));

    public Signal Power(int exponent) => new(circuit, circuit.Power(body, exponent), Merge(held, [], (power, _) => power * exponent));

    public Signal Apply(GateKind kind, double exponent = 0) => new(circuit, circuit.Apply(kind, ToGate(), exponent));

    public Signal RealPart() => new(circuit, circuit.RealPart(ToGate()));

    /// <summary>The gate that gives the whole value.</summary>
    public int ToGate() => Without([]);

    private static (int Gate, int Power)[] Merge((int Gate, int Power)[] a, (int Gate, int Power)[] b, Func<int, int, int> combine)
    {
        if (a.Length + b.Length == 0)
        {
            return a;
        }

        var merged = new List<(int, int)>();
        for (int i = 0, j = 0; i < a.Length || j < b.Length;)
        {
            var gate = Math.Min(i < a.Length ? a[i].Gate : int.MaxValue, j < b.Length ? b[j].Gate : int.MaxValue);
            var power = combine(i < a.Length && a[i].Gate == gate ? a[i++].Power : 0, j < b.Length && b[j].Gate == gate ? b[j++].Power : 0);
            if (power != 0)
            {
                merged.Add((gate, power));
            }
        }

        return [.. merged];
    }

    private int Without((int Gate, int Power)[] shared)
    {
        var gate = body;
        foreach (var (factor, power) in Merge(held, shared, static (x, y) => x - y))
        {
            gate = circuit.Multiply(gate, circuit.Power(factor, power));
        }

        return gate;
    }
}
