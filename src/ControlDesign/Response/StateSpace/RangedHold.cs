using ControlDesign.Boxes;
using ControlDesign.Systems;
using Sqp;
using static ControlDesign.StateSpace.RangedTransfer;

namespace ControlDesign.StateSpace;

/// <summary>A held plant has one formula for each whole number of samples in its delay, so the box must be cut first.</summary>
internal sealed class DelaySpansSamplesException(Expression delay) : Exception
{
    public Expression Delay { get; } = delay;
}

/// <summary>
/// A zero-order hold round matrices of formulas, in δ = z - 1. The exponential is a Taylor series with scaling and squaring, long enough
/// that what it leaves out is below rounding anywhere in the ranges.
/// </summary>
internal static class RangedHold
{
    // 0.4¹²/13! is 3e-15, of which the first term left out is a thirtieth.
    private const double SeriesReach = 0.4;
    private const int SeriesTerms = 13, MostSquarings = 24;

    /// <summary>A delay is within one sample if it passes that sample's ends by at most this share of it.</summary>
    private const double Rounding = 1e-9;

    /// <summary>The held model, behind a delay of whole samples.</summary>
    /// <exception cref="DelaySpansSamplesException">The delay's range spans more than one sample.</exception>
    public static (FormulaMatrices Form, int Samples) Sampled(FormulaMatrices model, double period)
    {
        var span = Intervals.Of(model.Delay);
        var samples = Math.Ceiling(span.High / period - Rounding);
        if (!(span.Low / period >= samples - 1 - Rounding && samples <= Tf.MostStates))
        {
            throw new DelaySpansSamplesException(model.Delay);
        }

        // The output is read this long after the sample that the delay reaches back past.
        var offset = model.Delay.IsConstant
            ? PlantModes.InSamples(model.Delay.Number, period, false).Offset
            : samples * period - model.Delay;
        var (change, input) = Integrate(model, period, period);
        var (early, direct) = Integrate(model, offset, period);
        return (new(change, input, Sum(model.C, Product(model.C, early)), Sum(model.D, Product(model.C, direct)), 0, true), (int)samples);
    }

    /// <summary>A discrete model, likewise.</summary>
    public static (FormulaMatrices Form, int Samples) InDelta(FormulaMatrices model, double period) => model.Delay.IsConstant
        ? (model with { A = Plus(model.A, -1) }, (int)PlantModes.InSamples(model.Delay.Number, period, mustBeWhole: true).Whole)
        : throw new InputException("the delay of a discrete plant is a whole number of samples, and has no range");

    // exp(A·t) - I, and the integral of exp(A·τ)·B up to t.
    private static (Expression[,] Change, Expression[,] Input) Integrate(FormulaMatrices model, Expression time, double longest)
    {
        var n = model.A.GetLength(0);
        var squarings = time.Is(0) ? 0 : (int)Math.Max(0, Math.Ceiling(Math.Log2(RateOf(model.A) * longest / SeriesReach)));
        if (squarings > MostSquarings)
        {
            throw new InputException("a pole is too fast for its sample time");
        }

        var step = time * Math.ScaleB(1, -squarings);
        var (scaled, series) = (FormulaMatrices.Map(model.A, entry => entry * step), Filled(n, n, (i, j) => i == j ? 1 : 0));
        for (var k = SeriesTerms; k >= 2; k--)
        {
            var share = 1.0 / k;
            series = Plus(Product(FormulaMatrices.Map(scaled, entry => entry * share), series), 1);
        }

        var (change, input) = (Product(series, scaled), Product(series, FormulaMatrices.Map(model.B, entry => entry * step)));
        for (var k = 0; k < squarings; k++)
        {
            (change, input) = (Product(Plus(change, 2), change), Product(Plus(change, 2), input));
        }

        return (change, input);
    }

    // The 16th root of the size of |A|¹⁶, which is near its norm once balanced. Scaling the states changes no rounding error.
    private static double RateOf(Expression[,] matrix)
    {
        var (sizes, n) = (FormulaMatrices.Map(matrix, entry => Intervals.Of(entry).Magnitude), matrix.GetLength(0));
        var (vector, log) = (Enumerable.Repeat(1.0, n).ToArray(), 0.0);
        for (var k = 0; k < 16 && n > 0; k++)
        {
            double[] next = [.. Enumerable.Range(0, n).Select(i => Enumerable.Range(0, n).Sum(j => sizes[i, j] * vector[j]))];
            var largest = next.Max() + 1e-300;
            (vector, log) = (Array.ConvertAll(next, entry => entry / largest), log + Math.Log(largest));
        }

        return sizes.Cast<double>().All(double.IsFinite) ? Math.Exp(log / 16) : throw new InputException("a coefficient has no bound");
    }

    private static Expression[,] Plus(Expression[,] square, double multiple) =>
        Filled(square.GetLength(0), square.GetLength(0), (i, j) => square[i, j] + (i == j ? multiple : 0));

    private static Expression[,] Sum(Expression[,] a, Expression[,] b) =>
        Filled(a.GetLength(0), a.GetLength(1), (i, j) => a[i, j] + b[i, j]);

    private static Expression[,] Product(Expression[,] a, Expression[,] b) => Filled(
        a.GetLength(0), b.GetLength(1), (i, j) =>
            Enumerable.Range(0, a.GetLength(1)).Aggregate((Expression)0, (sum, k) => sum + a[i, k] * b[k, j]));
}
