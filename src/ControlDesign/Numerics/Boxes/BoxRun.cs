using System.Numerics;
using ControlDesign.Circuits;
using Sqp;

namespace ControlDesign.Boxes;

/// <summary>
/// Some outputs of a circuit, enclosed over a piece of the frequency axis and a box of its coefficients' variables. Variable 0 of each
/// model is ln ω. On a piece that runs to zero or infinity it is instead ρ in [0, 1], which is ω/edge or edge/ω, and a gate is its value
/// times ρ to the power of its order.
/// </summary>
internal sealed class BoxRun
{
    private readonly Circuit circuit;
    private readonly Routine routine;
    private readonly BoxTape tape;
    private readonly BoxValue[] slots;
    private readonly bool[] isRead;
    private readonly double[] orders;
    private readonly BoxValue frequency, scaled, offset, faded;
    private readonly BoxValue? unit;
    private readonly BoxModel rho, first, second, third;
    private (double Low, double High) piece;

    /// <param name="circuit">The circuit.</param>
    /// <param name="outputs">Its gates.</param>
    /// <param name="unit">A formula that frequencies are measured in, for a band whose end moves with the variables; no table may be
    /// used.</param>
    public BoxRun(Circuit circuit, int[] outputs, Expression? unit = null)
    {
        (this.circuit, routine) = (circuit, new(circuit, outputs));
        var (gates, used) =
            (routine.Gates, routine.Gates.Where(gate => gate.Kind == GateKind.Coefficient).Select(gate => gate.Index).ToArray());
        Expression[] formulas = [.. used.Select(index => circuit.Coefficients[index]), .. unit is null ? [] : new[] { unit }];
        Variables = [.. Expression.InEvaluationOrder(formulas).OfType<Variable>()];
        var scratch = new BoxScratch(Dimension);
        tape = new(formulas, Variables, scratch);
        slots = Array.ConvertAll(gates, gate => gate.Kind == GateKind.Coefficient ? tape[Array.IndexOf(used, gate.Index)] : new(scratch));
        isRead = [.. gates.Select((gate, i) => gate.Kind != GateKind.Turn || routine.Outputs.Contains(i)
            || Array.Exists(gates, reader => reader.B == i || (reader.A == i && !IsADelay(reader))))];
        (this.unit, frequency) = unit is null ? (null, slots[0]) : (tape[used.Length], new BoxValue(scratch));
        (orders, scaled, offset, faded) = (new double[slots.Length], new(scratch), new(scratch), new(scratch));
        (rho, first, second, third) = (NewModel(), NewModel(), NewModel(), NewModel());
        rho.SetVariable(0, 0, 1);
    }

    /// <summary>The variables that the outputs depend on, which follow the frequency in each model.</summary>
    public Variable[] Variables { get; }

    public int Dimension => 1 + Variables.Length;

    /// <summary>
    /// The terms computed so far, with a few more for each operation, as a measure of work that is the same on every machine.
    /// </summary>
    public long Work { get; private set; }

    public IReadOnlyList<LogTable> Tables => circuit.Tables;

    private int WorkPerOperation => rho.Terms.Length + 15;

    public BoxValue Value(int output = 0) => slots[routine.Outputs[output]];

    public double Order(int output = 0) => orders[routine.Outputs[output]];

    public BoxModel NewModel() => new(Dimension);

    /// <summary>Writes an output's whole value, which is unknown if it grows without limit.</summary>
    public void CopyWhole(int output, BoxModel result) => Faded(Value(output), Order(output)).CopyTo(result);

    /// <summary>Encloses the coefficients over a box of <see cref="Variables"/>.</summary>
    public void MoveTo(ReadOnlySpan<double> low, ReadOnlySpan<double> high)
    {
        Work += tape.Length * WorkPerOperation;
        tape.MoveTo(low, high);
    }

    /// <summary>Encloses the outputs over a range of ln ω, of which one end may be infinite.</summary>
    public void Enclose(double low, double high)
    {
        // Wide enough for the rounding of the logarithms that gave a band's ends.
        var slack = 8 * Ball.Roundoff * (1 + (double.IsFinite(low) ? Math.Abs(low) : 0) + (double.IsFinite(high) ? Math.Abs(high) : 0));
        (piece, Work) = ((low - slack, high + slack), Work + slots.Length * WorkPerOperation);
        orders[0] = double.IsNegativeInfinity(low) ? 1 : double.IsPositiveInfinity(high) ? -1 : 0;
        if (orders[0] == 0)
        {
            frequency.SetExponential(0, Math.Exp((low + high) / 2), (high - low) / 2 + slack);
        }
        else
        {
            frequency.SetConstant(Math.Exp(orders[0] > 0 ? piece.High : piece.Low));
        }

        if (unit is not null)
        {
            slots[0].SetProduct(frequency, unit);
        }

        for (var i = 1; i < slots.Length; i++)
        {
            orders[i] = isRead[i] ? Run(routine.Gates[i], slots[i]) : 0;
        }
    }

    // A turn with its 1 put back.
    private bool IsADelay(in Gate gate) =>
        gate.Kind == GateKind.Affine && gate.Scale == gate.Offset && routine.Gates[gate.A].Kind == GateKind.Turn;

    // Returns the result's order.
    private double Run(in Gate gate, BoxValue result)
    {
        var (a, b, order) = (slots[gate.A], slots[gate.B], orders[gate.A]);
        switch (gate.Kind)
        {
            case GateKind.Coefficient:
                return 0;
            case GateKind.Constant:
                result.SetConstant(gate.Offset);
                return 0;
            case GateKind.Add or GateKind.AddCoefficient:
                return Add(a, order, b, orders[gate.B], result);
            case GateKind.Multiply or GateKind.MultiplyCoefficient:
                result.SetProduct(a, b);
                return order + orders[gate.B];
            case GateKind.Affine when IsADelay(gate):
                Faded(slots[routine.Gates[gate.A].A], orders[routine.Gates[gate.A].A]).CopyTo(first);
                result.SetExp(first, Complex.ImaginaryOne);
                result.SetScaled(result, gate.Scale);
                return 0;
            case GateKind.Affine when gate.Offset == 0:
                result.SetScaled(a, gate.Scale);
                return order;
            case GateKind.Affine:
                scaled.SetScaled(a, gate.Scale);
                offset.SetConstant(gate.Offset);
                return Add(scaled, order, offset, 0, result);
            case GateKind.Conjugate:
                result.SetConjugate(a);
                return order;
            case GateKind.Norm:
                result.SetNorm(a);
                return 2 * order;
            case GateKind.Inverse:
                result.SetInverse(a);
                return -order;
            case GateKind.Table:
                return Lookup(circuit.Tables[gate.Index], result);
            default:
                return Function(gate, a, order, result);
        }
    }

    private double Function(in Gate gate, BoxValue a, double order, BoxValue result)
    {
        var (isPower, exponent) = (gate.Kind is GateKind.Power or GateKind.Root, gate.Kind == GateKind.Root ? 0.5 : gate.Scale.Real);
        if (isPower && result.TrySetPower(a, exponent))
        {
            return order * exponent;
        }

        var isExp = gate.Kind is GateKind.Exp or GateKind.CoefficientPower;
        if (!isPower && order < 0)
        {
            // Only moving the edge can sharpen this.
            a.CopyTo(first);
            var (own, disk) = Asymptote.Apply(isExp ? new(GateKind.Exp) : gate, new(order, first.Range));
            second.SetDisk(disk, double.IsFinite(first.Remainder) ? rho : first);
            result.SetPlain(second);
            return own;
        }

        Faded(a, isPower ? 0 : order).CopyTo(first);
        if (isExp)
        {
            result.SetExp(first, 1);
            return 0;
        }

        if (gate.Kind == GateKind.Turn && (order > 0 || first.Range.Largest < 0.1))
        {
            // exp(jθ) - 1 = θ·(j - θ/2 - jθ²/6 + e) with |e| ≤ |θ|³/24.
            second.SetAffine(first, -Complex.ImaginaryOne / 6, -0.5);
            third.SetProduct(second, first);
            second.SetAffine(third, 1, Complex.ImaginaryOne);
            third.SetDisk(new(0, Math.Pow(first.Range.Largest, 3) / 24 * Ball.Outward), order > 0 ? rho : first);
            second.SetSum(second, third, 1);
            if (order > 0 || third.Remainder < 1e-12 + 0.01 * Math.Pow(first.Range.Radius / first.Center.Size(), 3))
            {
                result.SetScaled(a, second);
                result.Fold();
                return order;
            }
        }

        second.SetFunction(gate, first);
        result.SetPlain(second);
        return isPower ? order * exponent : 0;
    }

    private double Lookup(LogTable table, BoxValue result)
    {
        if (orders[0] != 0)
        {
            var (order, disk) = Asymptote.Lookup(table, default, piece.Low, piece.High);
            first.SetDisk(disk, rho);
            result.SetPlain(first);
            return order;
        }

        // The chord's ends are rounded, so the variable maps to them only to within that share of the piece.
        var (value, rise, deviation) = table.Chord(piece.Low, piece.High);
        var misalignment = rise.Bound() * 4 * Ball.Roundoff * (Math.Abs(piece.Low) + Math.Abs(piece.High)) / (piece.High - piece.Low);
        first.SetAffine(rho, 2 * rise, value - rise);
        second.SetDisk(new(0, deviation + misalignment), rho);
        first.SetSum(first, second, 1);
        result.SetExp(first, 1);
        return 0;
    }

    private double Add(BoxValue a, double orderOfA, BoxValue b, double orderOfB, BoxValue result)
    {
        var least = Math.Min(orderOfA, orderOfB);
        result.SetSum(Faded(a, orderOfA - least), Faded(b, orderOfB - least));
        return least;
    }

    // a·ρᵖᵒʷᵉʳ, which holds until the next call with a power other than 0.
    private BoxValue Faded(BoxValue a, double power)
    {
        if (power == 0)
        {
            return a;
        }

        if (power == 2)
        {
            third.SetProduct(rho, rho);
        }
        else if (power != 1)
        {
            third.SetDisk(power > 0 ? new(0.5, 0.5) : Ball.Unknown, rho);
        }

        faded.SetScaled(a, power == 1 ? rho : third);
        return faded;
    }
}
