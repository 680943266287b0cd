using ControlDesign.Systems;
using SemiInfinite.Model;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Tuning;

/// <summary>Points out parameters that ended at a bound, that switch a loop off, or that change nothing.</summary>
internal static class ParameterWarnings
{
    /// <summary>A parameter is at a bound if it is within this share of its start from it.</summary>
    private const double AtBound = 1e-8;

    /// <summary>A parameter has vanished if it is at most this share of its start.</summary>
    private const double Vanished = 1e-4;

    /// <summary>A parameter is huge from this multiple of its start, or of 1 if that is more.</summary>
    private const double Huge = 1e6;

    public static List<string> Of(
        CompiledDesign compiled, DesignModel model, double[] start, IReadOnlyList<ConstraintSolution?> findings)
    {
        var (warnings, figures) = (new List<string>(), compiled.Design.Specs.Count(spec => spec is Specs.FigureSpec));
        for (var i = 0; i < start.Length - figures; i++)
        {
            var (variable, value) = (compiled.Point.Parameters[i], compiled.Point.Values[i]);
            if (value == start[i] && variable.Min < variable.Max && !HasEffect(compiled, model, i, findings))
            {
                warnings.Add($"{variable.Name} has no effect on the objective or on any spec's worst place, and keeps its start.");
            }
            else if (Math.Abs(value) <= Vanished * Math.Abs(start[i]) && SwitchedOff(compiled, variable) is { } what)
            {
                warnings.Add(Invariant($"{variable.Name} has all but vanished, at {value:G2}, which switches off {what}. ")
                    + "Bound it away from 0, or add a spec that needs it, such as a settling time.");
            }
            else if (variable.Min < variable.Max && Math.Min(value - variable.Min, variable.Max - value) <= AtBound * Math.Abs(start[i]))
            {
                var (side, bound) = value - variable.Min < variable.Max - value ? ("lower", variable.Min) : ("upper", variable.Max);
                warnings.Add($"{variable.Name} is at its {side} bound, {UnitText.Value(variable, bound, 6)}; a wider range may do better.");
            }
        }

        return warnings;
    }

    /// <summary>Points out the parameter that has grown most, if that is past any sense.</summary>
    public static string[] OfSizes(Design design, double[] start, double[] values)
    {
        var most = -1;
        for (var i = 0; i < start.Length; i++)
        {
            var isHuge =
                Math.Abs(values[i]) >= Huge * Math.Max(1, Math.Abs(start[i])) && design.Diagram.Parameters.Contains(design.Parameters[i]);
            most = isHuge && (most < 0 || Math.Abs(values[i]) > Math.Abs(values[most])) ? i : most;
        }

        return most < 0 ? [] : [Invariant($"{design.Parameters[most].Name} has grown from {start[most]:G3} to {values[most]:G3}. ")
            + "Unless the units call for that, so large a gain will saturate actuators and amplify noise and rounding; bound it."];
    }

    // What a parameter of exactly 0 would take out of the controller, if that is a whole path or its gain at zero frequency.
    private static string? SwitchedOff(CompiledDesign compiled, Variable parameter)
    {
        foreach (var part in compiled.Loops[0].Written.Parts.Where(part => part is { IsController: true, Inputs.Length: > 0 }))
        {
            for (var at = 0; at < part.Outputs.Length * part.Inputs.Length; at++)
            {
                var (row, column) = Math.DivRem(at, part.Inputs.Length);
                var entry = part.Formula!.ScalarAt(row, column);
                var (with, without) = (Integrators(entry, _ => 1), Integrators(entry, other => other == parameter ? 0 : 1));
                if (without is null ? with is not null : without < with)
                {
                    return without is not null
                        ? $"the {(with > 0 ? "integral action" : "gain at zero frequency")}, "
                            + "so that the final value is never reached in practice"
                        : compiled.Design.Diagram.Loop is null ? $"the path from {part.Inputs[column]} to {part.Outputs[row]}"
                        : entry == part.Formula ? "the loop"
                        : Invariant($"entry [{row + 1},{column + 1}] of the controller");
                }
            }
        }

        return null;

        // Null where nothing is left of the entry.
        int? Integrators(Tf entry, Func<Variable, int> keeps)
        {
            try
            {
                var frozen = entry.At(other => keeps(other) * (compiled.Point.ValueOf(other) is not 0 and var value ? value : 1));
                return frozen.Is(0) ? null
                    : -Fraction.AboutZeroFrequency(frozen)?.Factors.Where(factor => factor.Base == QuasiPolynomial.Identity)
                        .Sum(factor => factor.Power) ?? 0;
            }
            catch (InputException)
            {
                return int.MaxValue;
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
