using ControlDesign.Response;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Figures;

/// <summary>Joins the figures of the loops across a box into one each: a sample, with the nominal and the worst named in it.</summary>
internal static class BoxFigures
{
    /// <summary>More nominal curves than this, or more worst ones, could not be told apart.</summary>
    public const int MostNamed = 3;

    // The frequencies shown hold the corners of the named loops and of about this many others.
    private const int CasesFramed = 6;

    /// <inheritdoc cref="ResultFigures.Join"/>
    public static Figure[] Join(DesignResult result, Subject subject)
    {
        var (box, names) = (BoxCases.Of(result), subject.Plants.Select(plant => plant.Name!).ToHashSet());
        Case[] worst =
        [
            .. (result.Robust!.UnstableFor is null ? subject.Worst : [box.LeastRobust])
                .Where(at => names.Contains(at.Plant.Name!)).Distinct().Take(MostNamed),
        ];
        var nominalPlants = names.Count <= MostNamed ? subject.Plants : [worst.FirstOrDefault()?.Plant ?? subject.Plants[0]];
        Case[] nominal = [.. nominalPlants.Select(plant => Case.Of(result, plant.Name!))];
        Case[] sample = [.. box.Sample.Where(at => names.Contains(at.Plant.Name!))];
        var shown = ResultFigures.WorthShowing(worst.Union(nominal).Union(ResultFigures.Spread(sample, CasesFramed)).Select(subject.View));
        var drawn = worst.Union(nominal).Union(sample).AsParallel().AsOrdered().Select(Draw).Where(one => one.Figures.Length > 0).ToArray();
        return [.. Enumerable.Range(0, drawn.FirstOrDefault()?.Figures.Length ?? 0).SelectMany(Joined)];

        Drawn Draw(Case at)
        {
            try
            {
                var loop = subject.View(at);
                loop.Frequency.Shown = shown;
                var figures = subject.Draw(at, loop).ToArray();
                return new(at, box.IsStable(at) && (loop.Cut.Length == 0 || loop.Frequency.Stability.Confirm().Holds), figures);
            }
            catch (InputException)
            {
                // A figure such as a bandwidth need not exist where the loop is unstable.
                return new(at, false, []);
            }
        }

        IEnumerable<Figure> Joined(int i)
        {
            var kept = Array.FindAll(drawn, one => one.Figures[i] is var own && own.Curves.Count > 0
                && (one.IsStable || own.IsComplexPlane || own.IsOpenLoop));
            if (kept is not [var leading, ..])
            {
                yield break;
            }

            var figure = leading.Figures[i];
            var apart = Array.FindAll(kept, one => subject.DependsOnRanges || !ResultFigures.HaveLikeLimits(figure, one.Figures[i]));
            var limits = apart.Where(one => one != leading && worst.Contains(one.At) && !figure.IsComplexPlane).SelectMany(one =>
                one.Figures[i].Forbidden.Select(region => EdgeOf(region) with { Role = CurveRole.Limit, Label = LabelOf(one) }));
            var joined = figure with
            {
                X = figure is { IsComplexPlane: false, Forbidden.Count: > 0, X.Unit: not "s" }
                    && figure.Curves[0].X is [var first, .., var last]
                    ? figure.X with { Range = (first, last) }
                    : Widest(figure.X, kept.Select(one => one.Figures[i].X)),
                Y = figure.IsComplexPlane ? Widest(figure.Y, kept.Select(one => one.Figures[i].Y)) : figure.Y,
                Curves = [.. kept.SelectMany(one => CurvesOf(one, i))],
                ForbiddenFor = apart.Length == 0 ? figure.ForbiddenFor
                    : worst.Length == 1 && worst[0] == leading.At ? "the worst point"
                    : Values(leading.At),
                Markers = [.. kept.Where(one => worst.Contains(one.At)).SelectMany(one => one.Figures[i].Markers)],
                OmitsUnstable = result.Robust.UnstableFor is not null || Array.Exists(drawn, one => !one.IsStable),
            };
            joined = CommonAxis.Of(joined, [.. subject.Plants.Where(plant => plant.Data is not null).Select(plant => plant.Name!)]);
            yield return joined with { Curves = [.. joined.Curves, .. limits] };
        }

        IEnumerable<Curve> CurvesOf(Drawn one, int i) => one.Figures[i].Curves.Select((curve, branch) => curve with
        {
            Plant = one.At.Plant.Name!,
            Branch = branch,
            IsUnstable = !one.IsStable,
            Role = worst.Contains(one.At) ? CurveRole.Worst : nominal.Contains(one.At) ? CurveRole.Nominal : CurveRole.Sample,
            Label = LabelOf(one),
        });

        string LabelOf(Drawn one) => (worst.Contains(one.At), nominal.Contains(one.At)) switch
        {
            (true, false) => $"{(one.IsStable ? Worst(one.At) : "not stable")}: {Values(one.At)}",
            (true, true) => $"nominal and {(one.IsStable ? Worst(one.At) : "not stable")}: {Values(one.At)}",
            (false, true) => "nominal" + (one.IsStable ? "" : ", not stable") + (names.Count > 1 ? $": {one.At.Plant.Name}" : ""),
            _ => "",
        };

        string Worst(Case at) => worst.Length > 1 ? subject.NameAmongWorst(at) : "worst";

        string Values(Case at) => (result.Design.Diagram.Plants.Count > 1 ? $"{at.Plant.Name}, " : "") + Describe(result.Design, at.Point);
    }

    /// <summary>A point, with as many digits as a legend has room for.</summary>
    public static string Describe(Design design, IReadOnlyDictionary<string, double> point) => string.Join(", ", design.Ranges.Select(
        range => $"{range.Name} = {range.Notation?.Text(point[range.Name], 4) ?? Invariant($"{point[range.Name] + 0.0:g4}")}"));

    private static Curve EdgeOf(Region region) =>
        region.IsEndless ? new([.. region.X, double.PositiveInfinity], [.. region.Y, region.Y[^1]]) : new(region.X, region.Y);

    private static Axis Widest(Axis axis, IEnumerable<Axis> all) =>
        all.Select(one => one.Range).OfType<(double Low, double High)>().ToList() is [_, ..] ranges
            ? axis with { Range = (ranges.Min(range => range.Low), ranges.Max(range => range.High)) }
            : axis;

    private sealed record Drawn(Case At, bool IsStable, Figure[] Figures);
}

/// <summary>What some figures are of.</summary>
/// <param name="Plants">The plants that they cover.</param>
/// <param name="Worst">The loops that must be shown; the first gives the forbidden regions.</param>
/// <param name="Draw">The figures of one loop.</param>
internal sealed record Subject(IReadOnlyList<Plant> Plants, Case[] Worst, Func<Case, LoopModel, IEnumerable<Figure>> Draw)
{
    /// <summary>The model to draw, which may have signals cut.</summary>
    public Func<Case, LoopModel> View { get; init; } = at => at.Model();

    /// <summary>What the legend calls one of several worst loops.</summary>
    public Func<Case, string> NameAmongWorst { get; init; } = _ => "at the worst point";

    /// <summary>Whether a range stands in its limits.</summary>
    public bool DependsOnRanges { get; init; }
}
