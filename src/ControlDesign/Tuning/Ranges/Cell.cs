using ControlDesign.Boxes;
using ControlDesign.Response;
using ControlDesign.StateSpace;
using Sqp;

namespace ControlDesign.Tuning;

/// <summary>A design with numbers for its parameters, as formulas of its ranges over a part of their box.</summary>
internal sealed class Cell
{
    private const int MostCells = 600;

    private readonly Design given;

    private Cell(Design design, double[] values, RangedValue[] ranges)
    {
        (given, Ranges) = (design, ranges);
        var stands = design.Parameters.Zip(values, (parameter, value) => KeyValuePair.Create<Variable, Expression>(parameter, value))
            .Concat(design.Ranges.Zip(
                ranges, (whole, part) => KeyValuePair.Create<Variable, Expression>(whole, part.Min < part.Max ? part : part.Min)))
            .ToDictionary();
        Design = design.With(variable => stands.GetValueOrDefault(variable, variable));
    }

    public Design Design { get; }

    /// <summary>The design's ranges over this part, in order.</summary>
    public RangedValue[] Ranges { get; }

    public double[] Middle => Array.ConvertAll(Ranges, range => (range.Min + range.Max) / 2);

    /// <summary>
    /// A box in as few parts as each have one formula. A sampled loop has another for each whole number of samples in its delay.
    /// </summary>
    /// <exception cref="InputException">Some part has none.</exception>
    public static List<Cell> Covering(Design design, double[] values, RangedValue[] box)
    {
        var (cells, pending) = (new List<Cell>(), new Stack<RangedValue[]>([box]));
        while (pending.TryPop(out var ranges))
        {
            var cell = new Cell(design, values, ranges);
            try
            {
                foreach (var plant in design.Diagram.SampleTime is null ? [] : cell.Design.Diagram.Plants)
                {
                    _ = cell.LoopRound(plant).Frequency;
                }

                cells.Add(cell);
            }
            catch (DelaySpansSamplesException span)
            {
                var range = span.Delay.Variables().ToArray() is [RangedValue only] ? only : null;
                var cuts = range is null ? [] : WholeSamples(span.Delay, range, design.Diagram.SampleTime!.Value);
                if (cuts.Length <= 2 || cells.Count + pending.Count + cuts.Length > MostCells)
                {
                    throw new InputException(
                        cuts.Length <= 2
                            ? "a delay of several ranges crosses a whole number of samples"
                            : "a delay's range spans too many samples");
                }

                foreach (var (low, high) in cuts.Zip(cuts.Skip(1)))
                {
                    pending.Push(Array.ConvertAll(ranges, other => other == range ? range.Over(low, high) : other));
                }
            }
        }

        return cells;
    }

    public LoopModel LoopRound(Plant plant) =>
        new(Design.Diagram, plant, new(Ranges, [.. Ranges.Select(range => range.Start)]), given.Horizon);

    /// <summary>The point with these values, and the nearest to nominal for any other range.</summary>
    public double[] PointWith(IReadOnlyDictionary<Variable, double> values) =>
        Array.ConvertAll(Ranges, range => values.GetValueOrDefault(range, range.Start));

    // The range's ends, and between them where a delay that only rises or only falls is a whole number of samples.
    private static double[] WholeSamples(Expression delay, RangedValue range, double period)
    {
        var (first, last) = (At(range.Min), At(range.Max));
        var wholes = Enumerable.Range(1, (int)Math.Min(MostCells, Math.Abs(last - first) + 1))
            .Select(k => Math.Floor(Math.Min(first, last) + 1e-9) + k).Where(whole => whole < Math.Max(first, last) - 1e-9);
        return [range.Min, .. wholes.Select(Where).Order(), range.Max];

        double At(double value) => Intervals.Of(delay, _ => value).Low / period;

        double Where(double whole)
        {
            var (low, high) = (range.Min, range.Max);
            for (var step = 0; step < 60; step++)
            {
                (low, high) = At((low + high) / 2) < whole == first < last ? ((low + high) / 2, high) : (low, (low + high) / 2);
            }

            return low;
        }
    }
}
