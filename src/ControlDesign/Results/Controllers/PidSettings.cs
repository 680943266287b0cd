using System.Numerics;
using ControlDesign.Results;
using ControlDesign.Systems;
using ControlDesign.Tuning;
using static System.FormattableString;

namespace ControlDesign;

/// <summary>
/// A PID in the standard form Kc·(1 + 1/(Ti·s) + Td·s/(Tf·s + 1)), with times in seconds. In a sampled loop, s stands for the backward
/// difference (z - 1)/(Ts·z).
/// </summary>
public sealed class PidSettings
{
    // A term is rounding where it is at most this share of what it was computed from.
    private const double Rounding = 1e-9;

    private PidSettings(string name, double kc, double ti, double td, double tf) => (Name, Kc, Ti, Td, Tf) = (name, kc, ti, td, tf);

    /// <summary>Whose settings they are: <c>C</c>, an entry such as <c>C[1,1]</c>, or a diagram's signal.</summary>
    public string Name { get; }

    /// <summary>The gain.</summary>
    public double Kc { get; }

    /// <summary>The integral time; infinite for a PD.</summary>
    public double Ti { get; }

    /// <summary>The derivative time; 0 for a PI.</summary>
    public double Td { get; }

    /// <summary>The time constant of the derivative's filter; 0 if there is none.</summary>
    public double Tf { get; }

    /// <summary>The settings that it has.</summary>
    public override string ToString() => $"{Name} as a P{(double.IsFinite(Ti) ? "I" : "")}{(Td > 0 ? "D" : "")}: "
        + $"Kc = {UnitText.Figure(Kc, "")}{Time("Ti", Ti)}{Time("Td", Td)}{Time("Tf", Tf)}";

    /// <summary>Each entry of a loop's controller that is a PID, or each signal of a diagram that is a PID of a difference.</summary>
    internal static PidSettings[] Of(DesignResult result)
    {
        var (diagram, found) = (result.Design.Diagram, new List<PidSettings?>());
        var controller = diagram.Loop is null ? null : result.Controller;
        for (var k = 0; k < controller?.Rows * controller?.Columns; k++)
        {
            var (row, column) = Math.DivRem(k, controller!.Columns);
            var name = controller.IsScalar ? "C" : Invariant($"C[{row + 1},{column + 1}]");
            found.Add(Of(name, controller.ScalarAt(row, column), diagram.SampleTime));
        }

        foreach (var signal in diagram.Controller)
        {
            var row = signal.Row.At(parameter => result.Parameters[parameter.Name]);
            var terms = signal.Inputs.Select((_, j) => Of(signal.Name, row.ScalarAt(0, j), diagram.SampleTime)).ToList();
            found.Add(terms is [{ } first, ..] && terms.TrueForAll(first.IsLike) ? first : null);
        }

        return [.. found.OfType<PidSettings>()];
    }

    private static string Time(string name, double seconds) =>
        double.IsNormal(seconds) ? $", {name} = {UnitText.Quantity(seconds, "s", "g5")}" : "";

    private static PidSettings? Of(string name, Tf entry, double? sampleTime)
    {
        if (Factors.Of(entry) is not { Zeros.Length: <= 2, Poles.Length: <= 2 } factors
            || Array.Exists(factors.Poles, pole => pole.Imaginary != 0))
        {
            return null;
        }

        // With z = 1/(1 - Ts·s), z - root is ((1 - root) + root·Ts·s)/(1 - Ts·s).
        var spare = sampleTime is null ? 0 : factors.Poles.Length - factors.Zeros.Length;
        var delays = Enumerable.Repeat((Complex.One, (Complex)(-sampleTime ?? 0)), Math.Max(spare, 0));
        var above = Rising(factors.Zeros.Select(Linear).Concat(delays));
        var below = Rising(factors.Poles.Select(Linear));
        var hasIntegrator = below[0] == 0;

        // A lead is a filtered PD too, but only one that was written as a sum was meant as such.
        if (spare < 0 || (hasIntegrator ? below[1] == 0 : below[2] != 0 || above[2] != 0 || entry.Kind != TfKind.Sum))
        {
            return null;
        }

        // (kp + ki/s + kd·s/(tf·s + 1))·s·(tf·s + 1) = ki + (kp + ki·tf)·s + (kd + kp·tf)·s².
        var (size, filter) = hasIntegrator ? (below[1], below[2] / below[1]) : (below[0], below[1] / below[0]);
        var n = Array.ConvertAll(hasIntegrator ? above : [0, above[0], above[1]], coefficient => factors.Gain * coefficient / size);
        var kp = Difference(n[1], n[0] * filter);
        var (ti, td) = (n[0] == 0 ? double.PositiveInfinity : kp / n[0], Difference(n[2], kp * filter) / kp + 0.0);
        return kp != 0 && ti > 0 && td >= 0 && filter >= 0 && (hasIntegrator || td > 0) ? new(name, kp, ti, td, td > 0 ? filter : 0) : null;

        (Complex, Complex) Linear(Complex root) => sampleTime is not { } period ? (-root, 1)
            : ((1 - root).Magnitude <= 1e-13 ? 0 : 1 - root, root.Magnitude <= 1e-13 ? 0 : root * period);
    }

    private static double Difference(double a, double b) => Math.Abs(a - b) <= Rounding * Math.Abs(a) ? 0 : a - b;

    private static double[] Rising(IEnumerable<(Complex Constant, Complex Slope)> factors) => Array.ConvertAll(
        factors.Aggregate(
            new Complex[] { 1, 0, 0 },
            (p, factor) =>
                [p[0] * factor.Constant, p[1] * factor.Constant + p[0] * factor.Slope, p[2] * factor.Constant + p[1] * factor.Slope]),
        coefficient => coefficient.Real);

    private bool IsLike(PidSettings? other) => other is not null && Difference(Math.Abs(Kc), Math.Abs(other.Kc)) == 0
        && Difference(1 / Ti, 1 / other.Ti) == 0 && Difference(Td, other.Td) == 0 && Difference(Tf, other.Tf) == 0;
}
