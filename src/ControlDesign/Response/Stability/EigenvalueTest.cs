using System.Numerics;
using ControlDesign.Numerics;
using ControlDesign.Poles;
using SemiInfinite.Model;
using static System.FormattableString;

namespace ControlDesign.Stability;

/// <summary>
/// The second opinion on a rational loop: the eigenvalues of its closed state matrix, with a bound on their error. From the formulas on,
/// it shares no step with <see cref="RootCount"/>.
/// </summary>
internal static class EigenvalueTest
{
    /// <summary>Past this order the bound costs more than the rest of a run.</summary>
    public const int MostStates = 200;

    // An eigenvalue that the bound does not clear is next to the axis if its margin ≤ Near · the largest one's size. Further off, it is
    // the bound that has failed, as it does on a long chain of equal poles.
    private const double Near = 1e-11;

    /// <summary>The verdict, or null where this method has none.</summary>
    public static Verdict? Of(PoleModel model, double? sampleTime)
    {
        if (model.Bounds() is not { } bounds)
        {
            return null;
        }

        var cleared = 0;
        while (cleared < bounds.Eigenvalues.Length && Margin(bounds.Eigenvalues[cleared]) > 0
            && bounds.IsWithin(cleared, pole => Math.Abs(Margin(pole))))
        {
            cleared++;
        }

        if (cleared == bounds.Eigenvalues.Length)
        {
            return Verdict.Proved;
        }

        var (isCleared, largest) = (true, bounds.Eigenvalues.Max(Complex.Abs));
        var visible = model.Visible(bounds.Eigenvalues);
        bool? areSlowOnesStable = null;
        visible.Sort((i, j) => Margin(bounds.Eigenvalues[i]).CompareTo(Margin(bounds.Eigenvalues[j])));
        foreach (var index in visible)
        {
            var (pole, isSure) = (bounds.Eigenvalues[index], bounds.IsWithin(index, pole => Math.Abs(Margin(pole))));
            if (Margin(pole) < 0 && isSure)
            {
                return Verdict.Broken(isProved: true, reason: $"it has a pole at {Text(pole)}");
            }

            if (!isSure && Complex.Abs(pole) <= Near * largest && (areSlowOnesStable ??= AreSlowOnesStable()))
            {
                continue;
            }

            if (!isSure && Margin(pole) <= Near * largest)
            {
                return Verdict.Undecided($"a pole at {Text(pole)} cannot be told from the {(sampleTime is null ? "axis" : "unit circle")}");
            }

            isCleared &= isSure;
        }

        return isCleared ? Verdict.Proved : null;

        // The slow poles are the largest eigenvalues of the inverse. Inverting takes the unit circle, in δ, to the line Re = -1/2.
        bool AreSlowOnesStable() => bounds.OfInverse() is { } inverse
            && Enumerable.Range(0, inverse.Eigenvalues.Length).OrderByDescending(i => Complex.Abs(inverse.Eigenvalues[i]))
                .Take(bounds.Eigenvalues.Count(pole => Complex.Abs(pole) <= Near * largest))
                .All(i => InverseMargin(inverse.Eigenvalues[i]) > 0 && inverse.IsWithin(i, pole => Math.Abs(InverseMargin(pole))));

        double InverseMargin(Complex inverse) => -inverse.Real - (sampleTime is null ? 0 : 0.5);

        double Margin(Complex pole) => sampleTime is null ? -pole.Real : ComplexDense.InsideUnitCircle(pole);

        string Text(Complex pole) => (sampleTime is null ? Invariant($"s = {pole.Real:G4}") : Invariant($"z = {1 + pole.Real:G8}"))
            + (pole.Imaginary == 0 ? "" : Invariant($" ± {Math.Abs(pole.Imaginary):G6}j"));
    }
}
