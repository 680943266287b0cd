using ControlDesign.Figures;
using ControlDesign.Reports.Drawing;

namespace ControlDesign.Reports;

/// <summary>A result's figures, each drawn when it is asked for.</summary>
internal sealed class DesignFigures(DesignResult result)
{
    // A violation below this is drawn at it, since 0 has no place on a logarithmic axis.
    private const double LeastViolationShown = 1e-12;

    private const int MostSignalsApart = 6;

    private readonly Wording wording = new(
        [.. result.Design.Diagram.Plants.Select(plant => plant.Name!)], result.IsTuned ? "tuned" : "as given")
    {
        InHertz = result.Design.FrequencyUnits.IsHertz,
    };

    /// <summary>Chooses the axes of the specs', the objective's and the loop's figures, in place of <see cref="Framing"/>.</summary>
    public Func<Figure, (Scale X, Scale Y)>? Frame { get; init; }

    /// <summary>A margin at a few signals gets a figure for each, since their curves would look alike in one.</summary>
    public IEnumerable<Chart> OfSpec(SpecResult spec)
    {
        var title = spec.Spec.Name is null ? spec.Name : $"{spec.Name}: {spec.Spec.Description}";
        var bySignal = spec.Limits.Where(limit => limit.Signal is not null).GroupBy(limit => limit.Signal!).ToList();
        return spec.Spec is { IsAMargin: true, IsTogether: false } && bySignal.Count is > 1 and <= MostSignalsApart
            ? bySignal.SelectMany(at => OfLimits(ResultFigures.OfSpecAt(result, spec, at.Key), $"{title} ({at.Key})", [.. at]))
            : OfLimits(result.Draw(spec), title, spec.Limits);

        IEnumerable<Chart> OfLimits(IEnumerable<Figure> figures, string caption, IReadOnlyList<LimitResult> limits) => Paint(
            figures.Select(figure => figure with { Title = caption }),
            wording with
            {
                Markers = spec.Spec.Type is "crossover" or "bandwidth" ? spec.Spec.Type
                    : spec.Satisfied && limits.All(limit => limit.IsActive) ? "active" : "worst place",
                InHertz = spec.Tightest.InHertz,
                Worst = [.. limits.Select(limit => limit.Plant)],
            });
    }

    public IEnumerable<Chart> OfLoop() =>
        Paint(result.DrawLoop(), wording with { Markers = "crossover", Worst = [LoopFigures.LeastRobust(result).Plant] });

    public IEnumerable<Chart> OfObjective() => Paint(ObjectiveFigures.Of(result), wording with { Markers = "sets the objective" });

    public IEnumerable<Chart> OfParameters() => ParameterMap.Of(result).Select(map => MapPainter.Paint(map, result));

    /// <summary>The gains and then the margins along each scheduled value.</summary>
    public IEnumerable<Chart> OfSchedules() =>
        from range in result.Design.Ranges
        where range.IsScheduled && range.Min < range.Max
        let along = new ScheduleFigures(result, range)
        from figure in along.Gains().Concat(along.Margins())
        let names = figure.Curves.Select(curve => curve.Plant).ToList()
        select FigurePainter.Paint(figure, new(names, names[0])
        {
            Forbidden = names.Count > 1 ? "not stable at some point" : "not stable",
            HasDots = figure.Forbidden.Count > 0,
        });

    public IEnumerable<Chart> OfConvergence()
    {
        if (result.History.Count < 2)
        {
            return [];
        }

        // The count runs on where the solver starts again, as after finding a stabilising controller.
        double[] steps = [.. Enumerable.Range(0, result.History.Count).Select(step => (double)step)];
        double[] objective = [.. result.History.Select(step => step.Objective)];
        double[] violation = [.. result.History.Select(step => Math.Max(step.Violation, LeastViolationShown))];
        var iteration = new Axis("Iteration", "");
        var miss = new Axis("Relative miss, with 0 at 10⁻¹²", "", IsLogarithmic: true);
        var wide = objective.Min() > 0 && objective.Max() > 100 * objective.Min();
        Figure[] figures =
        [
            new("Objective", iteration, new("Objective", "", wide), result.Design.Objective is null ? [] : [new(steps, objective)], []),
            new("Largest violation", iteration, miss, [new(steps, violation)], []),
        ];
        return Paint(figures, new([], "") { HasDots = true });
    }

    private IEnumerable<Chart> Paint(IEnumerable<Figure> figures, Wording words) => figures
        .Where(figure => figure.Curves.Any(curve => curve.X.Length > 0))
        .Select(figure => FigurePainter.Paint(figure, words, Frame?.Invoke(figure)));
}
