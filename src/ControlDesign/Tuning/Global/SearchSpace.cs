using ControlDesign.Ranges;
using Sqp;
using Sqp.Expressions;

namespace ControlDesign.Tuning;

/// <summary>The box of parameters that a global search covers, and how its parts are cut.</summary>
internal sealed class SearchSpace
{
    // A side with no bound ends this factor beyond the values that the parameter is known to take.
    private const double Wide = 1e4;

    // A range that ends at 0 gives up this share at a time.
    private const double TowardZero = 1.0 / 8;

    // One that ends at 0 and is this small beside its parameter's size is cut no more, and its box is given up on once the rest is slim.
    private const double Vanished = 1e-9, Slim = 0.05;

    // The share of the blame that goes by width alone, so that no parameter is left uncut for ever.
    private const double ByWidth = 0.15;

    private readonly Design design;
    private readonly double[] scales;
    private readonly Dictionary<Variable, int> indices;

    // Where the cost is one parameter or its negative: which, and its sign.
    private readonly (int Index, int Sign) lone = (-1, 0);

    /// <param name="design">The design.</param>
    /// <param name="found">Where a local run ended.</param>
    public SearchSpace(Design design, double[] found)
    {
        (this.design, indices) = (design, design.Parameters.Index().ToDictionary(at => (Variable)at.Item, at => at.Index));
        scales = [.. design.Starts.Zip(found,
            (start, end) => Math.Max(Math.Abs(start), Math.Min(Math.Abs(end), Wide * Math.Abs(start))) is > 0 and var size ? size : 1)];
        var reach = scales.Select((scale, i) => Math.Pow(10, Math.Ceiling(Math.Log10(Math.Max(Wide * scale, Math.Abs(found[i]))))))
            .ToArray();
        Whole = new(
            [.. design.Parameters.Select((parameter, i) => double.IsFinite(parameter.Min) ? parameter.Min : -reach[i])],
            [.. design.Parameters.Select((parameter, i) => double.IsFinite(parameter.Max) ? parameter.Max : reach[i])]);
        var (named, sign) = design.Objective is { Operation: Operation.Negate } negated ? (negated.Left, -1) : (design.Objective, 1);
        lone = named is Parameter parameter ? (indices[parameter], design.IsMaximizing ? -sign : sign) : lone;
    }

    public Box Whole { get; }

    public bool IsNarrowedByTheTarget => lone.Index >= 0;

    public int IndexOf(Variable parameter) => indices[parameter];

    /// <summary>The part of a box that may cost less than a target; null if there is none.</summary>
    public Box? Narrowed(Box box, double target)
    {
        var (index, edge) = (lone.Index, lone.Sign * target);
        return index < 0 ? box
            : edge <= box.Low[index] ? lone.Sign > 0 ? null : box
            : edge >= box.High[index] ? lone.Sign > 0 ? box : null
            : lone.Sign > 0 ? box.Cut(index, edge).Lower
            : box.Cut(index, edge).Upper;
    }

    /// <summary>The middle that enclosures are about, but never a 0, at which a term would drop out.</summary>
    public static double[] Middle(Box box) =>
        [.. box.Low.Select((_, i) => box.At(i, 0) is not 0 and var middle ? middle : box.At(i, 0.01))];

    /// <summary>How much the objective changes across a box with each of the parameters that it names itself.</summary>
    public IEnumerable<(int, double)> Slopes(Box box)
    {
        var middle = Middle(box);
        return (design.Objective?.Variables().OfType<Parameter>() ?? []).Select(IndexOf)
            .Select(index => (index, Math.Abs(At(index, box.High[index]) - At(index, box.Low[index]))));

        double At(int index, double value) => design.Objective!.Evaluate(variable =>
            variable is not Parameter ? 1 : IndexOf(variable) == index ? value : middle[IndexOf(variable)]);
    }

    /// <summary>A box in two along the parameter that is most to blame; in one if it is too small for that.</summary>
    public Box[] Cut(Box box, double[] blame)
    {
        bool[] vanished =
            [.. box.Low.Select((low, i) => low * box.High[i] == 0 && box.High[i] - low < Vanished * scales[i] && box.CanCut(i))];
        var widths = box.Low.Select((low, i) => !box.CanCut(i) || vanished[i] ? 0
            : low * box.High[i] > 0 ? Math.Abs(Math.Log(box.High[i] / low))
            : 2 * Math.Log(1 + (box.High[i] - low) / scales[i] * 10)).ToArray();
        var (width, total) = (widths.Sum(), blame.Sum() + double.Epsilon);
        var index = Enumerable.Range(0, widths.Length).MaxBy(i => widths[i] == 0 ? -1 : blame[i] / total + ByWidth * widths[i] / width);
        if (widths[index] == 0 || (vanished.Contains(true) && width < Slim))
        {
            return [box];
        }

        var (from, to) = (box.Low[index], box.High[index]);
        var (lower, upper) = box.Cut(index, from * to > 0 ? null : from * to < 0 ? 0 : (from + to) * TowardZero);
        return [lower, upper];
    }
}
