using ControlDesign.Numerics;
using ControlDesign.Response;
using Sqp;

namespace ControlDesign.Fitting;

/// <summary>
/// The ranges of a model that was fitted to a table. Where values trade off, as a zero does against a pole beside it, the corners of their
/// box are models that the table rules out, so only some of them get a range.
/// </summary>
internal static class TableRanges
{
    // A proof over a box costs more with each range.
    private const int MostRanges = 6;

    /// <summary>A corner of the box is at most this many times as far from the model as the rows are.</summary>
    private const double Widest = 5;

    /// <summary>The range of each coordinate, and how many that are not quite fixed have none.</summary>
    public static ((double Low, double High)[] Ranges, int Dropped) Of(TableFit fit)
    {
        var (model, x) = (fit.Model, fit.Model.Coordinates);
        var (errors, slopes) = (fit.Method.Residuals(model), fit.Method.Jacobian(model)[..^(model.Delay > 0 ? 0 : 1)]);
        var noise = Dense.Norm(errors) * Math.Sqrt(LeastSquares.CorrelationLength(errors) / (errors.Length - slopes.Length));
        double[] Deviations(List<int> free) => LeastSquares.Deviations([.. free.Select(i => slopes[i])], noise);

        // The gain and the delay come first, and then whatever moves the response most.
        var (all, kept) = (LeastSquares.Deviations(slopes, noise), new List<int> { 0 });
        foreach (var next in Enumerable.Range(1, slopes.Length - 1).OrderByDescending(i =>
            (i + 1 == x.Length, all[i] * Dense.Norm(slopes[i]))))
        {
            List<int> trial = [.. kept, next];
            var reach = ModelFit.Coverage * trial.Zip(Deviations(trial), (i, deviation) => deviation * Dense.Norm(slopes[i])).Sum();
            kept = trial.Count <= MostRanges && reach <= Widest * Dense.Norm(errors) ? trial : kept;
        }

        var (deviations, own) = (new double[x.Length], Deviations(kept));
        kept.ForEach(i => deviations[i] = own[kept.IndexOf(i)]);
        var dropped = Enumerable.Range(0, slopes.Length).Except(kept).Count(i =>
            ModelFit.Coverage * all[i] > ModelFit.Fixed * (i + 1 < x.Length ? 1 : x[i]));
        return (ModelFit.RangesOf(model, deviations), dropped);
    }
}
