using ControlDesign.Files;
using ControlDesign.Fitting;
using ControlDesign.Reports;
using ControlDesign.Reports.Drawing;
using ControlDesign.Reports.Html;
using static ControlDesign.Reports.Html.Page;

namespace ControlDesign;

/// <summary>Writes a fitted model as a self-contained HTML report.</summary>
public static class FitReport
{
    /// <summary>Writes the model, its ranges, and plots of it over its data with the residual.</summary>
    /// <exception cref="Sqp.InputException">The path cannot be written.</exception>
    public static void WriteReport(this ModelFit fit, string path)
    {
        var (page, wording) = (new Page(), new Wording([FitFigures.Data, FitFigures.Model], ""));
        IEnumerable<Markup[]> rows =
        [
            .. fit.Uncertain.Select(range => Row(range.Key, range.Value.Nominal, range.Value.Min, range.Value.Max)),
            .. fit.Constants.Select(constant => Row(constant.Key, constant.Value, double.NaN, double.NaN)),
        ];
        Markup[] parts =
        [
            fit.Fault is null ? Verdict(Tone.Good, "Fitted", fit.Message) : Verdict(Tone.Bad, "Poor fit", fit.Message),
            Section("Warnings", List(fit.Warnings)),
            Section("The model over the data", Gallery(fit.Figures.Select(figure => page.Figure(FigurePainter.Paint(figure, wording))))),
            Section("The model", Facts(("Formula", fit.Formula)), Table("Values", ["Name", "Best fit", "Least", "Most"], rows),
                Note("The ranges are what the data leave open, at the operating point where they were taken.")),
            Section("A design to start from", fit.Fault is null ? Listing(fit.ToDesignText()) : null),
        ];
        AtomicFile.Write(path, Document("Fitted model", $"<h1>Fitted model</h1>\n{parts}"));
    }

    private static Markup[] Row(string name, params double[] values) =>
        [$"{name}", .. values.Select(value => Markup.Of($"{Numbers.Text(value, 5)}"))];
}
