using Sqp.Expressions;

namespace SemiInfinite.Verification;

/// <summary>Bounds a tape's output over cells of its last input, with the other inputs fixed.</summary>
internal sealed class TapeEnclosure
{
    private readonly Tape tape;
    private readonly Series[] slots;
    private readonly List<int> varying = [];

    public TapeEnclosure(Tape tape, ReadOnlySpan<double> fixedInputs)
    {
        (this.tape, slots) = (tape, new Series[tape.Code.Length]);
        var varies = new bool[slots.Length];
        for (var i = 0; i < slots.Length; i++)
        {
            var step = tape.Code[i];
            if (i == tape.InputCount - 1)
            {
                varies[i] = true;
            }
            else if (step.Operation is Operation.Constant or Operation.Variable)
            {
                slots[i] = Series.Constant(i < tape.InputCount ? fixedInputs[i] : step.Number);
            }
            else if (varies[i] = varies[step.Left] || varies[step.Right])
            {
                varying.Add(i);
            }
            else
            {
                Compute(i);
            }
        }
    }

    /// <summary>The count of operations in one expansion.</summary>
    public int Cost => varying.Count + 1;

    /// <summary>
    /// Encloses the output over a cell and at a point of it. Over the cell it is the tighter of plain interval arithmetic and the
    /// Taylor polynomial about that point with Lagrange's remainder.
    /// </summary>
    public (Interval OverCell, Interval AtCentre) Enclose(Interval cell, double centre)
    {
        var (wide, narrow) = (Expand(cell), Expand(centre));
        var (radius, range) = ((Interval)(cell - centre).Magnitude, wide[0]);
        var (power, tail) = (radius * radius, (Interval)0);
        var quadratic = new Interval(-Summit(-narrow[0], narrow[1], -narrow[2], radius), Summit(narrow[0], narrow[1], narrow[2], radius));
        for (var k = 3; k <= Series.Order; k++)
        {
            power *= radius;
            var span = new Interval(k % 2 == 0 ? 0 : -power.High, power.High);
            if (quadratic + tail + wide[k] * span is { IsDefined: true } taylor)
            {
                range = range.Within(taylor.Low, taylor.High);
            }

            tail += narrow[k] * span;
        }

        return (range, narrow[0]);
    }

    /// <summary>An upper bound of a + b s + c s² for |s| ≤ radius.</summary>
    private static double Summit(Interval a, Interval b, Interval c, Interval radius)
    {
        var (slope, bend) = ((Interval)b.Magnitude, (Interval)c.High);
        var isRisingAtEnd = (slope + 2 * bend * radius).Low >= 0;
        return (a + (isRisingAtEnd ? (slope + bend * radius) * radius : slope * slope / (-4 * bend))).High;
    }

    private Series Expand(Interval cell)
    {
        slots[tape.InputCount - 1] = Series.Index(cell);
        foreach (var slot in varying)
        {
            Compute(slot);
        }

        return slots[tape.Outputs[0]];
    }

    private void Compute(int slot)
    {
        var step = tape.Code[slot];
        slots[slot] = Series.Apply(step.Operation, slots[step.Left], slots[step.Right], step.Number);
    }
}
