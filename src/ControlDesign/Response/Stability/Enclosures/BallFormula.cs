using ControlDesign.Circuits;

namespace ControlDesign.Stability;

/// <summary>A scalar formula at given parameter values, with each number known only to within its rounding.</summary>
internal abstract record BallFormula
{
    // A switch, since a generic virtual method is slow to call and cannot be compiled ahead of time.
    public T Over<T>(Region<T> region) => this switch
    {
        Polynomial polynomial => polynomial.Evaluate(region),
        Product product => product.Evaluate(region),
        Sum sum => region.Add(sum.Left.Over(region), sum.Right.Over(region)),
        Delay delay => region.Delay(delay.Seconds),
        Irrational { Kind: GateKind.Exp } exponential => region.Exp(exponential.Argument.Over(region)),
        Irrational { Kind: GateKind.Log } logarithm => region.Log(logarithm.Argument.Over(region)),
        Irrational root => region.Root(root.Argument.Over(region), root.Exponent),
        _ => region.Unknown,
    };

    /// <summary>This and every formula inside it.</summary>
    public void Visit(Action<BallFormula> visit)
    {
        visit(this);
        switch (this)
        {
            case Sum sum:
                sum.Left.Visit(visit);
                sum.Right.Visit(visit);
                break;
            case Product product:
                Array.ForEach(product.Factors, factor => factor.Base.Visit(visit));
                break;
            case Irrational function:
                function.Argument.Visit(visit);
                break;
            default:
                break;
        }
    }

    /// <summary>A polynomial in s, or z^-Lag times one in z.</summary>
    /// <param name="Coefficients">Rising, in s or z.</param>
    /// <param name="InDelta">The same in δ = z - 1, where its degree is low enough to keep its digits so.</param>
    /// <param name="Lag">Whole samples of delay; negative for a power of z.</param>
    /// <param name="SampleTime">0 for a polynomial in s.</param>
    public sealed record Polynomial(Ball[] Coefficients, Ball[]? InDelta = null, int Lag = 0, double SampleTime = 0) : BallFormula
    {
        public int Degree => Coefficients.Length - 1;

        public bool IsConstant => Degree <= 0 && Lag == 0;

        public T Evaluate<T>(Region<T> region)
        {
            var value = SampleTime == 0 || InDelta is not null
                ? BallPolynomial.Evaluate(InDelta ?? Coefficients, region.Variable, region)
                : BallPolynomial.Evaluate(Coefficients, region.Delay(-SampleTime), region);
            return Lag == 0 ? value : region.Multiply(value, region.Delay(Lag * SampleTime));
        }
    }

    public sealed record Delay(double Seconds) : BallFormula;

    public sealed record Sum(BallFormula Left, BallFormula Right) : BallFormula;

    /// <summary>A gain times whole powers of factors, none of which is a product or a constant.</summary>
    public sealed record Product(Ball Gain, (BallFormula Base, int Power)[] Factors) : BallFormula
    {
        public T Evaluate<T>(Region<T> region)
        {
            var product = region.Scale(region.Power(Factors[0].Base.Over(region), Factors[0].Power), Gain);
            foreach (var (factor, power) in Factors.AsSpan(1))
            {
                product = region.Multiply(product, region.Power(factor.Over(region), power));
            }

            return product;
        }
    }

    /// <summary>An exponential that is no delay, a logarithm, or a power that is not whole.</summary>
    public sealed record Irrational(GateKind Kind, BallFormula Argument, double Exponent = 0) : BallFormula;
}
