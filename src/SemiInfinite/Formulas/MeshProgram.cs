using System.Numerics;
using SemiInfinite.Model;
using Sqp.Expressions;

namespace SemiInfinite.Formulas;

/// <summary>
/// Evaluates a tape whose last input is the index, doing each operation as seldom as what it depends on allows: once per mesh point
/// if it is free of x, once per move if it is free of the index, and otherwise on SIMD lanes.
/// </summary>
internal sealed class MeshProgram
{
    /// <summary>Mesh points per pass, so that the intermediate columns stay in the cache. A multiple of every lane count.</summary>
    private const int Block = 64;

    private readonly Instruction[] code;
    private readonly int index, output;
    private readonly Dependence[] dependence;
    private readonly int[] fixedSlots, varyingSlots, mixedSlots, cachedSlots;
    private readonly double[] values, slopes, curvatures, columns;
    private readonly double[]?[] cache;

    public MeshProgram(Tape tape)
    {
        (code, index, output) = (tape.Code, tape.InputCount - 1, tape.Outputs[0]);
        dependence = new Dependence[code.Length];
        for (var i = 0; i < code.Length; i++)
        {
            dependence[i] = i < index ? Dependence.Variables
                : i == index ? Dependence.Index
                : code[i].Operation == Operation.Constant ? Dependence.None
                : dependence[code[i].Left] | dependence[code[i].Right];
        }

        int[] steps = [.. Enumerable.Range(index + 1, code.Length - index - 1)];
        fixedSlots = Array.FindAll(steps, slot => dependence[slot] < Dependence.Index);
        varyingSlots = Array.FindAll(steps, slot => dependence[slot] >= Dependence.Index);
        mixedSlots = Array.FindAll(steps, slot => dependence[slot] == Dependence.Both);
        cachedSlots = [.. mixedSlots.SelectMany(slot => new[] { code[slot].Left, code[slot].Right }).Append(output).Distinct()
            .Where(slot => dependence[slot] == Dependence.Index)];
        (values, slopes, curvatures) = (new double[code.Length], new double[code.Length], new double[code.Length]);
        (columns, cache, slopes[index]) = (new double[code.Length * Block], new double[code.Length][], 1);
        SetVariables(new double[index]);
    }

    [Flags]
    private enum Dependence
    {
        None = 0,
        Variables = 1,
        Index = 2,
        Both = Variables | Index,
    }

    public void SetVariables(ReadOnlySpan<double> x)
    {
        x[..index].CopyTo(values);
        foreach (var slot in fixedSlots)
        {
            values[slot] = code[slot].Operation == Operation.Constant ? code[slot].Number : Value(code[slot]);
        }
    }

    public void SetMesh(ReadOnlySpan<double> mesh)
    {
        foreach (var slot in cachedSlots)
        {
            cache[slot] = new double[(mesh.Length + Block - 1) / Block * Block];
        }

        for (var k = 0; k < mesh.Length; k++)
        {
            values[index] = mesh[k];
            foreach (var slot in varyingSlots)
            {
                values[slot] = dependence[slot] == Dependence.Index ? Value(code[slot]) : 0;
            }

            foreach (var slot in cachedSlots)
            {
                cache[slot]![k] = values[slot];
            }
        }
    }

    /// <summary>The output at each point of the mesh last set.</summary>
    public void Sweep(Span<double> results)
    {
        for (var slot = 0; slot < code.Length; slot++)
        {
            if (dependence[slot] < Dependence.Index)
            {
                Column(slot, 0).Fill(values[slot]);
            }
        }

        for (var first = 0; first < results.Length; first += Block)
        {
            foreach (var slot in mixedSlots)
            {
                Apply(code[slot], Column(code[slot].Left, first), Column(code[slot].Right, first), Column(slot, first));
            }

            Column(output, first)[..Math.Min(Block, results.Length - first)].CopyTo(results[first..]);
        }
    }

    /// <summary>The scalar path: the output and its two derivatives in the index, at one place.</summary>
    public IndexSample Sample(double place)
    {
        values[index] = place;
        foreach (var slot in varyingSlots)
        {
            var step = code[slot];
            values[slot] = Value(step);
            var local = Elementary.Differentiate(step.Operation, values[step.Left], Second(step), values[slot]);
            var (a, b) = (slopes[step.Left], slopes[step.Right]);
            slopes[slot] = local.A * a + local.B * b;
            curvatures[slot] = local.A * curvatures[step.Left] + local.B * curvatures[step.Right]
                + local.AA * a * a + 2 * local.AB * a * b + local.BB * b * b;
        }

        return new(values[output], slopes[output], curvatures[output]);
    }

    private static void Apply(Instruction step, ReadOnlySpan<double> left, ReadOnlySpan<double> right, Span<double> result)
    {
        var (operation, isPower) = (step.Operation, step.Operation == Operation.Power);
        var hasLanes = isPower ? step.Number == 2 : operation is <= Operation.Cos or Operation.Abs;
        var i = 0;
        for (; hasLanes && Vector.IsHardwareAccelerated && i < Block; i += Vector<double>.Count)
        {
            var (a, b) = (new Vector<double>(left[i..]), new Vector<double>(right[i..]));
            var y = operation switch
            {
                Operation.Add => a + b,
                Operation.Subtract => a - b,
                Operation.Multiply or Operation.Power => a * b,
                Operation.Divide => a / b,
                Operation.Negate => -a,
                Operation.Sqrt => Vector.SquareRoot(a),
                Operation.Exp => Vector.Exp(a),
                Operation.Log => Vector.Log(a),
                Operation.Sin => Vector.Sin(a),
                Operation.Cos => Vector.Cos(a),
                _ => Vector.Abs(a),
            };
            y.CopyTo(result[i..]);
        }

        for (; i < Block; i++)
        {
            result[i] = Elementary.Value(operation, left[i], isPower ? step.Number : right[i]);
        }
    }

    private Span<double> Column(int slot, int first) =>
        cache[slot] is { } cached ? cached.AsSpan(first, Block) : columns.AsSpan(slot * Block, Block);

    private double Value(Instruction step) => Elementary.Value(step.Operation, values[step.Left], Second(step));

    private double Second(Instruction step) => step.Operation == Operation.Power ? step.Number : values[step.Right];
}
