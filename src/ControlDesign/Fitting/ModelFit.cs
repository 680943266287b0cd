using ControlDesign.Figures;
using ControlDesign.Fitting;
using ControlDesign.Numerics;
using ControlDesign.Response;
using Sqp;
using static System.FormattableString;

namespace ControlDesign;

/// <summary>A value that data leave open.</summary>
/// <param name="Min">The least that they allow.</param>
/// <param name="Max">The most that they allow.</param>
/// <param name="Nominal">The value that fits best.</param>
public readonly record struct FittedRange(double Min, double Max, double Nominal);

/// <summary>A low-order model with delay that was fitted to measurements, with ranges for what they leave open. It is immutable.</summary>
public sealed class ModelFit
{
    /// <summary>A range reaches this many standard deviations each way.</summary>
    internal const double Coverage = 3;

    /// <summary>A value is a constant if its range is narrower than this share of it.</summary>
    internal const double Fixed = 1e-3;

    /// <summary>A fit to a table is poor if its relative error, as a root mean square, passes this.</summary>
    private const double Poor = 0.1;

    private readonly Lazy<Figure[]> figures;

    /// <param name="model">The model.</param>
    /// <param name="ranges">The range of each of its coordinates.</param>
    /// <param name="fitPercent">How good it is.</param>
    /// <param name="warnings">What to tell the user.</param>
    /// <param name="draw">Draws it over its data.</param>
    internal ModelFit(
        FactoredModel model, (double Low, double High)[] ranges, double fitPercent, IEnumerable<string> warnings, Func<Figure[]> draw)
    {
        var (constants, uncertain, x) =
            (new OrderedDictionary<string, double>(), new OrderedDictionary<string, FittedRange>(), model.Coordinates);
        var (quantities, hasDelay) = (ModelText.Quantities(model), ranges[^1].High > 0);
        foreach (var (i, (name, valueAt)) in quantities[..^(hasDelay ? 0 : 1)].Index())
        {
            var (low, high, nominal) = (Value(ranges[i].Low), Value(ranges[i].High), Value(x[i]));
            _ = Math.Abs(high - low) > Fixed * Math.Abs(nominal)
                ? uncertain.TryAdd(name, new(Math.Min(low, high), Math.Max(low, high), nominal))
                : constants.TryAdd(name, nominal);

            double Value(double coordinate) => ModelText.Rounded(valueAt(coordinate));
        }

        (Constants, Uncertain) = (constants.AsReadOnly<string, double>(), uncertain.AsReadOnly<string, FittedRange>());
        (FitPercent, Order, Warnings) = (fitPercent, model.Order, [.. warnings]);
        (Model, Formula, figures) = (TableFit.FormulaOf(model), ModelText.Formula(model, hasDelay, name => name), new(draw));
        NominalFormula = ModelText.Formula(
            model, model.Delay > 0, name => ModelText.Number(constants.TryGetValue(name, out var value) ? value : uncertain[name].Nominal));
    }

    /// <summary>The model at its nominal values.</summary>
    public Tf Model { get; }

    /// <summary>The model as a formula in s, <see cref="Constants"/> and <see cref="Uncertain"/>.</summary>
    public string Formula { get; }

    /// <summary>The count of its poles.</summary>
    public int Order { get; }

    /// <summary>The values that the data fix.</summary>
    public IReadOnlyDictionary<string, double> Constants { get; }

    /// <summary>The values that the data leave open.</summary>
    public IReadOnlyDictionary<string, FittedRange> Uncertain { get; }

    /// <summary>100 less the root mean square error in percent: of the output's movement for a test, and of each row for a table.</summary>
    public double FitPercent { get; }

    /// <summary>Why the model is too poor to design with; null where it is not.</summary>
    public string? Fault { get; internal init; }

    /// <summary>What was left out or taken on trust.</summary>
    public IReadOnlyList<string> Warnings { get; }

    internal string NominalFormula { get; }

    internal string Message => Fault is null
        ? Invariant($"A model of order {Order} fits the data to {FitPercent:F1}%.")
        : $"The fit is too poor to design with: {Fault}.";

    internal IReadOnlyList<Figure> Figures => figures.Value;

    /// <summary>Fits the simplest of the lag, second-order, integrating and inverse-response models that a test supports.</summary>
    /// <param name="test">The recorded test.</param>
    /// <param name="order">The count of poles, from 1 to 3; null to choose.</param>
    /// <exception cref="InputException">The input does not move, or the test does not show the gain.</exception>
    public static ModelFit OfTest(RecordedTest test, int? order = null) => TestFit.Of(test, order);

    /// <summary>Fits a rational model with delay to a frequency response.</summary>
    /// <param name="data">The measurements.</param>
    /// <param name="order">The count of poles, up to 30; null to choose.</param>
    /// <param name="unstablePoles">The count of the plant's poles in the open right half-plane.</param>
    /// <exception cref="InputException">There are too few rows for the order, or no such model.</exception>
    public static ModelFit OfResponse(MeasuredResponse data, int? order = null, int unstablePoles = 0)
    {
        var count = Plant.FromData(data, unstablePoles).UnstablePoles;
        var fit = order is null ? TableFit.Of(data, count) : new(data, count, order);
        var (model, (ranges, dropped)) = (fit.Model, TableRanges.Of(fit));
        List<string> notes = fit.Skipped > 0 ? [Invariant($"The first {fit.Skipped} rows are noise, and the fit leaves them out.")] : [];
        notes.AddRange(dropped > 0 ? [Invariant($"{dropped} values that trade off or matter least are given as constants.")] : []);
        return new(model, ranges, Math.Max(0, 100 * (1 - fit.Error)), [.. data.Warnings, .. notes], () => FitFigures.Of(data, model))
        {
            Fault = fit.Error <= Poor
                ? null
                : $"the model is {fit.Quality}; check the order and unstable_poles, or set range to leave out rows that are noise",
        };
    }

    /// <summary>The nominal model as a plant, whose results say that it is a fit.</summary>
    /// <exception cref="InputException">The fit has a <see cref="Fault"/>.</exception>
    public Plant ToPlant() => Plant.FromTf(Usable().Model).Noting(
        [Invariant($"The plant is {NominalFormula}, a model that fits its data to {FitPercent:F1}%."), .. Warnings]);

    /// <summary>The text of a design file that tunes a PID controller over the ranges.</summary>
    /// <inheritdoc cref="ToPlant"/>
    public string ToDesignText() => ModelText.Design(Usable());

    /// <summary>
    /// The range of each coordinate. A size reaches down as if its error were even and up as if that of its log were, which is the wider.
    /// </summary>
    internal static (double Low, double High)[] RangesOf(FactoredModel model, double[] deviations) =>
    [
        .. model.Coordinates.Zip(deviations, (x, deviation) => (X: x, Reach: Coverage * deviation)).Select((at, i) =>
            i + 1 < deviations.Length
            ? (at.X + Math.Log(Math.Max(0.1, 1 - at.Reach)), at.X + Math.Min(at.Reach, 1.5))
            : (Math.Max(0, at.X - at.Reach), at.X + at.Reach)),
    ];

    private ModelFit Usable() => Fault is null ? this : throw new InputException($"the fit is too poor to design with: {Fault}");
}
