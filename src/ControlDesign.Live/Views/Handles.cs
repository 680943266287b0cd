using ControlDesign.Figures;
using ControlDesign.Files;
using ControlDesign.Live.Editing;
using ControlDesign.Reports.Drawing;
using ScottPlot;
using Sqp;

namespace ControlDesign.Live.Views;

/// <summary>Ties the bounds in a spec's figure to the knobs that set them. Any other bound is moved by its slider alone.</summary>
internal sealed class Handles(Draft draft, TomlTable spec, string specId, Chart chart)
{
    // A track has this many stops each way. Those of a straight one are this many pixels apart.
    private const int Stops = 80, Stride = 4;

    private readonly IReadOnlyList<Region> regions = chart.Source?.Figure.Forbidden ?? [];
    private Scope? scope;

    public List<Handle> All()
    {
        var handles = spec["type"]?.Text?.Trim().ToLowerInvariant() switch
        {
            "gain" or "phase" => regions.SelectMany(Level),
            "steady-state" => regions.Where(region => region.Side == RegionSide.Above).SelectMany(Level),
            "step" => Step(),
            "crossover" or "bandwidth" => regions.Where(region => region.X.Length > 0).Select(Crossing),
            "disk-margin" => regions.Select(Disk),
            "margins" =>
            [
                Dot("gain", Times(Plain("gain"), 8).Where(gain => gain > 1), gain => (-1 / gain, 0)),
                Dot("phase", Enumerable.Range(1, 120).Select(degrees => (double)degrees), degrees =>
                    (-double.CosPi(degrees / 180), -double.SinPi(degrees / 180))),
            ],
            "poles" =>
            [
                Dot("decay", Times(Plain("decay"), 20), rate => (-rate, 0)),
                Dot("max_frequency", Times(Plain("max_frequency"), 20), radius => (-radius, 0)),
                Dot("damping", Enumerable.Range(1, 99).Select(k => k / 100.0), damping =>
                    (-0.7 * chart.Y.Ends.High * damping, 0.7 * chart.Y.Ends.High * Math.Sqrt(1 - damping * damping))),
            ],
            _ => [],
        };
        return [.. handles.OfType<Handle>()];
    }

    private static IEnumerable<int> Steps() => Enumerable.Range(-Stops, 2 * Stops + 1);

    private static IEnumerable<double> Times(double value, double most) => Steps().Select(k => value * Math.Pow(most, (double)k / Stops));

    // An upper or lower bound. A mask moves as a whole, or by one of its points.
    private IEnumerable<Handle?> Level(Region region)
    {
        var (key, isGain, edge) = (region.Side == RegionSide.Above ? "max" : "min", chart.Y.Axis.Unit == "dB", Edge(region));
        if (spec[key]?.Items is not { } mask)
        {
            var height = edge.Length == 0 ? double.NaN : chart.Y.Ends.Low + Middle(edge).Y / chart.Y.Length * chart.Y.Ends.Width;
            return [Upward(edge, Lifted(KnobOf(key), isGain ? 1 : double.IsNaN(Plain(key)) ? height : Plain(key)))];
        }

        var points = mask.Select((point, i) => (
            At: Plain(point.Items![0], isGain ? Units.Frequency : Units.Time),
            Level: Plain(point.Items[1], isGain ? Units.Gain : Units.None),
            Knob: KnobOf(key, i))).ToList();
        return points.Select(point => Upward(
                [Pixel((point.At, isGain ? 20 * Math.Log10(point.Level) : point.Level))], Lifted(point.Knob, point.Level)))
            .Prepend(Upward(edge, [.. points.Select(point => Lifted(point.Knob, point.Level))]));

        Move Lifted(Knob? knob, double level) => new(knob, level, rise => isGain ? level * Math.Pow(10, rise / 20) : level + rise);
    }

    // A step's figure has its envelope first, then overshoot, undershoot, and the two sides of the settling band.
    private List<Handle?> Step()
    {
        string[] order = ["max", "min", "overshoot", "undershoot", "settling_time", "settling_time"];
        var keys = Array.FindAll(order, key => spec[key] is not null);
        return keys.Length != regions.Count ? [] : [.. keys.Zip(regions).SelectMany(bound => Of(bound.First, bound.Second))];

        IEnumerable<Handle?> Of(string key, Region region)
        {
            var (asked, level) = (key is "max" or "min" ? double.NaN : Plain(key), region.Y[0]);
            var perPercent = key == "overshoot" ? level / (100 + asked) : level / asked;
            return key switch
            {
                "max" or "min" => Level(region),
                "settling_time" =>
                    [Sideways(region, region.X[0], new(KnobOf(key), asked, shift => asked + shift > 0 ? asked + shift : double.NaN))],
                _ => [Upward(Edge(region), new Move(KnobOf(key), asked, rise => Math.Max(0, asked + rise / perPercent)))],
            };
        }
    }

    private Handle? Crossing(Region region) => region.Side == RegionSide.Below
        ? Sideways(region, region.X[^1], new(KnobOf("min"), 1, decades => Math.Pow(10, decades)))
        : Sideways(region, region.X[0], new(KnobOf("max"), 1, decades => Math.Pow(10, decades)));

    // The bound is the inverse of the disk's size. The disks of the gain and of the phase shrink alike.
    private Handle? Disk(Region region)
    {
        var (gain, phase) = (Plain("gain"), Plain("phase"));
        (string Key, Move Move)[] moves =
        [
            ("gain", new(KnobOf("gain"), gain, rise =>
                (gain - 1) / (gain + 1) * Math.Pow(10, -rise / 20) is < 1 and var half ? (1 + half) / (1 - half) : double.NaN)),
            ("phase", new(KnobOf("phase"), phase, rise => 360 * double.AtanPi(double.TanPi(phase / 360) * Math.Pow(10, -rise / 20)))),
        ];
        return Upward(Edge(region), [.. moves.Where(one => spec[one.Key] is not null).Select(one => one.Move)]);
    }

    private Handle? Upward(Coordinates[] outline, params Move[] moves) => Straight(outline, chart.Y, moves);

    /// <summary>The upright edge of a region, which starts or ends at a place.</summary>
    private Handle? Sideways(Region region, double place, Move move)
    {
        var foot = Pixel((place, region.Y[0]));
        return Straight([foot, new(foot.X, region.Side == RegionSide.Above ? chart.Y.Length : 0)], chart.X, [move]);
    }

    private Handle? Straight(Coordinates[] outline, Scale along, Move[] moves)
    {
        var isUpward = ReferenceEquals(along, chart.Y);
        return Made(outline, isUpward ? "upward" : "sideways", [.. moves.Select(move => move.Knob)], Steps().Select(k => (double[])
        [
            isUpward ? 0 : k * Stride, isUpward ? k * Stride : 0,
            .. moves.Select(move => move.Knob!.Dial!.Moved(move.From, move.To(k * Stride / along.Length * along.Ends.Width))),
        ]));
    }

    /// <summary>A point of a bound in the complex plane, which each value of one limit puts at a place.</summary>
    private Handle? Dot(string key, IEnumerable<double> values, Func<double, (double X, double Y)> place)
    {
        var (knob, asked) = (KnobOf(key), Plain(key));
        var start = Pixel(place(asked));
        return Made([start], "anywhere", [knob], values.Select(value =>
            (double[])[Pixel(place(value)).X - start.X, Pixel(place(value)).Y - start.Y, knob!.Dial!.Moved(asked, value)]));
    }

    private Handle? Made(Coordinates[] outline, string direction, Knob?[] knobs, IEnumerable<double[]> stops) =>
        outline.Length > 0 && IsShown(Middle(outline)) && knobs.Length > 0 && Array.TrueForAll(knobs, knob => knob?.Dial is not null)
        && stops.Where(stop => Array.TrueForAll(stop, number => float.IsFinite((float)number))).ToList() is [_, _, ..] track
            ? new(knobs!, outline, Middle(outline), direction, track)
            : null;

    private Coordinates Pixel((double X, double Y) place) => new(chart.X.Pixel(place.X), chart.Y.Pixel(place.Y));

    private bool IsShown(Coordinates at) => at.X >= -1 && at.X <= chart.X.Length + 1 && at.Y >= -1 && at.Y <= chart.Y.Length + 1;

    private Coordinates[] Edge(Region region) => Polylines.Of(region.X, region.Y, chart.X, chart.Y).FirstOrDefault([]);

    /// <summary>The middle of the longest piece that is in the picture.</summary>
    private Coordinates Middle(Coordinates[] line) => line.Zip(line.Skip(1))
        .OrderByDescending(piece => piece.First.Distance(piece.Second))
        .Select(piece => new Coordinates((piece.First.X + piece.Second.X) / 2, (piece.First.Y + piece.Second.Y) / 2))
        .FirstOrDefault(IsShown, line[0]);

    private Knob? KnobOf(string key, int? point = null)
    {
        var (own, value) = (Knob.IdOfLimit(specId, key, point), point is { } i ? spec[key]?.Items![i].Items![1] : spec[key]);
        var constant = Knob.IdOfConstant(value?.Text?.Trim() ?? "");
        return draft.Knobs.FirstOrDefault(knob => knob.Id == own || knob.Id == constant);
    }

    private double Plain(string key) => Plain(spec[key], Knob.UnitsOf(spec, key));

    /// <summary>NaN where it is absent, or depends on more than constants.</summary>
    private double Plain(TomlValue? value, Units units)
    {
        try
        {
            return value is not { } given ? double.NaN : given.IsNumber ? given.Number : (scope ??= draft.Constants).Number(given, units);
        }
        catch (InputException)
        {
            return double.NaN;
        }
    }

    /// <summary>A knob's plain value now, and after its bound has shifted by so much along an axis.</summary>
    private sealed record Move(Knob? Knob, double From, Func<double, double> To);
}
