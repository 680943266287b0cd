using System.Numerics;
using ControlDesign.Circuits;

namespace ControlDesign.Boxes;

/// <summary>Models for the passing results of operations on <see cref="BoxValue"/>s.</summary>
internal sealed class BoxScratch(int dimension)
{
    public BoxModel Zero { get; } = Constant(dimension, 0);

    public BoxModel One { get; } = Constant(dimension, 1);

    public BoxModel First { get; } = new(dimension);

    public BoxModel Second { get; } = new(dimension);

    private static BoxModel Constant(int dimension, double value)
    {
        var model = new BoxModel(dimension);
        model.SetConstant(value);
        return model;
    }
}

/// <summary>
/// Encloses a function over a box as Scale·exp(Log)·Rest, in which either model may be absent. A response is mostly products, and sums in
/// which one term outweighs the other, so its logarithm is nearly straight over ranges on which no polynomial follows the response itself.
/// Only what may vanish is left in <see cref="Rest"/>. It is a register, and may share models with its operands until they change.
/// </summary>
internal sealed class BoxValue(BoxScratch scratch)
{
    private const double Rounding = 8 * Ball.Roundoff;

    // A rest whose range is within this share of its centre goes into the logarithm.
    private const double Steady = 0.4;

    // A delay's angle is followed while its remainder is below this.
    private const double KnownAngle = 0.3;

    // One that spins through more than this is not worth cutting the box for.
    private const double Spinning = 30;

    private readonly BoxModel ownLog = new(scratch.Zero.Dimension), ownRest = new(scratch.Zero.Dimension);

    // The relative error of the scale.
    private double doubt;

    public Complex Scale { get; private set; }

    /// <summary>Its centre is 0.</summary>
    public BoxModel? Log { get; private set; }

    public BoxModel? Rest { get; private set; }

    /// <summary>Whether it is finite and nowhere 0 by its very form.</summary>
    public bool IsNonzero => Rest is null && IsKnown;

    /// <summary>Whether it is finite but for its rest.</summary>
    public bool IsKnown => Scale.Size() is > 1e-290 and < 1e290 && double.IsFinite(Log?.Remainder ?? 0);

    public void SetConstant(Complex value) =>
        (Scale, Log, Rest, doubt) = (value == 0 ? 1 : value, null, value == 0 ? scratch.Zero : null, 0);

    /// <summary>One of the variables, which runs from low to high in its logarithm if it keeps its sign.</summary>
    public void SetVariable(int variable, double low, double high)
    {
        if (low * high > 0)
        {
            var half = Math.Log(high / low) / 2;
            SetExponential(
                variable, Math.CopySign(Math.Sqrt(low * high), low), half + Math.CopySign(Rounding * (1 + Math.Abs(half)), half));
            return;
        }

        ownRest.SetVariable(variable, low, high);
        (Scale, Log, Rest, doubt) = (1, null, ownRest, 0);
    }

    /// <summary>middle·exp(rate·h) for one of the variables h.</summary>
    public void SetExponential(int variable, double middle, double rate)
    {
        ownLog.SetVariable(variable, -rate, rate);
        (Scale, Log, Rest, doubt) = (middle, ownLog, null, 0);
    }

    /// <summary>A plain model, which is copied, and taken into the logarithm if <paramref name="folds"/> and it keeps clear of 0.</summary>
    public void SetPlain(BoxModel model, bool folds = true)
    {
        ownRest.SetAffine(model, 1, 0);
        (Scale, Log, Rest, doubt) = (1, null, ownRest, 0);
        if (folds)
        {
            Fold();
        }
    }

    /// <summary>exp(factor·a).</summary>
    public void SetExp(BoxModel a, Complex factor)
    {
        var center = factor * a.Center;
        if (Math.Abs(center.Real) < 300 && a.Remainder * factor.Size() < KnownAngle)
        {
            ownLog.SetAffine(a, factor, -center);
            (Scale, Log, Rest, doubt) = (Complex.Exp(center), ownLog, null, Rounding * (1 + center.Bound()));
            return;
        }

        scratch.Second.SetAffine(a, factor, 0);
        var largest = factor.Real == 0 ? 1 : Math.Exp(center.Real + scratch.Second.Reaches().Real) * Ball.Outward + Ball.Underflow;
        ownRest.SetDisk(new(0, largest), a);
        if (factor.Real == 0 && !(a.Range.Radius < Spinning))
        {
            Array.Clear(ownRest.Blame);
        }

        (Scale, Log, Rest, doubt) = (1, null, ownRest, 0);
    }

    public void SetScaled(BoxValue a, Complex factor) => (Scale, Log, Rest, doubt) = (a.Scale * factor, a.Log, a.Rest, a.doubt + Rounding);

    /// <summary>a times a plain model.</summary>
    public void SetScaled(BoxValue a, BoxModel factor)
    {
        ownRest.SetProduct(a.Rest ?? scratch.One, factor);
        (Scale, Log, Rest, doubt) = (a.Scale, a.Log, ownRest, a.doubt);
    }

    public void SetProduct(BoxValue a, BoxValue b)
    {
        (Scale, Log, Rest, doubt) = (a.Scale * b.Scale, a.Log ?? b.Log, a.Rest ?? b.Rest, a.doubt + b.doubt + Rounding);
        if (a.Log is not null && b.Log is not null)
        {
            (Log = ownLog).SetSum(a.Log, b.Log, 1);
        }

        if (a.Rest is not null && b.Rest is not null)
        {
            (Rest = ownRest).SetProduct(a.Rest, b.Rest);
        }
    }

    public void SetInverse(BoxValue a)
    {
        Follow(a, a.Scale.Inverse(), 2);
        Log?.SetAffine(a.Log!, -1, 0);
        Rest?.SetInverse(a.Rest!);
    }

    public void SetConjugate(BoxValue a)
    {
        Follow(a, Complex.Conjugate(a.Scale), 1);
        Log?.SetConjugate(a.Log!);
        Rest?.SetConjugate(a.Rest!);
    }

    public void SetNorm(BoxValue a)
    {
        Follow(a, a.Scale.Norm(), 3);
        Log?.SetTwiceReal(a.Log!);
        if (a.Rest is not null)
        {
            scratch.First.SetConjugate(a.Rest);
            ownRest.SetProduct(a.Rest, scratch.First);
        }
    }

    /// <summary>The principal power; false, with nothing changed, where that is not plain from the logarithm.</summary>
    public bool TrySetPower(BoxValue a, double exponent)
    {
        if (!a.IsNonzero || !(double.IsInteger(exponent) || Math.Abs(a.Scale.Phase) + (a.Log?.Reaches().Imaginary ?? 0) < 3.14))
        {
            return false;
        }

        Follow(a, Complex.Pow(a.Scale, exponent), 2 * Math.Abs(exponent));
        doubt += Rounding * Math.Abs(exponent) * Complex.Log(a.Scale).Bound();
        Log?.SetAffine(a.Log!, exponent, 0);
        return true;
    }

    /// <param name="a">One term.</param>
    /// <param name="b">The other.</param>
    /// <param name="folds">False keeps a sum of plain models plain, which is cheaper, and suits long sums that cancel.</param>
    public void SetSum(BoxValue a, BoxValue b, bool folds = true)
    {
        (a, b) = a.Scale.Size() * (a.Rest?.Range.Largest ?? 1) < b.Scale.Size() * (b.Rest?.Range.Largest ?? 1) ? (b, a) : (a, b);
        var (ratio, change, error) = (b.Scale * a.Scale.Inverse(), scratch.First, 2 * (a.doubt + b.doubt + Rounding));
        (Scale, Log, Rest, doubt) = (a.Scale, a.Log, ownRest, a.doubt);
        if (!(a.IsKnown && b.IsKnown))
        {
            ownRest.SetDisk(Ball.Unknown, (a.IsKnown ? b.Log : a.Log) ?? scratch.Zero);
            return;
        }

        var term = b.Rest ?? scratch.One;
        if (a.Log != b.Log)
        {
            change.SetSum(b.Log ?? scratch.Zero, a.Log ?? scratch.Zero, -1);
            change.Widen(error);
            if ((a.Rest ?? b.Rest) is null && ownLog.SetLogSum(a.Log ?? scratch.Zero, b.Log ?? scratch.Zero, change, ratio) is { } gain)
            {
                (Scale, Log, Rest, doubt) = (a.Scale * gain, ownLog, null, a.doubt + error * (1 + 1 / gain.Size()));
                return;
            }

            (term = scratch.Second).SetExp(change, 1);
            if (b.Rest is not null)
            {
                (term = scratch.First).SetProduct(scratch.Second, b.Rest);
            }
        }

        ownRest.SetSum(a.Rest ?? scratch.One, term, ratio);
        ownRest.Widen(error * ratio.Size() * term.Range.Largest);
        if (folds)
        {
            Fold();
        }
    }

    /// <summary>Writes the whole value as one plain model.</summary>
    public void CopyTo(BoxModel result)
    {
        if (Log is null)
        {
            result.SetAffine(Rest ?? scratch.One, Scale, 0);
        }
        else if (Rest is null)
        {
            result.SetExp(Log, Scale);
        }
        else
        {
            scratch.First.SetExp(Log, Scale);
            result.SetProduct(scratch.First, Rest);
        }

        result.Widen(IsKnown ? 2 * doubt * result.Range.Largest : double.PositiveInfinity);
    }

    /// <summary>Writes the branch of its logarithm that is principal in the box's middle; unknown where it may vanish.</summary>
    public void CopyLogTo(BoxModel result)
    {
        scratch.First.SetLocalLog(Rest ?? scratch.One);
        var center = Complex.Log(Scale * (Rest?.Center ?? 1));
        result.SetAffine(Log ?? scratch.Zero, 1, center - scratch.First.Center);
        result.SetSum(result, scratch.First, 1);
        result.Widen(IsKnown ? 2 * doubt + Rounding * (1 + center.Bound()) : double.PositiveInfinity);
    }

    /// <summary>Bounds on its magnitude.</summary>
    public (double Least, double Most) Magnitudes()
    {
        var growth = IsKnown ? Math.Exp((Log?.Reaches().Real ?? 0) + 2 * doubt + Rounding) * Ball.Outward : double.NaN;
        return (Scale.Size() * (Rest?.Range.Smallest ?? 1) / growth, Scale.Size() * (Rest?.Range.Largest ?? 1) * growth);
    }

    private void Follow(BoxValue a, Complex scale, double growth) =>
        (Scale, Log, Rest, doubt) = (scale, a.Log is null ? null : ownLog, a.Rest is null ? null : ownRest, growth * a.doubt + Rounding);

    /// <summary>Takes a rest of its own that keeps well clear of 0 into the logarithm.</summary>
    public void Fold()
    {
        if (Rest == ownRest && ownRest.Range is var (center, radius) && radius < Steady * center.Size())
        {
            scratch.Second.SetLocalLog(ownRest);
            scratch.First.SetAffine(scratch.Second, 1, -scratch.Second.Center);
            ownLog.SetSum(Log ?? scratch.Zero, scratch.First, 1);
            (Scale, Log, Rest, doubt) = (Scale * center, ownLog, null, doubt + Rounding * (1 + scratch.Second.Center.Bound()));
        }
    }
}
