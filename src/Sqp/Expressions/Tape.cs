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
    public Tape(IReadOnlyList<Expression> outputs, IReadOnlyList<Variable> inputs)
    {
        var code = new List<Instruction>();
        var slotOf = new Dictionary<Expression, int>();
        var shared = new Dictionary<Instruction, int>();
        foreach (var input in inputs)
        {
            slotOf[input] = code.Count;
            code.Add(new(Operation.Variable, code.Count, code.Count, 0));
        }

        foreach (var node in Expression.InEvaluationOrder(outputs))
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

        Code = [.. code];
        InputCount = inputs.Count;
        Outputs = new int[outputs.Count];
        for (var i = 0; i < Outputs.Length; i++)
        {
            Outputs[i] = slotOf[outputs[i]];
        }
    }

    public Instruction[] Code { get; }

    public int InputCount { get; }

    /// <summary>The slot of each output.</summary>
    public int[] Outputs { get; }
}
