using ControlDesign.Figures;
using ControlDesign.Reports.Drawing;

namespace ControlDesign.Reports;

/// <summary>A study's figures. Its two longest sweeps span a plane; each combination of any others is a slice of the study.</summary>
internal sealed class StudyFigures
{
    private readonly StudyResult study;
    private readonly Sweep[] sweeps;
    private readonly double[] across;
    private readonly double[] upward;

    public StudyFigures(StudyResult study)
    {
        this.study = study;
        sweeps = [.. study.Sweeps.OrderByDescending(sweep => sweep.Values.Count)];
        across = [.. sweeps[0].Values.Order()];
        upward = IsPlane ? [.. sweeps[1].Values.Order()] : [double.NaN];
        var others = sweeps[(IsPlane ? 2 : 1)..];
        Slices = [.. study.Cases.GroupBy(finished => string.Join(", ", others.Select(sweep => Setting(sweep, finished))))];
    }

    /// <summary>The finished cases, by the values of the sweeps outside the plane.</summary>
    public IReadOnlyList<IGrouping<string, StudyCase>> Slices { get; }

    private bool IsPlane => sweeps is [_, { Values.Count: > 1 }, ..];

    /// <summary>At most so many of the items, evenly spaced, the first and the last among them.</summary>
    public static List<T> Spread<T>(List<T> items, int most) =>
        items.Count <= most ? items : [.. Enumerable.Range(0, most).Select(k => items[k * (items.Count - 1) / (most - 1)])];

    /// <summary>One quantity over a slice: curves where they can be told apart, else a heat map.</summary>
    public Chart Of(IEnumerable<StudyCase> slice, string name, Func<StudyCase, double> quantity) =>
        upward.Length > Palette.Series.Count ? Map(slice, name, quantity) : Curves(slice, name, quantity);

    /// <summary>The objective over a slice; over a plane, both as curves and as a heat map.</summary>
    public IEnumerable<Chart> OfObjective(IEnumerable<StudyCase> slice)
    {
        if (study.Objective is not { } objective)
        {
            yield break;
        }

        var name = objective.Length <= 30 ? objective : "Objective";
        yield return Curves(slice, name, finished => finished.Objective);
        if (IsPlane)
        {
            yield return Map(slice, name, finished => finished.Objective);
        }
    }

    private static string Setting(Sweep sweep, StudyCase finished) => Setting(sweep, finished.Constants[sweep.Name]);

    private static string Setting(Sweep sweep, double value) => $"{sweep.Name} = {Numbers.Text(value, digits: 8)}";

    private static Axis AxisOf(string name, IEnumerable<double> values) =>
        new(name, "", Extent.Of(values) is { Low: > 0 } extent && extent.High > 100 * extent.Low);

    private Chart Curves(IEnumerable<StudyCase> slice, string name, Func<StudyCase, double> quantity)
    {
        var grid = Grid(slice);
        var rows = Enumerable.Range(0, upward.Length).Where(row => grid[row].Any(finished => finished is { IsMet: true })).ToList();
        Curve[] curves =
        [
            .. Spread(rows, Palette.Series.Count).Select(row =>
                new Curve(across, [.. grid[row].Select(finished => finished is { IsMet: true } ? quantity(finished) : double.NaN)])
                {
                    Plant = IsPlane ? Setting(sweeps[1], upward[row]) : "",
                }),
        ];
        var x = AxisOf(sweeps[0].Name, across);
        x = x with { IsLogarithmic = x.IsLogarithmic || sweeps[0].IsLogarithmic };
        var figure = new Figure(
            $"{name} against {x.Label}", x, AxisOf(name, curves.SelectMany(curve => curve.Y)), curves, [Unmet(grid, x)]);
        return FigurePainter.Paint(
            figure, new([.. curves.Select(curve => curve.Plant)], curves[0].Plant) { Forbidden = "specs not met", HasDots = true });
    }

    /// <summary>The stretches in which no case is met, each reaching half way to its neighbours.</summary>
    private Region Unmet(StudyCase?[][] grid, Axis axis)
    {
        var edges = new List<double>();
        for (var i = 0; i < across.Length; i++)
        {
            edges.AddRange(grid.All(row => row[i] is { IsMet: false }) ? [Between(i, i - 1), Between(i, i + 1)] : [double.NaN]);
        }

        return new([.. edges], [.. edges.Select(_ => double.NegativeInfinity)], RegionSide.Above);

        double Between(int i, int j) => across[Math.Clamp(j, 0, across.Length - 1)] is var other && axis.IsLogarithmic
            ? Math.Sqrt(across[i] * other)
            : (across[i] + other) / 2;
    }

    private Chart Map(IEnumerable<StudyCase> slice, string name, Func<StudyCase, double> quantity)
    {
        double? Cell(StudyCase? finished) => finished is null ? null : finished.IsMet ? quantity(finished) : double.NaN;
        var cells = Array.ConvertAll(Grid(slice), row => Array.ConvertAll(row, Cell));
        var values = AxisOf(name, cells.SelectMany(row => row).OfType<double>());
        return HeatMap.Paint(
            $"{name} over {sweeps[0].Name} and {sweeps[1].Name}", (sweeps[0].Name, across), (sweeps[1].Name, upward), values, cells);
    }

    private StudyCase?[][] Grid(IEnumerable<StudyCase> slice)
    {
        var grid = Array.ConvertAll(upward, _ => new StudyCase?[across.Length]);
        foreach (var finished in slice)
        {
            var row = IsPlane ? Array.BinarySearch(upward, finished.Constants[sweeps[1].Name]) : 0;
            grid[row][Array.BinarySearch(across, finished.Constants[sweeps[0].Name])] = finished;
        }

        return grid;
    }
}
