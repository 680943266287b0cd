using Sqp;
using Sqp.Expressions;

namespace ControlDesign.Boxes;

/// <summary>Real formulas, enclosed over a box of their variables, which are variables 1 and up of each model.</summary>
internal sealed class BoxTape
{
    // A longer tape is a series, such as a hold's, whose terms cancel. Plain models suit that, and cost less.
    private const int MostInLogarithms = 300;

    private readonly Tape tape;
    private readonly BoxValue[] slots, results;
    private readonly BoxValue?[] spares;
    private readonly BoxModel argument, value;
    private readonly bool folds;

    public BoxTape(Expression[] formulas, Variable[] variables, BoxScratch scratch)
    {
        tape = new(formulas, variables);
        (slots, folds) = (Array.ConvertAll(tape.Code, _ => new BoxValue(scratch)), tape.Code.Length <= MostInLogarithms);
        spares =
            Array.ConvertAll(tape.Code, step => step.Operation is Operation.Subtract or Operation.Divide ? new BoxValue(scratch) : null);
        results = Array.ConvertAll(tape.Outputs, slot => folds ? slots[slot] : new(scratch));
        (argument, value) = (new(scratch.Zero.Dimension), new(scratch.Zero.Dimension));
    }

    public int Length => slots.Length;

    /// <summary>The register that holds a formula's value after each move.</summary>
    public BoxValue this[int formula] => results[formula];

    public void MoveTo(ReadOnlySpan<double> low, ReadOnlySpan<double> high)
    {
        for (var i = 0; i < slots.Length; i++)
        {
            if (i >= low.Length)
            {
                Run(tape.Code[i], slots[i], spares[i]);
                continue;
            }

            slots[i].SetVariable(1 + i, low[i], high[i]);
            if (!folds)
            {
                slots[i].CopyTo(value);
                slots[i].SetPlain(value, folds: false);
            }
        }

        for (var k = 0; k < results.Length && !folds; k++)
        {
            slots[tape.Outputs[k]].CopyTo(value);
            results[k].SetPlain(value);
        }
    }

    private void Run(Instruction step, BoxValue result, BoxValue? spare)
    {
        var (a, b) = (slots[step.Left], slots[step.Right]);
        switch (step.Operation)
        {
            case Operation.Constant:
                result.SetConstant(step.Number);
                break;
            case Operation.Add:
                result.SetSum(a, b, folds);
                break;
            case Operation.Subtract:
                spare!.SetScaled(b, -1);
                result.SetSum(a, spare, folds);
                break;
            case Operation.Negate:
                result.SetScaled(a, -1);
                break;
            case Operation.Multiply:
                result.SetProduct(a, b);
                break;
            case Operation.Divide:
                spare!.SetInverse(b);
                result.SetProduct(a, spare);
                break;
            case Operation.Power when step.Number is 2:
                result.SetProduct(a, a);
                break;
            case Operation.Power or Operation.Sqrt when result.TrySetPower(a, step.Operation == Operation.Sqrt ? 0.5 : step.Number):
                break;
            default:
                a.CopyTo(argument);
                value.SetReal(step.Operation, argument, step.Number);
                result.SetPlain(value, folds);
                break;
        }
    }
}
