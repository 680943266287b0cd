using System.Numerics;
using ControlDesign.Circuits;
using Sqp;
using Sqp.Expressions;

namespace ControlDesign.Boxes;

/// <summary>
/// Some outputs of a circuit, enclosed over a piece of the frequency axis and a box of its coefficients' variables. Variable 0 of each
/// model is the frequency. On a piece that runs to zero or infinity it is instead ρ in [0, 1], which is ω/edge or edge/ω, and a value is
/// its model times ρ to the power of its order.
/// </summary>
internal sealed class BoxRun
{
    private readonly Circuit circuit;
    private readonly Routine routine;
    private readonly Tape tape;
    private readonly int[] coefficientOf;
    private readonly BoxModel[] reals, slots;
    private readonly double[] orders;
    private readonly BoxModel rho, first, second, third;
    private readonly BoxModel? unit;
    private (double Low, double High) piece;

    /// <param name="circuit">The circuit.</param>
    /// <param name="outputs">Its gates.</param>
    /// <param name="unit">A formula that frequencies are measured in, for a band whose end moves with the variables; no table may be used.</param>
    public BoxRun(Circuit circuit, int[] outputs, Expression? unit = null)
    {
        (this.circuit, routine) = (circuit, new(circuit, outputs));
        int[] used = [.. routine.Gates.Where(gate => gate.Kind == GateKind.Coefficient).Select(gate => gate.Index)];
        Expression[] formulas = [.. used.Select(index => circuit.Coefficients[index]), .. unit is null ? [] : new[] { unit }];
        Variables = [.. Expression.InEvaluationOrder(formulas).OfType<Variable>()];
        tape = new(formulas, Variables);
        coefficientOf = Array.ConvertAll(
            routine.Gates, gate => gate.Kind == GateKind.Coefficient ? tape.Outputs[Array.IndexOf(used, gate.Index)] : -1);
        reals = Array.ConvertAll(tape.Code, _ => NewModel());
        slots = Array.ConvertAll(coefficientOf, real => real < 0 ? NewModel() : reals[real]);
        (orders, rho, first, second, third) = (new double[slots.Length], NewModel(), NewModel(), NewModel(), NewModel());
        rho.SetVariable(0, 0, 1);
        this.unit = unit is null ? null : reals[tape.Outputs[^1]];
    }

    /// <summary>The variables that the outputs depend on, which follow the frequency in each model.</summary>
    public Variable[] Variables { get; }

    public int Dimension => 1 + Variables.Length;

    /// <summary>The terms computed so far, as a measure of work that is the same on every machine.</summary>
    public long Work { get; private set; }

    public IReadOnlyList<LogTable> Tables => circuit.Tables;

    public BoxModel Model(int output = 0) => slots[routine.Outputs[output]];

    public double Order(int output = 0) => orders[routine.Outputs[output]];

    public BoxModel NewModel() => new(Dimension);

    /// <summary>Writes an output's whole value, which is unknown if it grows without limit.</summary>
    public void CopyValue(int output, BoxModel result) => Faded(Model(output), Order(output), result);

    /// <summary>Encloses the coefficients over a box of <see cref="Variables"/>.</summary>
    public void MoveTo(ReadOnlySpan<double> low, ReadOnlySpan<double> high)
    {
        Work += reals.Length * rho.Terms.Length;
        for (var i = 0; i < reals.Length; i++)
        {
            var (step, result) = (tape.Code[i], reals[i]);
            var (a, b) = (reals[step.Left], reals[step.Right]);
            switch (step.Operation)
            {
                case Operation.Variable:
                    result.SetVariable(1 + i, low[i], high[i]);
                    break;
                case Operation.Constant:
                    result.SetConstant(step.Number);
                    break;
                case Operation.Add or Operation.Subtract:
                    result.SetSum(a, b, step.Operation == Operation.Add ? 1 : -1);
                    break;
                case Operation.Negate:
                    result.SetAffine(a, -1, 0);
                    break;
                case Operation.Multiply:
                    result.SetProduct(a, b);
                    break;
                case Operation.Divide:
                    first.SetInverse(b);
                    result.SetProduct(a, first);
                    break;
                case Operation.Power when step.Number is 2:
                    result.SetProduct(a, a);
                    break;
                default:
                    result.SetReal(step.Operation, a, step.Number);
                    break;
            }
        }
    }

    /// <summary>Encloses the outputs over a range of ln ω, of which one end may be infinite.</summary>
    public void Enclose(double low, double high)
    {
        (piece, Work) = ((low, high), Work + slots.Length * rho.Terms.Length);
        orders[0] = double.IsNegativeInfinity(low) ? 1 : double.IsPositiveInfinity(high) ? -1 : 0;
        if (orders[0] == 0)
        {
            var slack = 4 * Ball.Roundoff * (1 + Math.Abs(low) + Math.Abs(high));
            slots[0].SetVariable(0, Math.Exp(low - slack), Math.Exp(high + slack));
        }
        else
        {
            piece = (low - 1e-13, high + 1e-13);
            slots[0].SetConstant(Math.Exp(orders[0] > 0 ? piece.High : piece.Low));
        }

        if (unit is not null)
        {
            first.SetAffine(slots[0], 1, 0);
            slots[0].SetProduct(first, unit);
        }

        for (var i = 1; i < slots.Length; i++)
        {
            orders[i] = Run(routine.Gates[i], slots[i]);
        }
    }

    // Returns the result's order.
    private double Run(in Gate gate, BoxModel result)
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
            case GateKind.Affine when order == 0 || gate.Offset == 0:
                result.SetAffine(a, gate.Scale, gate.Offset);
                return order;
            case GateKind.Affine:
                first.SetAffine(a, gate.Scale, 0);
                second.SetConstant(gate.Offset);
                return Add(first, order, second, 0, result);
            case GateKind.Conjugate:
                result.SetConjugate(a);
                return order;
            case GateKind.Norm:
                first.SetConjugate(a);
                result.SetProduct(a, first);
                return 2 * order;
            case GateKind.Inverse:
                result.SetInverse(a);
                return -order;
            case GateKind.Power or GateKind.Root:
                result.SetFunction(gate, a);
                return order * (gate.Kind == GateKind.Root ? 0.5 : gate.Scale.Real);
            case GateKind.Table:
                return Lookup(circuit.Tables[gate.Index], result);
            default:
                return Transcendental(gate.Kind == GateKind.CoefficientPower ? new(GateKind.Exp) : gate, a, order, result);
        }
    }

    private double Transcendental(in Gate gate, BoxModel a, double order, BoxModel result)
    {
        if (order == 0)
        {
            result.SetFunction(gate, a);
            return 0;
        }

        if (order > 0 && gate.Kind == GateKind.Turn)
        {
            // exp(jθ) - 1 = θ·(j - θ/2 + e) with |e| ≤ θ²/6.
            Faded(a, order, first);
            second.SetAffine(first, -0.5, Complex.ImaginaryOne);
            third.SetDisk(new(0, first.Range.Largest * first.Range.Largest / 6 * Ball.Outward), first);
            first.SetSum(second, third, 1);
            result.SetProduct(a, first);
            return order;
        }

        // Only moving the edge can sharpen what is left.
        var (own, disk) = Asymptote.Apply(gate, new(order, a.Range));
        result.SetDisk(disk, double.IsFinite(a.Remainder) ? rho : a);
        return own;
    }

    private double Lookup(LogTable table, BoxModel result)
    {
        if (orders[0] != 0)
        {
            var (order, disk) = Asymptote.Lookup(table, default, piece.Low, piece.High);
            result.SetDisk(disk, rho);
            return order;
        }

        var (middle, half) = ((piece.Low + piece.High) / 2, (piece.High - piece.Low) / 2 + 1e-12);
        var (value, rise, deviation) = table.Chord(middle - half, middle + half);
        first.SetLocalLog(slots[0]);
        second.SetAffine(first, rise / half, value - rise * (middle / half));
        third.SetDisk(new(0, deviation + 8 * Ball.Roundoff * rise.Bound() * (1 + Math.Abs(middle) / half)), rho);
        first.SetSum(second, third, 1);
        result.SetFunction(new(GateKind.Exp), first);
        return 0;
    }

    private double Add(BoxModel a, double orderOfA, BoxModel b, double orderOfB, BoxModel result)
    {
        if (orderOfA == orderOfB)
        {
            result.SetSum(a, b, 1);
        }
        else
        {
            Faded(orderOfA < orderOfB ? b : a, Math.Abs(orderOfA - orderOfB), result);
            result.SetSum(result, orderOfA < orderOfB ? a : b, 1);
        }

        return Math.Min(orderOfA, orderOfB);
    }

    // a·ρᵖᵒʷᵉʳ. It uses the third register.
    private void Faded(BoxModel a, double power, BoxModel result)
    {
        if (power is 0 or 1)
        {
            third.SetAffine(rho, power, 1 - power);
        }
        else if (power == 2)
        {
            third.SetProduct(rho, rho);
        }
        else
        {
            third.SetDisk(power > 0 ? new(0.5, 0.5) : Ball.Unknown, rho);
        }

        result.SetProduct(a, third);
    }
}
