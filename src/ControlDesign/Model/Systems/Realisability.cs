using Sqp;
using static System.FormattableString;

namespace ControlDesign.Systems;

/// <summary>Refuses a plant or controller that would have to know the future, or that has too many states.</summary>
internal static class Realisability
{
    public static void Check(Tf system)
    {
        // Each use of s or z adds at most one state per power round it, so a formula below this bound needs no counting.
        var mostStates = system.NodeCount * CheckDelays(system);
        for (var i = 0; mostStates > Tf.MostStates && i < system.Rows * system.Columns; i++)
        {
            var factors = new Factorisation(system.ScalarAt(i / system.Columns, i % system.Columns)).Polynomials;
            if (factors.Sum(factor => Math.Max(0L, -factor.Power) * (factor.Coefficients.Length - 1)) > Tf.MostStates)
            {
                throw new InputException(Invariant($"the system passes the limit of {Tf.MostStates} states"));
            }
        }
    }

    // Returns the product of the formula's powers.
    private static double CheckDelays(Tf node)
    {
        var inverted = node is { Kind: TfKind.Power, Exponent: < 0 };
        if (Fraction.DelayOf(inverted ? node.Operands[0] : node) is { IsConstant: true } delay && delay.Number * (inverted ? -1 : 1) < 0)
        {
            throw new InputException(
                Invariant($"{node} is a negative delay, which no real system has"),
                Invariant($"a delay is exp(-{Math.Abs(delay.Number)}*s)"));
        }

        var powers = node.Kind == TfKind.Power ? Math.Max(1, Math.Abs(node.Exponent)) : 1;
        foreach (var operand in node.Operands)
        {
            powers *= CheckDelays(operand);
        }

        return powers;
    }
}
