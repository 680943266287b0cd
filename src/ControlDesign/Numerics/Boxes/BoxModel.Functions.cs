using System.Numerics;
using ControlDesign.Circuits;
using SemiInfinite.Verification;
using Sqp.Expressions;

namespace ControlDesign.Boxes;

// Functions of one model. Each takes its series, or a plain disk where the box is so wide that this says more.
internal sealed partial class BoxModel
{
    // With q the series of 1/a and a·q = 1 + e, the true inverse is within |e|/|a| of q.
    public void SetInverse(BoxModel a)
    {
        var (from, n, q0, range) = (a.terms, Dimension, a.Center.Inverse(), a.Range);
        terms[0] = q0;
        for (int i = 1, at = n + 1; i <= n; i++)
        {
            terms[i] = -q0 * (from[i] * q0);
            for (var j = 1; j <= i; j++, at++)
            {
                terms[at] = -q0 * (from[at] * q0 + from[i] * terms[j] + (j < i ? from[j] * terms[i] : 0));
            }
        }

        Finish(0);
        var residual = (a.linear * quadratic + a.quadratic * (linear + quadratic) + size * (a.Remainder + 4 * Rounding * a.size))
            * Ball.Outward;
        var largest = Math.Min(
            residual < 1 ? size / (1 - residual) : double.PositiveInfinity,
            range.Smallest > 0 ? 1 / range.Smallest : double.PositiveInfinity);
        for (var i = 0; i < n; i++)
        {
            Blame[i] = largest * (Dropped(a, this, i) + slopes[i] * a.quadratic + bends[i] * (a.linear + a.quadratic));
        }

        Remainder = residual * largest * Ball.Outward + Ball.Underflow;
        KeepTheTighter(range.Inverse(), a);
    }

    /// <summary>A turn, a logarithm, a power or a root.</summary>
    public void SetFunction(in Gate gate, BoxModel a)
    {
        var (range, center) = (a.Range, gate.Kind is GateKind.Turn or GateKind.Root ? a.Center.Real : a.Center);
        var (reach, p) = (range.Radius + (a.Center - center).Size(), gate.Kind == GateKind.Root ? 0.5 : gate.Scale.Real);
        var third = gate.Kind switch
        {
            GateKind.Turn => 1.0 / 6,
            _ when !range.AvoidsNegativeAxis => double.PositiveInfinity,
            GateKind.Log => Math.Pow(range.Smallest, -3) / 3,
            _ => Math.Abs(p * (p - 1) * (p - 2)) / 6 * Math.Max(Math.Pow(range.Smallest, p - 3), Math.Pow(range.Largest, p - 3)),
        };
        var value = GateFunctions.Value(gate, center);
        var (first, second) = GateFunctions.Derivatives(gate, center, value);
        var inexact = Rounding * (4 + Math.Abs(p)) * (value.Bound() + reach * (first.Bound() + reach * second.Bound()))
            + (a.Center - center).Size() * (first.Bound() + 2 * reach * second.Bound()) + (gate.Kind == GateKind.Log ? Rounding : 0);
        SetSeries(a, value, first, second / 2, third, inexact);
        KeepTheTighter(range.Apply(gate), a);
    }

    /// <summary>factor·exp(a). An angle that is all but unknown does not widen the magnitude.</summary>
    public void SetExp(BoxModel a, Complex factor)
    {
        var (value, growth) = (factor * Complex.Exp(a.Center), Math.Exp(a.Reaches().Real));
        var (magnitude, reach) = (value.Size() * Ball.Outward, a.Range.Radius);
        SetSeries(
            a, value, value, value / 2, magnitude * growth / 6, Rounding * magnitude * (1 + a.Center.Bound()) * (1 + reach * (1 + reach)));
        KeepTheTighter(reach < 0.69 ? new(value, magnitude * (reach + reach * reach + Rounding)) : new(0, magnitude * growth), a);
    }

    /// <summary>
    /// ln(eᵃ + w·eᵇ) less a constant, for models whose centres are 0, given b - a. It returns the exponential of that constant, or null
    /// where the sum comes too near 0 for this to be of use. Its third derivative is small wherever one term outweighs the other.
    /// </summary>
    public Complex? SetLogSum(BoxModel a, BoxModel b, BoxModel change, Complex w)
    {
        const double MostRemainder = 0.2;

        // w·exp(change) lies in a sector of a ring, and the point of it that is nearest to -1 is on the side that is nearest in angle.
        var ((real, imaginary), reach) = (change.Reaches(), change.Range.Radius);
        var (least, most) = (w.Size() * Math.Exp(-real) / Ball.Outward, w.Size() * Math.Exp(real) * Ball.Outward);
        var (sin, cos) = Math.SinCos(Math.Min(Math.PI, Math.Abs(w.Phase) + imaginary + Rounding));
        var radius = Math.Clamp(-cos, least, Math.Max(least, most));
        var gap = new Complex(1 + radius * cos, radius * sin).Size() - Rounding * (1 + radius);
        var third = gap > 0
            ? Math.Min(most * (1 + most) / (gap * gap * gap), (1 + 2 / gap) * Math.Min(most / gap, 1 + 1 / gap) / gap) / 6
            : double.NaN;
        var share = w * (1 + w).Inverse();
        var (other, second) = (1 - share, share * (1 - share) / 2);
        var (bend, rest) = (second.Size(), change.quadratic + change.Remainder);
        var truncation = bend * rest * (2 * change.linear + rest) + third * reach * reach * reach;
        var plain = most < 1 ? -Math.Log(1 - most) * Ball.Outward + Ball.Roundoff : double.PositiveInfinity;
        if (!(truncation < Math.Min(MostRemainder, plain / 2)))
        {
            SetAffine(a, 1, 0);
            Widen(plain);
            for (var i = 0; i < Blame.Length; i++)
            {
                Blame[i] += plain * change.Spread(i) / reach;
            }

            return plain < MostRemainder ? 1 : null;
        }

        var (n, inA, inB, z) = (Dimension, other.Size(), share.Size(), change.terms);
        terms[0] = 0;
        for (int i = 1, at = n + 1; i <= n; i++)
        {
            var scaled = second * z[i];
            terms[i] = other * a.terms[i] + share * b.terms[i];
            for (var j = 1; j <= i; j++, at++)
            {
                terms[at] = other * a.terms[at] + share * b.terms[at] + (j < i ? 2 : 1) * (scaled * z[j]);
            }

            Blame[i - 1] = inA * a.Blame[i - 1] + inB * b.Blame[i - 1]
                + 2 * bend * (change.slopes[i - 1] * rest + change.Bend(i - 1) * reach) + 3 * third * reach * reach * change.Spread(i - 1);
        }

        Finish(
            inA * a.Remainder + inB * b.Remainder + truncation + Rounding * (1 + inB) * (1 + inB) * (1 + a.size + b.size + reach * reach));
        return 1 + w;
    }

    /// <summary>The branch of the logarithm that is continuous over the box and principal in its middle.</summary>
    public void SetLocalLog(BoxModel a)
    {
        var (inverse, log, range) = (a.Center.Inverse(), Complex.Log(a.Center), a.Range);
        if (range.Smallest > 0)
        {
            SetSeries(a, log, inverse, -inverse * inverse / 2, inverse.Norm() / (3 * range.Smallest), Rounding * (4 + log.Bound()));
            KeepTheTighter(new(log, -Math.Log(1 - range.Radius * inverse.Size() * Ball.Outward) + Rounding * (4 + log.Bound())), a);
        }
        else
        {
            SetDisk(Ball.Unknown, a);
        }
    }

    /// <summary>One of the expression language's functions, of a real model.</summary>
    public void SetReal(Operation operation, BoxModel a, double exponent)
    {
        var (center, reach) = (a.Center.Real, a.Range.Radius);
        var (at, over) = (Of(center), Of(center + new Interval(-reach, reach)));
        var inexact = Width(at[0]) + reach * (Width(at[1]) + reach * Width(at[2]));
        SetSeries(a, Middle(at[0]), Middle(at[1]), Middle(at[2]), over[3].Magnitude, inexact);
        KeepTheTighter(over[0].IsDefined ? Ball.Between(over[0].Low, over[0].High) : Ball.Unknown, a);

        Series Of(Interval cell) => Series.Apply(operation, Series.Index(cell), Series.Index(cell), exponent);

        static double Middle(Interval term) => (term.Low + term.High) / 2;

        static double Width(Interval term) => term.High - term.Low + Ball.Roundoff * term.Magnitude;
    }

    // f0 + f1·y + f2·y², where y is the change of a, and what is left out is at most third·|y|³.
    private void SetSeries(BoxModel a, Complex f0, Complex f1, Complex f2, double third, double inexact)
    {
        var (from, n, reach) = (a.terms, Dimension, a.Range.Radius);
        var (slope, bend, rest) = (f1.Size(), f2.Size(), a.quadratic + a.Remainder);
        terms[0] = f0;
        for (int i = 1, at = n + 1; i <= n; i++)
        {
            terms[i] = f1 * from[i];
            for (var j = 1; j <= i; j++, at++)
            {
                terms[at] = f1 * from[at] + (j < i ? 2 : 1) * f2 * (from[i] * from[j]);
            }

            Blame[i - 1] = slope * a.Blame[i - 1] + 2 * bend * (a.slopes[i - 1] * rest + a.Bend(i - 1) * reach)
                + 3 * third * reach * reach * a.Spread(i - 1);
        }

        Finish(slope * a.Remainder + bend * rest * (2 * a.linear + rest) + third * reach * reach * reach + inexact
            + Rounding * reach * (slope + bend * reach));
    }

    // A series keeps how its value follows the variables, which is worth a range that is somewhat wider.
    private void KeepTheTighter(Ball disk, BoxModel cause)
    {
        if (!(Remainder < 0.5 * disk.Radius || (double.IsFinite(Remainder) && !double.IsFinite(disk.Radius))))
        {
            SetDisk(disk, cause);
        }
    }
}
