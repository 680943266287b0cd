using Sqp;
using static System.FormattableString;

namespace ControlDesign.Systems;

/// <summary>Refuses systems that would have to know the future.</summary>
internal static class Causality
{
    public static void RefuseNegativeDelays(Tf system)
    {
        foreach (var node in system.Nodes())
        {
            var inverted = node is { Kind: TfKind.Power, Exponent: < 0 };
            if (Fraction.DelayOf(inverted ? node.Operands[0] : node) is { IsConstant: true } delay && delay.Number * (inverted ? -1 : 1) < 0)
            {
                throw new InputException(
                    Invariant($"{node} is a negative delay, which no real system has"), Invariant($"a delay is exp(-{Math.Abs(delay.Number)}*s)"));
            }
        }
    }
}
