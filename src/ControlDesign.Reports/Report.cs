using System.Globalization;
using ControlDesign.Files;
using ControlDesign.Reports;
using ControlDesign.Reports.Html;
using Sqp;

namespace ControlDesign;

/// <summary>The kind of file that a figure is saved as.</summary>
public enum FigureFormat
{
    /// <summary>Scalable vector graphics.</summary>
    Svg,

    /// <summary>An image at twice the screen's resolution.</summary>
    Png,
}

/// <summary>Writes results as self-contained HTML reports and as figures. A file is written whole or not at all.</summary>
public static class Report
{
    /// <summary>Writes the report of a tuned or checked design.</summary>
    /// <exception cref="InputException">The path cannot be written.</exception>
    public static void WriteReport(this DesignResult result, string path) => WriteReport([result], path);

    /// <summary>Writes one report of several designs, with an overview first.</summary>
    /// <exception cref="InputException">There is no result, or the path cannot be written.</exception>
    public static void WriteReport(this IEnumerable<DesignResult> results, string path) =>
        AtomicFile.Write(path, DesignReport.Of([.. results]));

    /// <summary>Writes the report of a study: trade-off curves, heat maps and a table of its cases.</summary>
    /// <exception cref="InputException">The path cannot be written.</exception>
    public static void WriteReport(this StudyResult study, string path) => AtomicFile.Write(path, StudyReport.Of(study));

    /// <summary>Saves each figure of the report in a folder, numbered and named after its title.</summary>
    /// <returns>The paths of the files, in the report's order, but with those of the objective and of schedules last.</returns>
    /// <exception cref="InputException">The folder cannot be written.</exception>
    public static IReadOnlyList<string> SaveFigures(this DesignResult result, string folder, FigureFormat format = FigureFormat.Svg)
    {
        var figures = new DesignFigures(result);
        var paths = new List<string>();
        var charts = result.Specs.SelectMany(figures.OfSpec).Concat(figures.OfLoop()).Concat(figures.OfConvergence());
        foreach (var chart in charts.Concat(figures.OfObjective()).Concat(figures.OfSchedules()))
        {
            using (chart)
            {
                var path = Path.Combine(
                    folder, string.Create(CultureInfo.InvariantCulture, $"{paths.Count + 1:00}-{FileName(chart.Title)}"));
                if (format == FigureFormat.Png)
                {
                    AtomicFile.Write(path += ".png", chart.ToPng());
                }
                else
                {
                    AtomicFile.Write(path += ".svg", chart.ToSvg());
                }

                paths.Add(path);
            }
        }

        return paths;
    }

    private static string FileName(string title)
    {
        var letters = string.Concat(
            title.Take(60).Select(letter => char.IsAsciiLetterOrDigit(letter) ? char.ToLowerInvariant(letter) : ' '));
        return string.Join('-', letters.Split(' ', StringSplitOptions.RemoveEmptyEntries).DefaultIfEmpty("figure"));
    }
}
