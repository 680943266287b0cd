using ControlDesign.Circuits;

namespace ControlDesign.Stability;

/// <summary>What a contour needs to know of some systems before it sets out.</summary>
internal sealed class Traits
{
    public Corners Corners { get; set; } = Corners.None;

    /// <summary>The distinct delays of a continuous system, in seconds.</summary>
    public List<double> Delays { get; } = [];

    /// <summary>The frequency past which nothing is known: the end of a table.</summary>
    public double End { get; set; } = double.PositiveInfinity;

    /// <summary>Whether there is a part that is neither rational nor a delay.</summary>
    public bool IsIrrational { get; private set; }

    public static Traits Of(params ReadOnlySpan<BallFormula> formulas)
    {
        var traits = new Traits();
        Action<BallFormula> include = traits.Include;
        foreach (var formula in formulas)
        {
            formula.Visit(include);
        }

        return traits;
    }

    public void Include(Traits other)
    {
        (Corners, End, IsIrrational) = (Corners.With(other.Corners), Math.Min(End, other.End), IsIrrational || other.IsIrrational);
        other.Delays.ForEach(IncludeDelay);
    }

    public void IncludeDelay(double seconds)
    {
        if (seconds != 0 && !Delays.Contains(seconds))
        {
            Delays.Add(seconds);
            Corners = Corners.With(Corners.At(1 / Math.Abs(seconds)));
        }
    }

    private void Include(BallFormula node)
    {
        switch (node)
        {
            case BallFormula.Polynomial { SampleTime: 0, Degree: > 0 } polynomial:
                Corners = Corners.With(BallPolynomial.CornersOf(polynomial.Coefficients));
                break;
            case BallFormula.Polynomial { SampleTime: > 0 and var period } polynomial:
                var lowest = polynomial.InDelta is { } inDelta ? BallPolynomial.CornersOf(inDelta).Low : 1.0 / polynomial.Degree;
                Corners = Corners.With(Corners.At(Math.Min(lowest, 1.0 / (1 + Math.Abs(polynomial.Lag))) / period));
                break;
            case BallFormula.Delay delay:
                IncludeDelay(delay.Seconds);
                break;
            case BallFormula.Irrational function:
                IsIrrational = true;
                if (function is { Kind: GateKind.Exp, Argument: BallFormula.Product { Gain: var gain, Factors: [(var root, 1)] } }
                    && root is BallFormula.Irrational { Kind: GateKind.Power, Argument: BallFormula.Polynomial inner } power)
                {
                    Corners =
                        Corners.With(Corners.At(Math.Pow(gain.Largest, -1 / power.Exponent) / inner.Coefficients.LastOrDefault().Largest));
                }

                break;
            default:
                break;
        }
    }
}
