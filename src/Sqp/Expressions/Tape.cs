namespace Sqp.Expressions;

/// <summary>
/// One step of a tape. <paramref name="Left"/> and <paramref name="Right"/> are earlier slots, and Right repeats Left for one operand.
/// <paramref name="Number"/> is a constant's value or a power's exponent.
/// </summary>
internal readonly record struct Instruction(Operation Operation, int Left, int Right, double Number);

/// <summary>
/// Expressions flattened to straight-line code, with equal subexpressions shared. The first slots are the inputs, in order.
/// </summary>
internal sealed class Tape
{
    private const int FewInputs = 16;

    public Tape(IReadOnlyList<Expression> outputs, IReadOnlyList<Variable> inputs)
    {
        Expression[] roots = [.. outputs];
        var code = new List<Instruction>(2 * inputs.Count);
        (InputCount, Outputs) = (inputs.Count, new int[roots.Length]);
        for (var i = 0; i < InputCount; i++)
        {
            code.Add(new(Operation.Variable, i, i, 0));
        }

        // Most of a small design's tapes only pass inputs on.
        if (InputCount > FewInputs || !TryPassOn(roots, inputs))
        {
            Flatten(roots, inputs, code);
        }

        Code = [.. code];
    }

    public Instruction[] Code { get; }

    public int InputCount { get; }

    /// <summary>The slot of each output.</summary>
    public int[] Outputs { get; }

    private bool TryPassOn(Expression[] roots, IReadOnlyList<Variable> inputs)
    {
        for (var i = 0; i < roots.Length; i++)
        {
            var slot = roots[i] is Variable ? InputCount - 1 : -1;
            while (slot >= 0 && inputs[slot] != roots[i])
            {
                slot--;
            }

            if ((Outputs[i] = slot) < 0)
            {
                return false;
            }
        }

        return true;
    }

    private void Flatten(Expression[] roots, IReadOnlyList<Variable> inputs, List<Instruction> code)
    {
        var slotOf = new Dictionary<Expression, int>(2 * InputCount + 8);
        var shared = new Dictionary<Instruction, int>();
        for (var i = 0; i < InputCount; i++)
        {
            slotOf[inputs[i]] = i;
        }

        foreach (var node in Expression.InEvaluationOrder(roots))
        {
            if (node is Variable variable)
            {
                _ = slotOf.ContainsKey(node) ? 0 : throw new InputException($"{variable.Name} is not a variable of this problem");
                continue;
            }

            var left = node.Left is null ? 0 : slotOf[node.Left];
            var instruction = new Instruction(node.Operation, left, node.Right is null ? left : slotOf[node.Right], node.Number);
            if (shared.TryAdd(instruction, code.Count))
            {
                code.Add(instruction);
            }

            slotOf[node] = shared[instruction];
        }

        for (var i = 0; i < Outputs.Length; i++)
        {
            Outputs[i] = slotOf[roots[i]];
        }
    }
}
