using Sqp;

namespace ControlDesign.Implementing;

/// <summary>
/// Takes each root u of a monic polynomial to exp(u) - 1, without finding it. It computes with remainders modulo that polynomial, so
/// the result is smooth in the coefficients where roots meet or turn complex, and needs only the four operations.
/// </summary>
internal sealed class RootMap
{
    // Within this reach, the first term that the series leaves out is below rounding.
    private const double SeriesReach = 0.05;
    private const int SeriesTerms = 8;

    // Roots that move are exact to rounding up to |u| = 800.
    private const int Doublings = 14, MostDoublings = 60;

    private readonly Expression[] monic;

    public RootMap(Expression[] monic)
    {
        this.monic = monic;
        var reach = 2 * monic[..^1].Select((coefficient, k) => Math.Pow(Math.Abs(coefficient.Number), 1.0 / (Degree - k))).Append(0).Max();
        var doublings = Array.TrueForAll(monic, coefficient => coefficient.IsConstant)
            ? (int)Math.Clamp(Math.Ceiling(Math.Log2(reach / SeriesReach)), 0, MostDoublings)
            : Doublings;
        Expression[] mean = [1];
        for (var k = SeriesTerms; k >= 2; k--)
        {
            mean = Times(mean, [0, Math.ScaleB(1.0 / k, -doublings)]).Plus([1]);
        }

        for (var k = doublings; k > 0; k--)
        {
            mean = Times(mean, Times(mean, [0, Math.ScaleB(0.5, -k)]).Plus([1]));
        }

        (Mean, Change) = (mean, Times(mean, [0, 1]));
    }

    /// <summary>(exp(u) - 1)/u.</summary>
    public Expression[] Mean { get; }

    /// <summary>exp(u) - 1.</summary>
    public Expression[] Change { get; }

    /// <summary>The monic polynomial in δ with the mapped roots.</summary>
    public Expression[] Image => WithRoots(Change);

    /// <summary>The product of <see cref="Mean"/> over the roots, which is the image's constant term over the original's.</summary>
    public Expression Stretch => (Degree % 2 == 0 ? 1 : -1) * WithRoots(Mean)[0];

    private int Degree => monic.Length - 1;

    public Expression[] Times(Expression[] a, Expression[] b) => a.Times(b).Over(monic).Remainder;

    // The polynomial whose roots are a function's values at these roots, from the sums of their powers by Newton's identities.
    private Expression[] WithRoots(Expression[] function)
    {
        var (power, sums, falling) = ((Expression[])[1], new List<Expression>(), new List<Expression> { 1 });
        for (var k = 1; k <= Degree; k++)
        {
            sums.Add(Trace(power = Times(power, function)));
            falling.Add(-sums.Index().Aggregate((Expression)0, (total, sum) => total + falling[k - 1 - sum.Index] * sum.Item) / k);
        }

        return [.. Enumerable.Reverse(falling)];
    }

    private Expression Trace(Expression[] function)
    {
        Expression trace = 0;
        for (var k = 0; k < Degree; k++, function = Times(function, [0, 1]))
        {
            trace += function[k];
        }

        return trace;
    }
}
