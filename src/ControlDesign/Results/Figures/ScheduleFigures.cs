using ControlDesign.Tuning;
using Sqp;
using Sqp.Expressions;

namespace ControlDesign.Figures;

/// <summary>The controller's gains and the loop's margins along one scheduled value.</summary>
internal sealed class ScheduleFigures(DesignResult result, RangedValue range)
{
    public const int MostGains = 8;

    private const int GainPoints = 49, MarginPoints = 13;

    // At each place, the worst is that of at most so many settings of the other ranges and plants.
    private const int MostOthers = 12;

    private readonly Design design = result.Design;
    private readonly int index = result.Design.Ranges.ToList().IndexOf(range);
    private readonly BoxCases box = BoxCases.Of(result);

    // The unit goes in the label, since a schedule in seconds or in rad/s is no time or frequency axis.
    private readonly (Axis Axis, double Size) across = range.Notation is { Symbol.Length: > 0, Unit: var unit } notation
        && unit.Dimension != Unit.Decibels
        ? (new($"{range.Name} ({notation.Symbol})", ""), unit.Scale * Math.Pow(10, unit.Decades))
        : (new(range.Name, ""), 1);

    private Axis Across => across.Axis with { IsLogarithmic = range.Min > 0 && range.Max > 30 * range.Min };

    /// <summary>Each coefficient that depends on it, as written, then any PID settings that move; other ranges are nominal.</summary>
    public IEnumerable<Figure> Gains()
    {
        var places = Places(GainPoints).ToArray();
        var formulas = design.Diagram.Loop is { } loop
            ? [loop.Controller, loop.Prefilter]
            : design.Diagram.Controller.Select(signal => signal.Formula);
        var written = formulas.SelectMany(formula => formula.Nodes()).Select(node => node.Coefficient).OfType<Expression>()
            .Where(gain => gain.Variables().Contains(range)).Select(AsWritten).DistinctBy(gain => gain.ToString()).Take(MostGains)
            .Select(gain => Along(FormulaText.Of(gain), new("Coefficient", ""), places, ("", ValuesOf(gain)))).ToList();
        return written.Count == 0 ? [] : written.Concat(Pids(places).Take(MostGains));

        double[] ValuesOf(Expression gain) => Array.ConvertAll(places, place => gain.Evaluate(
            variable => variable == range ? place : variable is RangedValue ? variable.Start : result.Parameters[variable.Name]));
    }

    /// <summary>Of the single loop, or of each different loop of a diagram. Stretches that are not stable are forbidden regions.</summary>
    public IEnumerable<Figure> Margins()
    {
        // The places at which the design is worst are among them, so that a narrow dip is not stepped over.
        double[][] worst = [box.PointOf(box.LeastRobust.Point), .. result.Specs.Select(spec => spec.Tightest.WorstFor)
            .Where(point => point.Count > 0).Select(box.PointOf)];
        double[] places = [.. Places(MarginPoints).Union(worst.Select(point => point[index])).Order()];
        var plant = box.LeastRobust.Plant.Name!;
        var others = box.Sample.Prepend(box.LeastRobust).Prepend(box.At(design.NominalPoint, plant))
            .Select(at => box.TryAt(Moved(box.PointOf(at.Point), range.Start), at.Plant.Name!)).OfType<Case>().Distinct().ToList();
        others = [.. others.Take(MostOthers / 2), .. ResultFigures.Spread([.. others.Skip(MostOthers / 2)], MostOthers / 2)];
        var loops = places.AsParallel().AsOrdered().Select(place => others.ConvertAll(other => Analyse(other, place))).ToArray();
        var unstable = Stretches(places, i => loops[i].Exists(loop => loop is not { Stable: true }));
        var nominal = design.Diagram.Plants.Count > 1 ? $"nominal: {plant}" : "nominal";
        var (unit, size) = design.FrequencyUnits.IsHertz ? ("Hz", Math.Tau) : ("rad/s", 1);
        string?[] signals = design.Diagram.Loop is null ? [.. DiagramFigures.DistinctLoops(box.LeastRobust)] : [null];
        return signals.SelectMany(signal => new[]
        {
            Of(signal, "Gain margin", "dB", (all, one) => 20 * Math.Log10(one?.GainMargin ?? all.GainMargin), ("least sampled", Math.Min)),
            Of(signal, "Phase margin", "deg", (all, one) => one?.PhaseMargin ?? all.PhaseMargin, ("least sampled", Math.Min)),
            Of(signal, "Peak of S", "ratio", (all, one) => one?.PeakSensitivity ?? all.PeakSensitivity, ("highest sampled", Math.Max)),
            Of(signal, "Crossover", unit, (all, one) => Crossover(one?.PhaseMargins ?? all.PhaseMargins) / size,
                ("least sampled", Math.Min), ("highest sampled", Math.Max)),
        }).Where(figure => figure.Curves.Any(curve => curve.Y.Any(double.IsFinite)));

        Figure Of(
            string? signal,
            string name,
            string unit,
            Func<LoopAnalysis, LoopMargins?, double> read,
            params (string Name, Func<double, double, double> Pick)[] extremes)
        {
            var values = Array.ConvertAll(loops, row => row.ConvertAll(loop => loop is not { Stable: true } ? double.NaN
                : signal is null ? read(loop, null)
                : loop.Loops.TryGetValue(signal, out var one) ? read(loop, one)
                : double.NaN));
            (string, double[])[] series =
            [
                (nominal, Array.ConvertAll(values, row => row[0])),
                .. extremes.Where(_ => others.Count > 1)
                    .Select(end => (end.Name, Array.ConvertAll(values, row => row.Aggregate(end.Pick)))),
            ];
            return Along(signal is null ? name : $"{name} at {signal}", new(name, unit), places, series) with { Forbidden = unstable };
        }
    }

    // Dividing by a coefficient is stored as multiplying by its inverse.
    private static Expression AsWritten(Expression gain) => gain switch
    {
        { Operation: Operation.Divide, Left: { } one, Right: { } divisor } when one.Is(1) => divisor,
        _ => gain,
    };

    private static double Crossover(IReadOnlyList<PhaseMargin> margins) =>
        LoopFigures.Crossovers(margins, []).FirstOrDefault(double.NaN);

    private IEnumerable<Figure> Pids(double[] places)
    {
        var attempt = new Attempt(result.Values, result.Status, result.StopReason, (result.Stability, ""), []);
        var found = Array.ConvertAll(places, place => box.TryAt(Moved(design.NominalPoint, place), design.Diagram.Plants[0].Name!) is { } at
            ? new DesignResult(at.Design, attempt, isTuned: false, null, default).Pids
            : []);
        (string Name, string Unit, Func<PidSettings, double> Read)[] settings =
            [("Kc", "", pid => pid.Kc), ("Ti", "s", pid => pid.Ti), ("Td", "s", pid => pid.Td), ("Tf", "s", pid => pid.Tf)];
        return
            from name in result.Pids.Select(pid => pid.Name)
            from setting in settings
            let values = Array.ConvertAll(
                found, pids => pids.Where(pid => pid.Name == name).Select(setting.Read).FirstOrDefault(double.NaN))
            let finite = values.Where(double.IsFinite).DefaultIfEmpty().ToArray()
            where finite.Max() - finite.Min() > 1e-7 * finite.Max(Math.Abs)
            select Along($"{setting.Name} of {name} as a PID", new(setting.Name, setting.Unit), places, ("", values));
    }

    private LoopAnalysis? Analyse(Case other, double place)
    {
        try
        {
            return new(box.At(Moved(box.PointOf(other.Point), place), other.Plant.Name!).Model);
        }
        catch (InputException)
        {
            return null;
        }
    }

    /// <summary>The places that pass a test, each reaching half way to its neighbours.</summary>
    private Region[] Stretches(double[] places, Func<int, bool> test)
    {
        double Between(int i, int j) => (places[i] + places[Math.Clamp(j, 0, places.Length - 1)]) / 2 / across.Size;
        double[] edges = [.. places.SelectMany((_, i) => test(i) ? new[] { Between(i, i - 1), Between(i, i + 1) } : [double.NaN])];
        return [new(edges, Array.ConvertAll(edges, _ => double.NegativeInfinity), RegionSide.Above)];
    }

    private Figure Along(string title, Axis axis, double[] places, params (string Name, double[] Values)[] series) => new(
        $"{title}, along {range.Name}",
        Across,
        axis,
        [
            .. series.Select(one => new Curve(
                Array.ConvertAll(places, place => place / across.Size),
                Array.ConvertAll(one.Values, value => double.IsFinite(value) ? value : double.NaN))
            {
                Plant = one.Name,
            }),
        ],
        []);

    private IEnumerable<double> Places(int count) => Enumerable.Range(0, count).Select(k => k / (count - 1.0))
        .Select(share => Across.IsLogarithmic ? BoxSamples.ValuesAt([range], [share])[0] : double.Lerp(range.Min, range.Max, share));

    private double[] Moved(double[] point, double place) => [.. point.Select((value, i) => i == index ? place : value)];
}
