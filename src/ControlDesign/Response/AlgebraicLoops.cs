using ControlDesign.Diagrams;
using ControlDesign.Systems;
using Sqp;

namespace ControlDesign.Response;

/// <summary>Refuses a diagram in which signals that depend on each other at the same instant have no single solution.</summary>
internal static class AlgebraicLoops
{
    // det(I - D) is 0 if it is ≤ Singular · the sum of its terms' sizes.
    private const double Singular = 1e-9;

    public static void Check(LoopModel model)
    {
        var direct = new Dictionary<Part, double>();
        foreach (var link in model.Written.Links)
        {
            if (Feedthrough(link, model.Point.ValueOf) is not 0 and var gain)
            {
                direct[link.Part with { Inputs = [link.From], Outputs = [link.To], Formula = 1, Plant = null }] = gain;
            }
        }

        var instant = new Netlist([.. direct.Keys]);
        if (Math.Abs(Determinant(gain => gain, term => -term)) <= Singular * Determinant(Math.Abs, term => term))
        {
            var round = Array.FindAll(instant.Parts, part => instant.Downstream(part.Outputs).Overlaps(part.Inputs));
            throw new InputException(
                $"the algebraic loop through {string.Join(", ", round.Select(part => $"'{part.Outputs[0]}'").Distinct())} has no solution, "
                + "since its gain at the same instant is 1",
                "check its signs, or put a lag or a delay in it").About(round[^1].Subject);
        }

        double Determinant(Func<double, double> measure, Func<double, double> negate) =>
            new FlowGraph<double>(
                instant, link => measure(direct[link.Part]), new(0, 1, (a, b) => a + b, (a, b) => a * b, negate, a => 1 / a))
                .Determinant();
    }

    // NaN for an improper entry, whose loop is for the stability test to judge.
    private static double Feedthrough(Link link, Func<Variable, double> valueOf)
    {
        if (link.Part.Transfer is not { } transfer)
        {
            return link.Part.Plant!.Matrices is { Delay: 0 } model ? model.D[link.Row, link.Column] : 0;
        }

        if (Fraction.Of(transfer.ScalarAt(link.Row, link.Column)) is not { } form || !form.Delay.Is(0)
            || form.NumeratorDegree < form.DenominatorDegree)
        {
            return 0;
        }

        return form.NumeratorDegree > form.DenominatorDegree
            ? double.NaN
            : form.Factors.Aggregate(form.Gain.Evaluate(valueOf), (gain, factor) => gain * Math.Pow(Lead(factor.Base), factor.Power));

        double Lead(QuasiPolynomial factor) =>
            Array.Find(factor.Terms, term => term.Delay.Is(0)).Coefficients?.ElementAtOrDefault(factor.Degree)?.Evaluate(valueOf) ?? 0;
    }
}
