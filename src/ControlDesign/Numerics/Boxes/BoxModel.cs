using System.Numerics;
using ControlDesign.Circuits;

namespace ControlDesign.Boxes;

/// <summary>
/// Encloses a complex function over a box: for every h in [-1, 1]ⁿ its value is within <see cref="Remainder"/> of a quadratic in h.
/// Rounding errors go into the remainder. It is a register: each operation overwrites it, and no operand may be the register itself.
/// </summary>
internal sealed partial class BoxModel(int dimension)
{
    // Each term of a product is a sum of at most four complex products, within this share of the sum of their sizes.
    private const double Rounding = 8 * Ball.Roundoff;

    // Stands for the terms whose squares underflow.
    private const double Faint = 1e-150;

    // The constant, the linear terms, and then the lower triangle of the quadratic ones, row by row.
    private readonly Complex[] terms = new Complex[(dimension + 1) * (dimension + 2) / 2];

    // The size of the linear and of the quadratic terms that have each variable, a square counted twice.
    private readonly double[] slopes = new double[dimension], bends = new double[dimension];
    private double linear, quadratic, size;

    public int Dimension => slopes.Length;

    public ReadOnlySpan<Complex> Terms => terms;

    public Complex Center => terms[0];

    /// <summary>Infinite or NaN where nothing is known.</summary>
    public double Remainder { get; private set; }

    /// <summary>How much of the remainder each variable's width is to blame for. It only guides where a box is cut.</summary>
    public double[] Blame { get; } = new double[dimension];

    /// <summary>A disk that holds every value.</summary>
    public Ball Range => new(terms[0], (linear + quadratic + Remainder) * Ball.Outward);

    /// <summary>How far the function may be from its linear terms.</summary>
    public double Nonlinearity => (quadratic + Remainder) * Ball.Outward;

    /// <summary>How much of the whole range a variable is to blame for.</summary>
    public double Spread(int variable) => slopes[variable] + Bend(variable);

    /// <summary>How much of the <see cref="Nonlinearity"/> a variable is to blame for.</summary>
    public double Bend(int variable) => bends[variable] + Blame[variable];

    /// <summary>How far the real and the imaginary part can each be from the centre's.</summary>
    public (double Real, double Imaginary) Reaches()
    {
        var (real, imaginary) = (Remainder, Remainder);
        foreach (var term in terms.AsSpan(1))
        {
            (real, imaginary) = (real + Math.Abs(term.Real), imaginary + Math.Abs(term.Imaginary));
        }

        var outward = 1 + (terms.Length + 64) * Ball.Roundoff;
        return (real * outward, imaginary * outward);
    }

    /// <summary>Adds to the remainder.</summary>
    public void Widen(double by) => Remainder = (Remainder + by) * Ball.Outward;

    public void SetConstant(Complex value, double radius = 0)
    {
        Array.Clear(terms);
        Array.Clear(Blame);
        terms[0] = value;
        Finish(radius);
    }

    /// <summary>One of the variables, as it runs from low to high.</summary>
    public void SetVariable(int variable, double low, double high)
    {
        SetConstant((low + high) / 2);

        // The half-width is rounded up, so that the ends are reached with no remainder.
        terms[1 + variable] = (high - low) / 2 + Ball.Roundoff * (Math.Abs(low) + Math.Abs(high));
        Finish(0);
    }

    /// <summary>A plain disk, for which the variables are to blame as they spread another model.</summary>
    public void SetDisk(Ball disk, BoxModel cause)
    {
        SetConstant(disk.Center, disk.Radius);
        if (!double.IsFinite(cause.Remainder))
        {
            cause.Blame.CopyTo(Blame, 0);
            return;
        }

        var weight = (double.IsFinite(disk.Radius) ? disk.Radius : 1) / (cause.linear + cause.quadratic + cause.Remainder + Faint);
        for (var i = 0; i < Blame.Length; i++)
        {
            Blame[i] = weight * cause.Spread(i);
        }
    }

    /// <summary>scale·a + offset.</summary>
    public void SetAffine(BoxModel a, Complex scale, Complex offset)
    {
        var (from, weight) = (a.terms, scale.Size());
        for (var k = 0; k < terms.Length; k++)
        {
            terms[k] = scale * from[k];
        }

        for (var i = 0; i < Blame.Length; i++)
        {
            (Blame[i], slopes[i], bends[i]) = (weight * a.Blame[i], weight * a.slopes[i], weight * a.bends[i]);
        }

        terms[0] += offset;
        (linear, quadratic) = (weight * a.linear * Ball.Outward, weight * a.quadratic * Ball.Outward);
        size = terms[0].Size() + linear + quadratic;
        Remainder = (weight * (a.Remainder + Rounding * a.size) + Ball.Roundoff * offset.Bound()) * Ball.Outward + Ball.Underflow;
    }

    /// <summary>a + weight·b. Here a may be the register itself.</summary>
    public void SetSum(BoxModel a, BoxModel b, Complex weight)
    {
        if (IsLost(a, b))
        {
            return;
        }

        var (left, right, scale) = (a.terms, b.terms, weight.Size());
        for (var k = 0; k < terms.Length; k++)
        {
            terms[k] = left[k] + weight * right[k];
        }

        for (var i = 0; i < Blame.Length; i++)
        {
            Blame[i] = a.Blame[i] + scale * b.Blame[i];
        }

        Finish(a.Remainder + scale * b.Remainder + Ball.Roundoff * (a.size + 4 * scale * b.size));
    }

    public void SetConjugate(BoxModel a)
    {
        SetAffine(a, 1, 0);
        foreach (ref var term in terms.AsSpan())
        {
            term = Complex.Conjugate(term);
        }
    }

    /// <summary>Twice the real part.</summary>
    public void SetTwiceReal(BoxModel a)
    {
        for (var k = 0; k < terms.Length; k++)
        {
            terms[k] = 2 * a.terms[k].Real;
        }

        for (var i = 0; i < Blame.Length; i++)
        {
            Blame[i] = 2 * a.Blame[i];
        }

        Finish(2 * a.Remainder);
    }

    public void SetProduct(BoxModel a, BoxModel b)
    {
        if (IsLost(a, b))
        {
            return;
        }

        var (left, right, n) = (a.terms, b.terms, Dimension);
        var (a0, b0) = (left[0], right[0]);
        terms[0] = a0 * b0;
        for (int i = 1, at = n + 1; i <= n; i++)
        {
            var (ai, bi) = (left[i], right[i]);
            terms[i] = a0 * bi + b0 * ai;
            for (var j = 1; j < i; j++, at++)
            {
                terms[at] = a0 * right[at] + b0 * left[at] + (ai * right[j] + bi * left[j]);
            }

            terms[at] = a0 * right[at] + b0 * left[at] + ai * bi;
            at++;
        }

        for (var i = 0; i < n; i++)
        {
            Blame[i] = Dropped(a, b, i) + Dropped(b, a, i);
        }

        Finish(a.linear * b.quadratic + a.quadratic * (b.linear + b.quadratic)
            + a.size * b.Remainder + b.size * a.Remainder + a.Remainder * b.Remainder + Rounding * a.size * b.size);
    }

    // What a product's remainder owes to a variable of its first factor.
    private static double Dropped(BoxModel a, BoxModel b, int i) => a.slopes[i] * (b.quadratic + b.Remainder)
        + a.bends[i] * (b.linear + b.quadratic + b.Remainder) + a.Blame[i] * (b.size + b.Remainder);

    // The first operand of which nothing is known passes its blame on.
    private bool IsLost(BoxModel a, BoxModel b)
    {
        var lost = !double.IsFinite(a.Remainder) ? a : !double.IsFinite(b.Remainder) ? b : null;
        if (lost is not null)
        {
            lost.Blame.CopyTo(Blame, 0);
            Remainder = double.PositiveInfinity;
        }

        return lost is not null;
    }

    private void Finish(double remainder)
    {
        var n = Dimension;
        (linear, quadratic) = (Faint, 0);
        for (int i = 0, at = n + 1; i < n; i++)
        {
            linear += slopes[i] = Math.Sqrt(terms[1 + i].Norm());
            bends[i] = 0;
            for (var j = 0; j <= i; j++, at++)
            {
                var term = Math.Sqrt(terms[at].Norm());
                quadratic += term;
                bends[i] += term;
                bends[j] += term;
            }
        }

        var outward = 1 + (terms.Length + 64) * Ball.Roundoff;
        (linear, quadratic) = (linear * outward, quadratic * outward);
        size = terms[0].Size() + linear + quadratic;
        Remainder = double.IsFinite(size) ? remainder * Ball.Outward + Ball.Underflow : double.PositiveInfinity;
    }
}
