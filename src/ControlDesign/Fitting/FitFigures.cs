using System.Numerics;
using ControlDesign.Figures;
using ControlDesign.Numerics;

namespace ControlDesign.Fitting;

/// <summary>A model over its data, and what is left.</summary>
internal static class FitFigures
{
    public const string Data = "data", Model = "model";

    private const int ModelPoints = 1200;

    public static Figure[] Of(RecordedTest test, TestRecord record, double[] residuals)
    {
        var (time, t) = (new Axis("Time", "s"), record.Times);
        double[] modelled = [.. record.Outputs.Zip(residuals, (read, rest) => read - rest)];
        Curve input =
            new([.. test.Seconds.Select(second => second - test.Seconds[0])], [.. test.Inputs], CurveStyle.Stairs) { Plant = Data };
        return
        [
            new("Output", time, new("Output", ""), [new(t, record.Outputs) { Plant = Data }, new(t, modelled) { Plant = Model }], []),
            new("Input", time, new("Input", ""), [input], []),
            Residual("Residual", time, "", t, residuals),
        ];
    }

    public static Figure[] Of(MeasuredResponse data, FactoredModel model)
    {
        var (axis, places) = (new Axis("Frequency", "rad/s", IsLogarithmic: true), data.LogFrequencies);
        double[] rows = [.. data.RadiansPerSecond];
        var corners = model.Factors.Select(factor => 1 / Math.Abs(factor.Time)).Where(corner => corner > rows[0] && corner < rows[^1]);
        var even = Enumerable.Range(0, ModelPoints + 1).Select(i => Math.Exp(double.Lerp(places[0], places[^1], (double)i / ModelPoints)));
        double[] fine = [.. even.Concat(corners).Order()];
        Complex[] errors = [.. data.Values.Select((value, i) => Complex.Log(value / model.At(rows[i])))];

        // The model's phase is a sum over its factors, on the turn where the table's begins.
        double Phase(double frequency) => model.Factors.Sum(factor => factor.Power * factor.At(frequency).Phase) - model.Delay * frequency;
        var offset = data.LogValues[0].Imaginary - errors[0].Imaginary - Phase(rows[0]);
        var logs = Array.ConvertAll(fine, frequency => new Complex(Math.Log(model.At(frequency).Magnitude), Phase(frequency) + offset));
        Figure Both(string title, string unit, Converter<Complex, double> part) => new(
            title,
            axis,
            new(title, unit, Range: (data.LogValues.Min(log => part(log)) - 3, data.LogValues.Max(log => part(log)) + 3)),
            [new(rows, Array.ConvertAll(data.LogValues, part)) { Plant = Data }, new(fine, Array.ConvertAll(logs, part)) { Plant = Model }],
            []);

        return
        [
            Both("Magnitude", "dB", Decibels),
            Both("Phase", "deg", Degrees),
            Residual("Residual of magnitude", axis, "dB", rows, Array.ConvertAll(errors, Decibels)),
            Residual("Residual of phase", axis, "deg", rows, Array.ConvertAll(errors, Degrees)),
        ];
    }

    private static double Decibels(Complex log) => 20 / Math.Log(10) * log.Real;

    private static double Degrees(Complex log) => double.RadiansToDegrees(log.Imaginary);

    private static Figure Residual(string title, Axis axis, string unit, double[] x, double[] y) =>
        new(title, axis, new("Data less model", unit), [new(x, y) { Plant = Data }], []) { Guides = [new([x[0], x[^1]], [0, 0])] };
}
