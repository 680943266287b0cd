namespace Sqp.Expressions;

/// <summary>
/// Values, gradients (reverse mode) and Hessians (forward over reverse) of a tape at one point. It holds the workspace,
/// so each thread needs its own, and it allocates nothing after construction.
/// </summary>
internal sealed class TapeEvaluator(Tape tape)
{
    private readonly Instruction[] code = tape.Code;
    private readonly double[] values = new double[tape.Code.Length];
    private readonly Partials[] partials = new Partials[tape.Code.Length];
    private readonly double[] adjoints = new double[tape.Code.Length];
    private readonly double[] tangents = new double[tape.Code.Length];
    private readonly double[] tangentAdjoints = new double[tape.Code.Length];
    private bool hasPartials;

    /// <summary>An output's value at the last point evaluated.</summary>
    public double this[int output] => values[tape.Outputs[output]];

    public void Evaluate(ReadOnlySpan<double> inputs)
    {
        inputs[..tape.InputCount].CopyTo(values);
        for (var i = tape.InputCount; i < code.Length; i++)
        {
            var step = code[i];
            values[i] = step.Operation == Operation.Constant
                ? step.Number
                : Elementary.Value(step.Operation, values[step.Left], Second(step));
        }

        hasPartials = false;
    }

    /// <summary>Writes an output's gradient in all the inputs.</summary>
    public void Gradient(int output, Span<double> gradient)
    {
        Array.Clear(adjoints);
        adjoints[tape.Outputs[output]] = 1;
        Reverse(tape.Outputs[output]);
        adjoints.AsSpan(0, tape.InputCount).CopyTo(gradient);
    }

    /// <summary>Writes every output's gradient as a row, by a sweep per output or a sweep per input, whichever are fewer.</summary>
    public void Jacobian(Span<double> rows)
    {
        var (n, outputs) = (tape.InputCount, tape.Outputs);
        if (outputs.Length <= n)
        {
            for (var k = 0; k < outputs.Length; k++)
            {
                Gradient(k, rows.Slice(k * n, n));
            }

            return;
        }

        FindPartials();
        for (var input = 0; input < n; input++)
        {
            Forward(input, code.Length - 1);
            for (var k = 0; k < outputs.Length; k++)
            {
                rows[k * n + input] = tangents[outputs[k]];
            }
        }
    }

    /// <summary>Adds an output's Hessian, times a weight, to a row-major matrix with rows <paramref name="stride"/> long.</summary>
    public void AddHessian(int output, double weight, Span<double> hessian, int stride)
    {
        Array.Clear(adjoints);
        adjoints[tape.Outputs[output]] = weight;
        AddSeededHessian(tape.Outputs[output], hessian, stride);
    }

    /// <summary>Adds the Hessian of the weighted sum of all outputs to a row-major square matrix.</summary>
    public void AddHessian(ReadOnlySpan<double> weights, Span<double> hessian)
    {
        Array.Clear(adjoints);
        for (var i = 0; i < weights.Length; i++)
        {
            adjoints[tape.Outputs[i]] += weights[i];
        }

        AddSeededHessian(code.Length - 1, hessian, tape.InputCount);
    }

    // An exact zero stays zero, so that an infinite slope in a part that does not matter cannot poison the rest.
    private static double Times(double a, double b) => a == 0 || b == 0 ? 0 : a * b;

    private double Second(Instruction step) => step.Operation == Operation.Power ? step.Number : values[step.Right];

    private void FindPartials()
    {
        for (var i = tape.InputCount; !hasPartials && i < code.Length; i++)
        {
            var step = code[i];
            if (step.Operation != Operation.Constant)
            {
                partials[i] = Elementary.Differentiate(step.Operation, values[step.Left], Second(step), values[i]);
            }
        }

        hasPartials = true;
    }

    private void Forward(int input, int last)
    {
        Array.Clear(tangents, 0, tape.InputCount);
        tangents[input] = 1;
        for (var i = tape.InputCount; i <= last; i++)
        {
            tangents[i] = Times(partials[i].A, tangents[code[i].Left]) + Times(partials[i].B, tangents[code[i].Right]);
        }
    }

    private void Reverse(int last)
    {
        FindPartials();
        for (var i = last; i >= tape.InputCount; i--)
        {
            adjoints[code[i].Left] += Times(adjoints[i], partials[i].A);
            adjoints[code[i].Right] += Times(adjoints[i], partials[i].B);
        }
    }

    private void AddSeededHessian(int last, Span<double> hessian, int stride)
    {
        Reverse(last);
        for (var input = 0; input < tape.InputCount; input++)
        {
            Forward(input, last);
            Array.Clear(tangentAdjoints);
            for (var i = last; i >= tape.InputCount; i--)
            {
                if (adjoints[i] == 0 && tangentAdjoints[i] == 0)
                {
                    continue;
                }

                var (left, right, local) = (code[i].Left, code[i].Right, partials[i]);
                tangentAdjoints[left] += Times(tangentAdjoints[i], local.A)
                    + Times(adjoints[i], Times(local.AA, tangents[left]) + Times(local.AB, tangents[right]));
                tangentAdjoints[right] += Times(tangentAdjoints[i], local.B)
                    + Times(adjoints[i], Times(local.AB, tangents[left]) + Times(local.BB, tangents[right]));
            }

            for (var j = 0; j < tape.InputCount; j++)
            {
                hessian[input * stride + j] += tangentAdjoints[j];
            }
        }
    }
}
