namespace ControlDesign.Circuits;

/// <summary>
/// The gates of a circuit that some outputs need, renumbered as slots. Those that depend on frequency alone come first, so that a
/// caller can keep their values while the parameters move.
/// </summary>
internal sealed class Routine
{
    private readonly Circuit circuit;

    public Routine(Circuit circuit, params ReadOnlySpan<int> outputs)
    {
        this.circuit = circuit;
        var uses = new Use[circuit.Count];
        uses[Circuit.Frequency] = Use.Read;
        foreach (var output in outputs)
        {
            uses[output] = Use.Read;
        }

        for (var i = uses.Length - 1; i > 0; i--)
        {
            if (uses[i] != Use.None)
            {
                ref readonly var gate = ref circuit[i];
                uses[gate.A] = Use.Read;
                uses[gate.B] |= gate.Kind is GateKind.AddCoefficient or GateKind.MultiplyCoefficient ? Use.Named : Use.Read;
            }
        }

        var (varies, count, named) = (new bool[uses.Length], 0, 0);
        for (var i = 0; i < uses.Length; i++)
        {
            if (uses[i] != Use.None)
            {
                varies[i] = circuit[i].Kind == GateKind.Coefficient || varies[circuit[i].A] || varies[circuit[i].B];
                (count, named, FixedCount) = (count + 1, named + (uses[i] == Use.Named ? 1 : 0), FixedCount + (varies[i] ? 0 : 1));
            }
        }

        (Gates, FirstComputed) = (new Gate[count], FixedCount + named);
        var slotOf = new int[uses.Length];
        for (int i = 0, nextFixed = 0, nextNamed = FixedCount, nextVarying = FirstComputed; i < uses.Length; i++)
        {
            if (uses[i] != Use.None)
            {
                slotOf[i] = !varies[i] ? nextFixed++ : uses[i] == Use.Named ? nextNamed++ : nextVarying++;
                Gates[slotOf[i]] = circuit[i] with { A = slotOf[circuit[i].A], B = slotOf[circuit[i].B] };
            }
        }

        Outputs = new int[outputs.Length];
        for (var i = 0; i < outputs.Length; i++)
        {
            Outputs[i] = slotOf[outputs[i]];
        }

        Frontier = FindFrontier();
    }

    [Flags]
    private enum Use : byte
    {
        None,

        /// <summary>A coefficient that gates take by its index, and whose slot only derivatives need.</summary>
        Named = 1,
        Read = 3,
    }

    public Gate[] Gates { get; }

    /// <summary>How many of the leading slots do not depend on the parameters.</summary>
    public int FixedCount { get; }

    /// <summary>The slots between the fixed ones and this are coefficients that a run leaves empty.</summary>
    public int FirstComputed { get; }

    /// <summary>The slot of each output.</summary>
    public int[] Outputs { get; }

    /// <summary>The fixed slots that the varying gates or the outputs read.</summary>
    public int[] Frontier { get; }

    /// <summary>Fills the fixed slots for a frequency; enclosures also pass the range of ln ω that they cover.</summary>
    public void RunFixed<T>(T[] slots, in T frequency, double low = 0, double high = 0)
        where T : struct, IGateNumber<T>
    {
        slots[0] = frequency;
        Run(slots, 1, FixedCount, [], low, high);
    }

    /// <summary>Fills the other slots, from those of the frontier.</summary>
    public void RunVarying<T>(T[] slots, ReadOnlySpan<double> coefficients)
        where T : struct, IGateNumber<T> => Run(slots, FirstComputed, Gates.Length, coefficients, 0, 0);

    private void Run<T>(T[] slots, int from, int to, ReadOnlySpan<double> coefficients, double low, double high)
        where T : struct, IGateNumber<T>
    {
        var gates = Gates;
        for (var i = from; i < to; i++)
        {
            ref readonly var gate = ref gates[i];
            ref readonly var a = ref slots[gate.A];
            ref var result = ref slots[i];
            switch (gate.Kind)
            {
                case GateKind.Constant:
                    T.Constant(gate.Offset, out result);
                    break;
                case GateKind.Coefficient:
                    T.Constant(coefficients[gate.Index], out result);
                    break;
                case GateKind.Add:
                    T.Add(a, slots[gate.B], out result);
                    break;
                case GateKind.Multiply:
                    T.Multiply(a, slots[gate.B], out result);
                    break;
                case GateKind.AddCoefficient:
                    T.Affine(a, 1, coefficients[gate.Index], out result);
                    break;
                case GateKind.MultiplyCoefficient:
                    T.Affine(a, coefficients[gate.Index], 0, out result);
                    break;
                case GateKind.Affine:
                    T.Affine(a, gate.Scale, gate.Offset, out result);
                    break;
                case GateKind.Conjugate:
                    T.Conjugate(a, out result);
                    break;
                case GateKind.Norm:
                    T.Norm(a, out result);
                    break;
                case GateKind.Inverse:
                    T.Inverse(a, out result);
                    break;
                default:
                    result = Transcendental(gate, slots, coefficients, low, high);
                    break;
            }
        }
    }

    private T Transcendental<T>(in Gate gate, T[] slots, ReadOnlySpan<double> coefficients, double low, double high)
        where T : struct, IGateNumber<T> => gate.Kind switch
        {
            GateKind.CoefficientPower => T.Apply(new(GateKind.Power, Scale: coefficients[gate.Index]), slots[gate.B]),
            GateKind.Table => T.Lookup(circuit.Tables[gate.Index], slots[gate.A], low, high),
            _ => T.Apply(gate, slots[gate.A]),
        };

    private int[] FindFrontier()
    {
        var read = new bool[Gates.Length];
        foreach (ref readonly var gate in Gates.AsSpan(FixedCount))
        {
            read[gate.A] |= gate.Kind != GateKind.Coefficient;
            read[gate.B] |= gate.Kind is GateKind.Add or GateKind.Multiply or GateKind.CoefficientPower;
        }

        foreach (var output in Outputs)
        {
            read[output] = true;
        }

        var frontier = new int[read.AsSpan(0, FixedCount).Count(true)];
        for (int slot = 0, next = 0; next < frontier.Length; slot++)
        {
            if (read[slot])
            {
                frontier[next++] = slot;
            }
        }

        return frontier;
    }
}
