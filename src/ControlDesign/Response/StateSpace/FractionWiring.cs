using ControlDesign.Systems;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.StateSpace;

/// <summary>Wires transfer functions into a network, as a cascade with one section per factor of the denominator.</summary>
internal sealed class FractionWiring(Network network)
{
    /// <summary>A polynomial in z of higher degree, such as an FIR filter, would lose its digits in powers of z - 1.</summary>
    private const int MostDegreeInDelta = 8;

    /// <summary>A zero joins a pole's section if its rate ≥ the pole's / NearbyRates, and otherwise waits for a slower one.</summary>
    private const double NearbyRates = 16;

    private static readonly Fraction Shift = Fraction.Of(QuasiPolynomial.Of(1, 1));

    private readonly Dictionary<(Signal, QuasiPolynomial), Signal> quotients = [];

    /// <summary>A scalar formula with no responses in it, in s or in δ = z - 1.</summary>
    /// <exception cref="InputException">It is irrational, or is in s where the network is discrete, or the reverse.</exception>
    public Fraction FractionOf(Tf scalar)
    {
        if (scalar.Has(network.IsDiscrete ? TfContent.S : TfContent.Z))
        {
            throw network.IsDiscrete
                ? new InputException($"{scalar} uses s, but the loop has a sample time", "write it in z")
                : new InputException($"{scalar} uses z, but the loop has no sample time", "write it in s");
        }

        var written = Fraction.Of(scalar) ?? throw new InputException($"{scalar} is irrational, and has no state-space form");
        return !network.IsDiscrete ? written
            : written.Factors.Any(factor => factor.Base.Degree > MostDegreeInDelta) ? InPastSamples(written)
            : Fraction.Of(scalar, static leaf => leaf.Kind == TfKind.Z ? Shift : null)!;
    }

    public Fraction[,] FractionsOf(Tf matrix)
    {
        var entries = new Fraction[matrix.Rows, matrix.Columns];
        for (var k = 0; k < entries.Length; k++)
        {
            var (row, column) = Math.DivRem(k, matrix.Columns);
            entries[row, column] = FractionOf(matrix.ScalarAt(row, column));
        }

        return entries;
    }

    /// <summary>The outputs of a formula, through the states that it was given with if it has any.</summary>
    public Signal[] Apply(Tf formula, IReadOnlyList<Signal> inputs) =>
        formula.StateSpace is { } given && given.IsDiscrete == network.IsDiscrete
        ? MatrixWiring.Apply(network, given, inputs)
        : Apply(FractionsOf(formula), inputs);

    /// <summary>
    /// The outputs of a transfer matrix. A factor that the denominators of a column or a lone row share is realised once.
    /// </summary>
    public Signal[] Apply(Fraction[,] matrix, IReadOnlyList<Signal> inputs)
    {
        if (matrix.GetLength(0) == 1 && inputs.Count > 1
            && Enumerable.Range(0, inputs.Count).Where(j => inputs[j] != Network.Zero).ToArray() is [_, _, ..] live
            && Array.ConvertAll(live, j => matrix[0, j]) is var row && SharedDenominator(row).Factors.Length > 0)
        {
            return [RowWiring.Apply(network, row, Array.ConvertAll(live, j => inputs[j]))];
        }

        return ApplyByColumns(matrix, inputs, sharesAll: false);
    }

    /// <summary>The outputs of a transfer matrix, one column at a time.</summary>
    /// <param name="matrix">The entries.</param>
    /// <param name="inputs">Its inputs.</param>
    /// <param name="sharesAll">
    /// Whether a factor that one entry alone has joins the shared ones. Coming after many of those, a fast one would be differentiated as
    /// many times.
    /// </param>
    public Signal[] ApplyByColumns(Fraction[,] matrix, IReadOnlyList<Signal> inputs, bool sharesAll)
    {
        var outputs = Network.Sums(matrix.GetLength(0));
        for (var j = 0; j < inputs.Count; j++)
        {
            if (outputs.Length == 1 && !sharesAll)
            {
                outputs[0].Add(1, Apply(matrix[0, j], inputs[j]));
                continue;
            }

            Fraction[] column = [.. Enumerable.Range(0, outputs.Length).Select(i => matrix[i, j])];
            var shared = SharedDenominator(column);
            shared = sharesAll && shared.NumeratorDegree > 1 ? SharedDenominator([.. column, .. column]) : shared;
            var filtered = Apply(shared.Pow(-1), inputs[j]);
            for (var i = 0; i < outputs.Length; i++)
            {
                var (throughShared, direct) = Split(matrix[i, j], shared);
                outputs[i].Add(1, Apply(throughShared, filtered)).Add(1, Apply(direct, inputs[j]));
            }
        }

        return outputs;
    }

    /// <summary>The output of a transfer function.</summary>
    /// <param name="fraction">The transfer function.</param>
    /// <param name="signal">Its input.</param>
    /// <param name="first">A factor to divide by before any other, so that responses which have it share its states.</param>
    public Signal Apply(Fraction fraction, Signal signal, QuasiPolynomial? first = null)
    {
        if (signal == Network.Zero || fraction.Gain.Is(0))
        {
            return Network.Zero;
        }

        // Fast factors go first, since a derivative taken through a fast section is a small difference of large terms.
        var (zeros, poles) = (Sorted(fraction, 1, first), Sorted(fraction, -1, first));
        var smoothness = 0;
        for (var i = 0; i < poles.Count; i++)
        {
            (signal, smoothness) = (Divide(signal, poles[i].Factor), smoothness + poles[i].Factor.Degree);
            var slowest = i + 1 == poles.Count || poles[i].Factor == first ? 0 : poles[i].Rate / NearbyRates;
            while (zeros.FindIndex(zero => zero.Factor.Degree <= smoothness && zero.Rate >= slowest) is >= 0 and var next)
            {
                (signal, smoothness) = (Multiply(signal, zeros[next].Factor.Terms), smoothness - zeros[next].Factor.Degree);
                zeros.RemoveAt(next);
            }
        }

        zeros.ForEach(zero => signal = Multiply(signal, zero.Factor.Terms));
        return network.Delayed(fraction.Gain.Is(1) ? signal : Network.Sum().Add(fraction.Gain, signal), Seconds(fraction.Delay));
    }

    /// <summary>
    /// The factors above (1) or below (-1) the line, by the geometric mean of their roots at the start values, fastest first.
    /// </summary>
    private static List<(QuasiPolynomial Factor, double Rate)> Sorted(Fraction fraction, int side, QuasiPolynomial? first)
    {
        var factors = new List<(QuasiPolynomial Factor, double Rate)>();
        foreach (var (factor, power) in fraction.Factors)
        {
            var c = factor.Terms[0].Coefficients;
            var rate = factor == first ? double.PositiveInfinity
                : c.Length == 1 || side * power < 0 ? 0
                : Math.Pow(Math.Abs((c[0] / c[^1]).Evaluate(static variable => variable.Start)), 1.0 / (c.Length - 1));
            var place = factors.FindIndex(other => other.Rate < rate);
            for (var copy = 0; copy < side * power; copy++)
            {
                factors.Insert(place < 0 ? factors.Count : place, (factor, rate));
            }
        }

        return factors;
    }

    private static double Seconds(Expression delay) =>
        !delay.IsConstant
            ? throw new InputException($"the delay {delay} is tuned, which time responses do not support", "make it a constant")
        : delay.Number < 0 ? throw new InputException(Invariant($"the response would come {-delay.Number} s before its cause"))
        : delay.Number;

    /// <summary>Each factor p(z) of degree d as zᵈ times a polynomial in the delay 1/z.</summary>
    private static Fraction InPastSamples(Fraction inZ)
    {
        var product = Fraction.Constant(inZ.Gain) * Shift.Pow(inZ.NumeratorDegree - inZ.DenominatorDegree);
        foreach (var (factor, power) in inZ.Factors)
        {
            var taps = factor.Polynomial!.Select((coefficient, k) => QuasiPolynomial.Delayed(factor.Degree - k, coefficient));
            product *= Fraction.Of(taps.Aggregate((sum, tap) => sum + tap)).Pow(power);
        }

        return product;
    }

    /// <summary>
    /// An entry as a / shared + b. A shared integrator is split off by its residue, as in a parallel PID, since the entry's faster
    /// sections would otherwise have to differentiate it again.
    /// </summary>
    private static (Fraction ThroughShared, Fraction Direct) Split(Fraction entry, Fraction shared)
    {
        var rest = entry * shared;
        if (rest.DenominatorDegree == entry.DenominatorDegree)
        {
            return (Fraction.Constant(0), entry);
        }

        if (shared.Factors is not [{ Power: 1 } only] || only.Base != QuasiPolynomial.Identity
            || rest.Numerator().Polynomial is not { } above || rest.Denominator().Polynomial is not { } below || below[0].Is(0))
        {
            return (rest, Fraction.Constant(0));
        }

        var residue = above[0] / below[0];
        Expression[] remainder = [.. Enumerable.Range(1, Math.Max(above.Length, below.Length) - 1)
            .Select(k => (k < above.Length ? above[k] : 0) - (k < below.Length ? residue * below[k] : 0))];
        var direct = rest.Factors.Where(factor => factor.Power < 0)
            .Aggregate(
                Fraction.Of(QuasiPolynomial.Of(remainder)), (product, factor) => product * Fraction.Of(factor.Base).Pow(factor.Power));
        return (Fraction.Constant(residue), direct);
    }

    private static Fraction SharedDenominator(Fraction[] column)
    {
        var shared = Fraction.Constant(1);
        var poles = column.SelectMany(entry => entry.Factors).Where(factor => factor.Power < 0).ToList();
        while (column.Length > 1 && poles is [var (polynomial, _), ..])
        {
            var power = poles.Where(other => other.Base.IsLike(polynomial)).Max(other => -other.Power);
            shared = poles.RemoveAll(other => other.Base.IsLike(polynomial)) > 1 ? shared * Fraction.Of(polynomial).Pow(power) : shared;
        }

        return shared;
    }

    private Signal Multiply(Signal signal, DelayedPolynomial[] terms)
    {
        var product = Network.Sum();
        foreach (var (delay, coefficients) in terms)
        {
            var (sum, derivative) = (Network.Sum().Add(coefficients[0], signal), signal);
            foreach (var coefficient in coefficients.AsSpan(1))
            {
                sum.Add(coefficient, derivative = Network.Derivative(derivative));
            }

            product.Add(1, network.Delayed(sum, Seconds(delay)));
        }

        return product;
    }

    /// <summary>The controllable canonical form: the quotient and its derivatives are the states.</summary>
    private Signal Divide(Signal signal, QuasiPolynomial divisor)
    {
        if (quotients.TryGetValue((signal, divisor), out var known))
        {
            return known;
        }

        var principal = Array.Find(divisor.Terms, term => Seconds(term.Delay) == 0).Coefficients ?? throw new ImproperException();
        var (balance, quotient) = (Network.Sum().Add(1, signal), Network.Sum());
        quotient.Add(1 / principal[^1], balance);
        for (var k = principal.Length - 2; k >= 0; k--)
        {
            quotient = network.State().Add(1, quotient);
            balance.Add(-principal[k], quotient);
        }

        balance.Add(-1, divisor.Terms.Length > 1 ? Multiply(quotient, Array.FindAll(divisor.Terms, term => !term.Delay.Is(0)))
            : Network.Zero);
        return quotients[(signal, divisor)] = quotient;
    }
}
