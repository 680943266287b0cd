using System.Numerics;
using ControlDesign.Circuits;

namespace ControlDesign.Stability;

/// <summary>The arithmetic of <see cref="Germ"/>s, which each keep their first few terms.</summary>
/// <param name="mostTerms">How many.</param>
/// <param name="cancels">Whether terms that cancel to within their own rounding leave nothing.</param>
internal abstract class GermRegion(int mostTerms, bool cancels) : Region<Germ>
{
    private (double Order, Ball Sum, double Size)[] sums = new (double, Ball, double)[4];
    private int count;

    public override Germ Unknown => Germ.Unknown;

    public override Germ Constant(Ball value) => Germ.Of(0, value);

    public override (double Order, Ball Disk) Bound(in Germ a) => (a.Order, a.Disk);

    public override Germ Add(in Germ a, in Germ b)
    {
        if (a.IsZero || b.IsZero)
        {
            return a.IsZero ? b : a;
        }

        foreach (var (order, coefficient) in a.Terms)
        {
            Gather(order, coefficient);
        }

        foreach (var (order, coefficient) in b.Terms)
        {
            Gather(order, coefficient);
        }

        return Gathered(Math.Min(a.RestOrder, b.RestOrder), a.Rest + b.Rest);
    }

    public override Germ Multiply(in Germ a, in Germ b)
    {
        if (a.IsZero || b.IsZero)
        {
            return Germ.Zero;
        }

        foreach (var left in a.Terms)
        {
            foreach (var right in b.Terms)
            {
                Gather(left.Order + right.Order, left.Coefficient * right.Coefficient);
            }
        }

        return double.IsNegativeInfinity(Math.Min(a.Order, b.Order))
            ? Gathered(double.NegativeInfinity, double.PositiveInfinity)
            : Gathered(
                Math.Min(a.RestOrder + b.Order, b.RestOrder + a.Order),
                (a.Rest == 0 ? 0 : a.Rest * b.Size) + (b.Rest == 0 ? 0 : b.Rest * a.Size));
    }

    public override Germ Scale(in Germ a, Ball factor)
    {
        if (a.Terms.Length == 0 || factor == default)
        {
            return base.Scale(a, factor);
        }

        var terms = new (double, Ball)[a.Terms.Length];
        for (var i = 0; i < terms.Length; i++)
        {
            terms[i] = (a.Terms[i].Order, a.Terms[i].Coefficient * factor);
        }

        return WithRest(terms, a.RestOrder, a.Rest == 0 ? 0 : a.Rest * factor.Largest);
    }

    public override Germ Shift(in Germ a, Ball offset)
    {
        if (offset == default)
        {
            return a;
        }

        foreach (var (order, coefficient) in a.Terms)
        {
            Gather(order, coefficient);
        }

        Gather(0, offset);
        return Gathered(a.RestOrder, a.Rest);
    }

    public override Germ Inverse(in Germ a) =>
        !a.HasLead ? Unknown
        : a is { Terms: [var (order, only)], RestOrder: double.PositiveInfinity } ? Germ.Of(-order, only.Inverse())
        : Binomial(a, -1, a.Terms[0].Coefficient.Inverse());

    // With a positive lead, the power of t carries the angle, which stays on the principal branch in the right half-plane.
    public override Germ Root(in Germ a, double exponent) =>
        a.HasLead && a.Terms[0] is var (order, lead) && lead.AvoidsNegativeAxis
        && (order == 0 || (Math.Abs(order) <= 2 && lead.Center.Real > 0 && Math.Abs(lead.Center.Imaginary) <= lead.Radius))
            ? Binomial(a, exponent, lead.Apply(new(GateKind.Power, Scale: exponent)))
            : Unknown;

    public override Germ Log(in Germ a)
    {
        if (!a.HasLead || a.Order != 0)
        {
            return Unknown;
        }

        var change = RelativeChange(a);
        var series = Series(change, static k => k == 0 ? 0 : (k % 2 == 0 ? -1.0 : 1) / k, 1 / (mostTerms * Room(change)));
        return Shift(series, a.Terms[0].Coefficient.Apply(new(GateKind.Log)));
    }

    public override Germ Exp(in Germ a) =>
        a.Order > 0 ? Shift(ExpMinusOne(a), new(1, 0))
        : a.Order == 0 && a.Terms.Length > 0
            ? Scale(Exp(a with { Terms = a.Terms[1..] }), a.Terms[0].Coefficient.Apply(new(GateKind.Exp)))
        : Unknown;

    /// <summary>exp(a) - 1, for a germ that vanishes at the point.</summary>
    protected Germ ExpMinusOne(Germ a) =>
        Multiply(a, Series(a, static k => 1 / Factorial(k + 1), Math.Exp(a.Size) / Factorial(mostTerms + 1)));

    private static Germ WithRest((double, Ball)[] terms, double restOrder, double rest) =>
        new(terms, restOrder, double.IsNaN(rest) ? double.PositiveInfinity : rest * Ball.Outward);

    private static double Factorial(int k) => k <= 1 ? 1 : k * Factorial(k - 1);

    private static double Choose(double p, int k) => k == 0 ? 1 : Choose(p, k - 1) * (p - k + 1) / k;

    private static double Room(Germ change) => change.Size < 1 ? 1 - change.Size : 0;

    private Germ RelativeChange(Germ a) => Multiply(a with { Terms = a.Terms[1..] }, Germ.Of(-a.Order, a.Terms[0].Coefficient.Inverse()));

    private Germ Binomial(Germ a, double p, Ball leadToThePower)
    {
        var change = RelativeChange(a);
        var growth = p == -1 ? 1 / Room(change) : Math.Max(Math.Pow(Room(change), p - mostTerms), Math.Pow(2, p - mostTerms));
        var tail = Room(change) > 0 ? Math.Abs(Choose(p, mostTerms)) * growth : double.PositiveInfinity;
        return Multiply(Series(change, k => Choose(p, k), tail), Germ.Of(a.Order * p, leadToThePower));
    }

    // The first terms of a power series in u, whose remainder is at most tail·|u|^mostTerms.
    private Germ Series(Germ u, Func<int, double> coefficient, double tail)
    {
        var sum = new Germ([], 0, tail * Ball.Outward);
        for (var k = u.IsZero ? 0 : mostTerms - 1; k >= 0; k--)
        {
            var value = coefficient(k);
            sum = Shift(Multiply(u, sum), new((Complex)value, 2 * k * Ball.Roundoff * Math.Abs(value)));
        }

        return sum;
    }

    private void Gather(double order, Ball coefficient)
    {
        var at = count;
        while (at > 0 && sums[at - 1].Order > order - Germ.SameOrder)
        {
            at--;
        }

        if (at < count && sums[at].Order < order + Germ.SameOrder)
        {
            sums[at] = (sums[at].Order, sums[at].Sum + coefficient, sums[at].Size + coefficient.Center.Bound());
            return;
        }

        Sqp.Dense.Reserve(ref sums, count + 1);
        for (var later = count++; later > at; later--)
        {
            sums[later] = sums[later - 1];
        }

        sums[at] =
            (Math.Abs(order - Math.Round(order)) < Germ.SameOrder ? Math.Round(order) : order, coefficient, coefficient.Center.Bound());
    }

    private Germ Gathered(double restOrder, double rest)
    {
        var kept = 0;
        foreach (var (order, sum, size) in sums.AsSpan(0, count))
        {
            if (kept == mostTerms || order > restOrder - Germ.SameOrder)
            {
                (restOrder, rest) = (Math.Min(restOrder, order), rest + sum.Largest);
            }
            else if (!(cancels && sum.IsRoundingOf(size)))
            {
                sums[kept++] = (order, sum, size);
            }
        }

        var terms = kept == 0 ? [] : new (double, Ball)[kept];
        for (var i = 0; i < kept; i++)
        {
            terms[i] = (sums[i].Order, sums[i].Sum);
        }

        count = 0;
        return WithRest(terms, restOrder, rest);
    }
}
