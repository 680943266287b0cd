using ControlDesign.Boxes;
using ControlDesign.Ranges;
using ControlDesign.Specs;
using ControlDesign.Systems;
using Sqp;

namespace ControlDesign.Tuning;

/// <summary>Refuses a box in which some formula has no value, however thin the set of such points, and names one of them.</summary>
internal static class RangeRules
{
    // Past this many boxes, a formula is taken to be defined; a point where it is not would still be refused if it were met.
    private const int MostBoxes = 20_000;

    /// <exception cref="InputException">A formula is undefined, or a delay negative, somewhere in the box.</exception>
    public static void Check(Design design, double[] values)
    {
        if (design.Ranges.Count == 0)
        {
            return;
        }

        var point = new Numerics.OperatingPoint(design.Parameters, values);
        foreach (var (subject, formula, test, fault) in Conditions(design))
        {
            var own = test.Substitute(variable => variable is Parameter ? point.ValueOf(variable) : variable);
            var used = own.Variables();
            if (used.Length > 0 && Array.TrueForAll(used, variable => variable is RangedValue) && UndefinedAt(own, used) is { } found)
            {
                throw new InputException(
                    $"{string.Format(null, fault, formula)} where {RangedValue.Describe(used, found)}", "narrow the range")
                    .About(subject);
            }
        }
    }

    /// <summary>The delays of a design's blocks.</summary>
    public static IEnumerable<Expression> Delays(Design design) =>
        Conditions(design).Where(condition => condition.Fault == NegativeDelay).Select(condition => condition.Formula);

    private const string NoValue = "{0} has no finite value", NegativeDelay = "the delay {0} is negative", ZeroDivisor =
        "the divisor {0} is 0";

    // Each is a test that has a value exactly where all is well.
    private static IEnumerable<(object Subject, Expression Formula, Expression Test, string Fault)> Conditions(Design design)
    {
        var diagram = design.Diagram;
        foreach (var part in diagram.Plants.SelectMany(plant => diagram.AsWritten(plant).Parts).DistinctBy(part => part.Subject))
        {
            var entries = part.Plant?.Formulas?.Formulas.Select(entry => (entry, entry, NoValue)) ?? Of(part.Transfer ?? 0);
            var delay = part.Plant?.Formulas?.Delay is { } own
                ? [(own, Expression.Sqrt(own), NegativeDelay)]
                : Array.Empty<(Expression, Expression, string)>();
            foreach (var (formula, test, fault) in entries.Concat(delay))
            {
                yield return (part.Subject, formula, test, fault);
            }
        }

        var rest = design.Specs.SelectMany(spec => spec.Formulas.Select(formula => ((object)spec, formula)))
            .Concat(design.Objective?.Variables().OfType<MetricVariable>().Select(metric => ((object)design.Objective, metric.Of)) ?? []);
        foreach (var (subject, formula) in rest)
        {
            foreach (var (own, test, fault) in Of(formula).Where(condition => condition.Fault != NegativeDelay))
            {
                yield return (subject, own, test, fault);
            }
        }
    }

    private static IEnumerable<(Expression Formula, Expression Test, string Fault)> Of(Tf formula)
    {
        foreach (var node in formula.HasRanges ? formula.Nodes() : [])
        {
            if (node.Coefficient is { IsConstant: false } coefficient)
            {
                yield return (coefficient, coefficient, NoValue);
            }
            else if (Fraction.DelayOf(node) is { IsConstant: false } delay)
            {
                yield return (delay, Expression.Sqrt(delay), NegativeDelay);
            }
            else if (node is { Kind: TfKind.Power, Exponent: < 0 } && Fraction.Of(node.Operands[0]) is { Gain.IsConstant: false } divisor)
            {
                yield return (divisor.Gain, 1 / divisor.Gain, ZeroDivisor);
            }
        }
    }

    // Bisection leaves only the boxes that intervals cannot clear, down to a point with no value or a box too thin to cut.
    private static double[]? UndefinedAt(Expression formula, Variable[] ranges)
    {
        var (whole, boxes) = (Box.Of(ranges), new Stack<Box>());
        boxes.Push(whole);
        for (var count = 0; count < MostBoxes && boxes.TryPop(out var box); count++)
        {
            if (double.IsFinite(Intervals.Of(
                formula, range => new(box.Low[Array.IndexOf(ranges, range)], box.High[Array.IndexOf(ranges, range)])).Magnitude))
            {
                continue;
            }

            double[] middle = [.. box.Low.Zip(box.High, (low, high) => (low + high) / 2)];
            if (Array.Find([box.Low, box.High, middle], point => !double.IsFinite(At(point))) is { } undefined)
            {
                return undefined;
            }

            var widest = Enumerable.Range(0, ranges.Length).MaxBy(Share);
            if (Share(widest) > 1e-13)
            {
                var (lower, upper) = box.Cut(widest);
                boxes.Push(upper);
                boxes.Push(lower);
            }
            else if (Math.Abs(At(middle)) > 1e8 * Math.Abs(At([.. ranges.Select(range => range.Start)])))
            {
                return [.. middle.Select((value, i) => Math.Abs(value) < 1e-11 * (whole.High[i] - whole.Low[i]) ? 0 : value)];
            }

            double Share(int i) => box.CanCut(i) ? (box.High[i] - box.Low[i]) / (whole.High[i] - whole.Low[i]) : 0;
        }

        return null;

        double At(double[] point) => formula.Evaluate(range => point[Array.IndexOf(ranges, range)]);
    }
}
