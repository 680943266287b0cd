using ControlDesign.Implementing;
using ControlDesign.Numerics;
using ControlDesign.Systems;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Export.Code;

/// <summary>
/// The structure of a formula whose roots move, and so cannot be found beforehand. Its sections are the divisors as they are written,
/// and long division shares each numerator out among them.
/// </summary>
internal static class VaryingForm
{
    // Beyond this, a polynomial in δ loses the roots that lie far from z = 1.
    private const int MostDegree = 12;

    /// <param name="signal">The formula, in z.</param>
    /// <param name="nominal">The same in numbers.</param>
    /// <param name="values">The values that change.</param>
    public static Structure Of(SignalFormula signal, Block nominal, LiveValues values)
    {
        var terms = new List<Piece>();
        foreach (var next in signal.Inputs.SelectMany((input, j) => DelayTerms.InZ(signal.Row.ScalarAt(0, j))
            .Select(term => Fraction.AboutZeroFrequency(term)!).Where(term => !term.Gain.Is(0))
                .Select(term => PieceOf(input, term, signal))))
        {
            var (at, sign) = terms.Index().SelectMany(_ => (double[])[1, -1], (known, sign) => (known.Index, Sign: sign))
                .FirstOrDefault(twin => AreTwins(terms[twin.Index], next, twin.Sign));
            if (sign == 0)
            {
                terms.Add(next);
                continue;
            }

            terms[at] = terms[at] with { Taps = [.. terms[at].Taps, next.Taps[0] with { Weight = sign }] };
        }

        // Dividing by the slowest factor first keeps the quotients accurate, and puts it last in the chain.
        Expression[][] sections = [.. terms.Aggregate(new List<Expression[]>(), (all, term) => [.. all, .. Without(term.Divisors, all)])
            .OrderByDescending(section => Math.Pow(Math.Abs(values.Typical(section[0])), 1.0 / (section.Length - 1)))];
        RefuseCopies(sections, nominal, values);
        return new([.. terms.Select(RouteOf)], Array.ConvertAll(sections, section => Enumerable.Reverse(section).ToArray()));

        bool AreAlike(Expression[] a, Expression[] b) =>
            a.Length == b.Length && a.Zip(b).All(pair => values.Cancel(pair.First, -pair.Second));

        bool AreTwins(Piece a, Piece b, double sign) => a.Integrators == b.Integrators && a.Divisors.Count == b.Divisors.Count
            && Without(a.Divisors, b.Divisors) is [] && AreAlike(a.Numerator, b.Numerator.Times(sign));

        List<Expression[]> Without(IEnumerable<Expression[]> factors, IEnumerable<Expression[]> others)
        {
            var left = factors.ToList();
            foreach (var other in others)
            {
                left.Remove(left.Find(factor => AreAlike(factor, other))!);
            }

            return left;
        }

        Route RouteOf(Piece term)
        {
            // N/(δᵏD) = K/δᵏ + ((N - K·D)/δ)/(δᵏ⁻¹D), with K = N(0)/D(0).
            var (above, below, gains) = (term.Numerator, Polynomials.Product(term.Divisors), new Expression[term.Integrators]);
            for (var k = term.Integrators - 1; k >= 0; k--)
            {
                gains[k] = above.At(0) / below[0];
                above = above.Plus(below.Times(-gains[k]))[1..];
            }

            var feeds = new List<Expression>();
            above = term.Divisors.Count == 0 ? above : above.Times(Polynomials.Product(Without(sections, term.Divisors)));
            foreach (var section in term.Divisors.Count == 0 ? [] : Enumerable.Reverse(sections))
            {
                (above, var remainder) = above.Over(section);
                feeds.AddRange(remainder);
            }

            return new(term.Taps, [new([above.At(0)], [1])], [.. Enumerable.Reverse(feeds)], gains);
        }
    }

    private static Piece PieceOf(string input, Fraction term, SignalFormula signal)
    {
        var (gain, lag, delay, integrators) = (term.Gain, term.DenominatorDegree - term.NumeratorDegree, 0, 0);
        var (zeros, poles) = (new List<Expression[]>(), new List<Expression[]>());
        foreach (var (factor, power) in term.Factors.SelectMany(factor => Enumerable.Repeat(factor, Math.Abs(factor.Power))))
        {
            var polynomial = factor.Polynomial!;
            if (power > 0)
            {
                zeros.Add(polynomial);
                continue;
            }

            gain /= polynomial[^1];
            var isShift = delay < lag && polynomial.Monic() is [var constant, _] && constant.Is(1);
            (delay, integrators) = (delay + (isShift ? 1 : 0), integrators + (factor == QuasiPolynomial.Identity ? 1 : 0));
            poles.AddRange(isShift || factor == QuasiPolynomial.Identity ? [] : [polynomial.Monic()]);
        }

        return term.DenominatorDegree - delay <= MostDegree
            ? new([new(input, delay, 1)], Polynomials.Product(zeros).Times(gain), poles, integrators)
            : throw new InputException(
                Invariant($"a formula whose values change while it runs may have terms of order {MostDegree} at most"),
                "write it as a diagram, with a signal for each filter and each delay").About(signal.Formula);
    }

    private static void RefuseCopies(Expression[][] sections, Block nominal, LiveValues values)
    {
        var needed = nominal.Terms.SelectMany(term => term.System.Poles.Where(Lasts).CountBy(pole => pole))
            .GroupBy(count => count.Key, count => count.Value).Sum(counts => counts.Max());
        if (sections.Sum(section => PolynomialRoots.Of(Array.ConvertAll(section, values.Nominal)).Count(Lasts)) > needed)
        {
            throw new InputException(
                "with values that change, code would run an unstable or undamped pole that the formula cancels or has only once",
                "write the shared factor the same way in each term, and leave out a term that is 0").About(nominal.Subject);
        }

        static bool Lasts(System.Numerics.Complex pole) => pole != 0 && ZeroPoleGain.Persists(pole);
    }

    /// <summary>Numerator/(δ to the number of integrators · the monic divisors), in rising powers of δ, of the sum of the taps.</summary>
    private sealed record Piece(Tap[] Taps, Expression[] Numerator, List<Expression[]> Divisors, int Integrators);
}
