using ControlDesign.Systems;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Implementing;

/// <summary>
/// Rewrites a controller in z, with its parameters and ranges still in it. It works factor by factor in δ = z - 1, so integrators stay
/// exact and fast sampling costs no digits, and term by term, so a gain of 0 still takes its poles away.
/// </summary>
/// <param name="how">The method and the sample time.</param>
/// <param name="notes">Takes a sentence for each part that could not be mapped as the method says.</param>
internal sealed class Discretiser(Implementation how, List<string> notes)
{
    // A delay is a whole number of samples where it differs from one by at most this many.
    private const double WholeSamples = 1e-9;

    // Mapping a polynomial's roots takes about its degree to the fourth power in operations.
    private const int MostDegree = 16;

    /// <summary>The a in s = δ/(h·(a·δ + 1)).</summary>
    private double Weight => how.Method switch { Discretisation.Tustin => 0.5, Discretisation.Backward => 1, _ => 0 };

    /// <summary>The sampled diagram with this controller, and as yet no computing delay.</summary>
    public Diagram Of(Diagram continuous) => continuous.WithController(
        (system, role) => system.WithEntries((row, column) => Entry(system.ScalarAt(row, column), role)), how.SampleTime);

    /// <summary>A response of a sampled loop over time, with each weight or model in s taken behind a zero-order hold.</summary>
    public static Tf WithHeldWeights(Tf response, double? sampleTime)
    {
        if (sampleTime is not { } seconds || !response.Has(TfContent.S))
        {
            return response;
        }

        var held = new Discretiser(new(seconds) { Method = Discretisation.Zoh }, []);
        return response.ReplaceLeaves(
            weight => weight.Has(TfContent.S) ? weight.WithEntries((i, j) => held.Entry(weight.ScalarAt(i, j), "weight")) : weight,
            part => !part.Has(TfContent.Responses));
    }

    /// <summary>
    /// Gives each improper term poles that land on z = 0. That turns s into a backward difference, and leaves the proportional and
    /// integral terms beside it without added lag.
    /// </summary>
    public Tf Proper(Tf entry, string role)
    {
        NoteDerivative(entry, role);
        var corner = 1 / ((1 - Weight) * how.Step);
        return Weight == 1 ? entry : Filtered(entry);

        Tf Filtered(Tf term) => Excess(term) switch
        {
            <= 0 => term,
            _ when term.Kind == TfKind.Sum => Filtered(term.Operands[0]) + Filtered(term.Operands[1]),
            _ when term.Kind == TfKind.Product && term.Operands.All(operand => Excess(operand) >= 0) =>
                Filtered(term.Operands[0]) * Filtered(term.Operands[1]),
            var excess => term * (corner / (Tf.S + corner)).Pow(excess),
        };
    }

    /// <summary>A delay as the nearest whole number of samples.</summary>
    public int Samples(Expression delay, string role)
    {
        var samples = delay.IsConstant ? Math.Round(delay.Number / how.SampleTime) : throw new InputException(
            $"the {role}'s delay {delay} must be a constant, since it runs as a whole number of samples", "sweep it in a study");
        if (samples is < 0 or > Tf.MostStates)
        {
            throw new InputException(Invariant($"the {role}'s delay is {samples} samples, and must be from 0 to {Tf.MostStates}"));
        }

        if (Math.Abs(delay.Number / how.SampleTime - samples) > WholeSamples)
        {
            var rounded = samples * how.SampleTime;
            notes.Add(Invariant($"The {role}'s delay of {delay.Number:G6} s is rounded to {rounded:G6} s, a whole number of samples."));
        }

        return (int)samples;
    }

    private static int Excess(Tf term) => Fraction.Of(term) is { } fraction ? fraction.NumeratorDegree - fraction.DenominatorDegree : 0;

    private void NoteDerivative(Tf entry, string role)
    {
        if (Excess(entry) > 0 && how.Method != Discretisation.Backward)
        {
            notes.Add($"The {role} has an unfiltered derivative, which becomes a backward difference"
                + (how.Method == Discretisation.Tustin ? ": Tustin's method would make it ring." : "."));
        }
    }

    private Tf Entry(Tf entry, string role)
    {
        if (Fraction.Of(entry) is null)
        {
            throw new InputException($"the {role} is irrational, so no filter of finite order equals it", "tune a rational approximation");
        }

        if (how.Method is not (Discretisation.Zoh or Discretisation.Matched))
        {
            return Substituted(Proper(entry, role), role);
        }

        NoteDerivative(entry, role);
        return DelayTerms.Of(entry, role).Select(term => how.Method == Discretisation.Zoh ? Held(term, role) : Matched(term, role))
            .Aggregate((sum, term) => sum + term);
    }

    private Tf Substituted(Tf node, string role)
    {
        if (!node.Has(TfContent.S))
        {
            return node;
        }

        if (node.Kind is TfKind.Sum or TfKind.Product && node.Operands.All(operand => Excess(operand) <= 0))
        {
            var (left, right) = (Substituted(node.Operands[0], role), Substituted(node.Operands[1], role));
            return node.Kind == TfKind.Sum ? left + right : left * right;
        }

        if (node.Kind == TfKind.Power && Excess(node.Operands[0]) == 0)
        {
            return Substituted(node.Operands[0], role).Pow(node.Exponent);
        }

        // A factor of degree n is a polynomial in δ over (a·δ + 1)ⁿ.
        var fraction = Fraction.Of(node)!;
        var lag = Weight switch { 1 => Tf.Z, 0 => 1, _ => 0.5 * (Tf.Z + 1) };
        return Assembled(fraction, role, factor => factor.Terms
            .Select(term => Cleared(term.Coefficients, factor.Degree).InDelta() * Tf.Z.Pow(-Samples(term.Delay, role)))
            .Aggregate((sum, term) => sum + term)) * lag.Pow(fraction.DenominatorDegree - fraction.NumeratorDegree);

        Expression[] Cleared(Expression[] polynomial, int degree) => InSteps(polynomial).Select((coefficient, k) => Polynomials.Product(
                [[coefficient], .. Enumerable.Repeat<Expression[]>([0, 1], k), .. Enumerable.Repeat<Expression[]>(
                    [1, Weight], degree - k)]))
            .Aggregate(Polynomials.Plus);
    }

    // All but one of the zeros at infinity go to z = -1, which leaves a strictly proper filter strictly proper.
    private Tf Matched(Tf term, string role)
    {
        var fraction = Fraction.Of(term)!;
        var lag = fraction.DenominatorDegree - fraction.NumeratorDegree;
        return Assembled(fraction, role, Image) * (lag > 0 ? (0.5 * (Tf.Z + 1)).Pow(lag - 1) : Tf.Z.Pow(lag));

        Tf Image(QuasiPolynomial factor)
        {
            var steps = InSteps(PolynomialOf(factor, role));
            var map = Map(steps, role);
            return steps[^1] / map.Stretch * map.Image.InDelta();
        }
    }

    private Tf Held(Tf term, string role)
    {
        if (term.Kind == TfKind.Sum)
        {
            return Held(term.Operands[0], role) + Held(term.Operands[1], role);
        }

        if (term is { Kind: TfKind.Product, Operands: [{ Kind: TfKind.Coefficient } gain, var rest] })
        {
            return gain * Held(rest, role);
        }

        var fraction = Fraction.Of(term)!;
        var factors = fraction.Factors.SelectMany(factor => Enumerable.Repeat(factor, Math.Abs(factor.Power)))
            .ToLookup(factor => factor.Power < 0, factor => InSteps(PolynomialOf(factor.Base, role)));
        var monic = Polynomials.Product(factors[true].Select(Polynomials.Monic));
        var (whole, (direct, remainder)) = (Map(monic, role), Polynomials.Product(factors[false]).Over(monic));

        // The rest is Σ hₖ/δᵏ, and the denominator times that is a polynomial. A sum of residues is a remainder's last coefficient.
        Expression[][] poles = [.. factors[true].Select(factor => Map(factor, role).Image)];
        var (below, above, carried) = (Polynomials.Product(poles), Array.Empty<Expression>(), whole.Times(remainder, whole.Mean));
        for (var k = 1; k < below.Length; k++, carried = whole.Times(carried, whole.Change))
        {
            above = above.Plus(below[k..].Times(carried[^1]));
        }

        var differences = direct.Select((coefficient, k) => coefficient * ((Tf.Z - 1) / Tf.Z).Pow(k));
        return factors[true].Aggregate(fraction.Gain, (scale, factor) => scale / factor[^1]) * Tf.Z.Pow(-Samples(fraction.Delay, role))
            * differences.Aggregate(poles.Aggregate(above.InDelta(), (ratio, pole) => ratio / pole.InDelta()), (sum, part) => part + sum);
    }

    private Tf Assembled(Fraction fraction, string role, Func<QuasiPolynomial, Tf> map) => fraction.Factors
        .Aggregate(
            fraction.Gain * Tf.Z.Pow(-Samples(fraction.Delay, role)), (product, factor) => product * map(factor.Base).Pow(factor.Power));

    private Expression[] PolynomialOf(QuasiPolynomial factor, string role)
    {
        // Only a delay that is no constant is still in a sum here.
        Array.ForEach(factor.Terms, term => Samples(term.Delay, role));
        return factor.Polynomial ?? throw new InputException($"the {role} has a delay inside a sum", "use Tustin's method");
    }

    private RootMap Map(Expression[] polynomial, string role) => polynomial.Length - 1 <= MostDegree
        ? new(polynomial.Monic())
        : throw new InputException(
            Invariant($"the {role} has a term of order over {MostDegree}, the limit for '{how.MethodName}'"), "use Tustin's method");

    // The same polynomial in u = h·s.
    private Expression[] InSteps(Expression[] polynomial) =>
        [.. polynomial.Select((coefficient, k) => coefficient / Math.Pow(how.Step, k))];
}
