using Sqp;
using Sqp.Expressions;

namespace ControlDesign.Numerics;

/// <summary>
/// Expressions of a design's parameters, evaluated as dual numbers. One pass differentiates in three of the parameters that they use,
/// and <see cref="Passes"/> passes cover them all.
/// </summary>
internal sealed class DualTape
{
    private readonly Tape tape;
    private readonly Dual[] slots;
    private readonly int[] used;
    private double[]? adjoints;

    public DualTape(IReadOnlyList<Expression> outputs, OperatingPoint point)
    {
        tape = new(outputs, point.Parameters);
        slots = new Dual[tape.Code.Length];
        var isUsed = new bool[slots.Length];
        foreach (var slot in tape.Outputs)
        {
            isUsed[slot] = true;
        }

        foreach (var step in tape.Code.AsSpan(tape.InputCount))
        {
            if (step.Operation != Operation.Constant)
            {
                isUsed[step.Left] = isUsed[step.Right] = true;
            }
        }

        used = [.. Enumerable.Range(0, tape.InputCount).Where(i => isUsed[i])];
    }

    public int Passes => Math.Max(1, (used.Length + Dual.Width - 1) / Dual.Width);

    public int Count => tape.Outputs.Length;

    public Dual this[int output] => slots[tape.Outputs[output]];

    /// <summary>Evaluates every output; false if a value is not finite.</summary>
    public bool Evaluate(ReadOnlySpan<double> parameters, int pass)
    {
        for (var i = 0; i < used.Length; i++)
        {
            slots[used[i]] = Dual.Parameter(parameters[used[i]], i - pass * Dual.Width);
        }

        var isFinite = true;
        for (var i = tape.InputCount; i < slots.Length; i++)
        {
            slots[i] = Apply(tape.Code[i]);
            isFinite &= double.IsFinite(slots[i].Value);
        }

        return isFinite;
    }

    /// <summary>Adds the derivatives of a number from one pass to a gradient in all the design's parameters.</summary>
    public void AddGradient(int pass, Dual number, Span<double> gradient)
    {
        for (var i = pass * Dual.Width; i < Math.Min(used.Length, (pass + 1) * Dual.Width); i++)
        {
            gradient[used[i]] += number.Derivative(i % Dual.Width);
        }
    }

    /// <summary>Adds the gradient of a weighted sum of the outputs, as last evaluated, in one backward pass.</summary>
    public void AddGradient(ReadOnlySpan<double> weights, Span<double> gradient)
    {
        Array.Clear(adjoints ??= new double[slots.Length]);
        for (var i = 0; i < weights.Length; i++)
        {
            adjoints[tape.Outputs[i]] += weights[i];
        }

        for (var i = slots.Length - 1; i >= tape.InputCount; i--)
        {
            if (tape.Code[i] is { Operation: not Operation.Constant } step && adjoints[i] != 0)
            {
                var second = step.Operation == Operation.Power ? step.Number : slots[step.Right].Value;
                var slopes = Elementary.Differentiate(step.Operation, slots[step.Left].Value, second, slots[i].Value);
                adjoints[step.Left] += adjoints[i] * slopes.A;
                adjoints[step.Right] += adjoints[i] * slopes.B;
            }
        }

        Dense.AddScaled(gradient[..tape.InputCount], 1, adjoints);
    }

    private Dual Apply(Instruction step)
    {
        if (step.Operation == Operation.Constant)
        {
            return step.Number;
        }

        var (a, b) = (slots[step.Left], slots[step.Right]);
        var second = step.Operation == Operation.Power ? step.Number : b.Value;
        var value = Elementary.Value(step.Operation, a.Value, second);
        var slopes = Elementary.Differentiate(step.Operation, a.Value, second, value);
        return Dual.Chain(value, slopes.A, a, slopes.B, b);
    }
}
