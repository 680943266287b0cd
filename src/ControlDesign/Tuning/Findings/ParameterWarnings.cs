using SemiInfinite.Model;
using static System.FormattableString;

namespace ControlDesign.Tuning;

/// <summary>Points out parameters that ended at a bound, or that change nothing.</summary>
internal static class ParameterWarnings
{
    /// <summary>A parameter is at a bound if it is within this share of its start from it.</summary>
    private const double AtBound = 1e-8;

    public static IEnumerable<string> Of(
        CompiledDesign compiled, DesignModel model, double[] start, IReadOnlyList<ConstraintSolution?> findings)
    {
        if (model.Goal.Leash is { } leash)
        {
            yield return Invariant($"With no objective, the preset stays within a factor of {leash} of its start, ")
                + "since the most slack would switch the loop off.";
        }

        for (var i = 0; i < start.Length; i++)
        {
            var (variable, value) = (compiled.Point.Parameters[i], compiled.Point.Values[i]);
            if (value == start[i] && variable.Min < variable.Max && !HasEffect(compiled, model, i, findings))
            {
                yield return $"{variable.Name} has no effect on the objective or on any spec's worst place, and keeps its start.";
            }
            else if (value != 0 && Math.Abs(value) <= DesignModel.NearlyZero * Math.Abs(start[i])
                && (variable.Min == 0 || variable.Max == 0))
            {
                yield return $"{variable.Name} has all but vanished. If it is an integral gain, the loop takes an age to reach its "
                    + "final value, and overshoot and rise time say little; bound it away from 0, or add a settling time.";
            }
            else if (variable.Min < variable.Max && Math.Min(value - variable.Min, variable.Max - value) <= AtBound * Math.Abs(start[i]))
            {
                var (side, bound) = value - variable.Min < variable.Max - value ? ("lower", variable.Min) : ("upper", variable.Max);
                yield return Invariant($"{variable.Name} is at its {side} bound, {bound:G6}; a wider range may do better.");
            }
        }
    }

    private static bool HasEffect(CompiledDesign compiled, DesignModel model, int parameter, IReadOnlyList<ConstraintSolution?> findings)
    {
        var (jet, variable) = (new Jet(model.Variables.Count), compiled.Point.Parameters[parameter]);
        var hasEffect = compiled.Design.Objective?.Variables().Contains(variable) == true
            || ((compiled.Metrics.Count > 0 || findings.Count == 0) && compiled.Design.Diagram.Parameters.Contains(variable));
        for (var i = 0; i < findings.Count && !hasEffect; i++)
        {
            jet.Clear();
            switch (compiled.Limits[i].Limit.Constraint, findings[i]?.Worst.Place)
            {
                case (FunctionalConstraint functional, { } place) when double.IsFinite(place):
                    functional.Differentiate(place, secondOrder: false, jet);
                    break;
                case (FiniteConstraint finite, { } place) when !double.IsNaN(place):
                    var worst = Array.FindIndex(finite.Evaluate().ToArray(), piece => piece.Place == place);
                    finite.Differentiate(Math.Max(worst, 0), secondOrder: false, jet);
                    break;
                default:
                    break;
            }

            hasEffect = jet.Gradient[parameter] != 0;
        }

        return hasEffect;
    }
}
