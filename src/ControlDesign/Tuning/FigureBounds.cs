using ControlDesign.Loops;
using ControlDesign.Specs;
using SemiInfinite.Tracking;
using Sqp;

namespace ControlDesign.Tuning;

/// <summary>
/// A design with each figure of its objective, such as a crossover, replaced by a parameter that a <see cref="FigureSpec"/> ties to it.
/// These come after the design's own parameters and specs, and no result shows them.
/// </summary>
internal sealed class FigureBounds
{
    // A parameter is its figure if they agree to within this share.
    private const double SameFigure = 1e-5;
    private const int MostRounds = 4;

    private static readonly double[] TrialValues = [1e-4, 0.03, 1.7, 50, 3e3, 1e7];

    private readonly Design design, expanded;
    private readonly Parameter[] parameters;
    private readonly FigureSpec[] specs;

    private FigureBounds(Design design, MetricVariable[] figures)
    {
        (this.design, parameters) = (design, Array.ConvertAll(figures, figure => FigureSpec.ParameterFor(figure, design.Horizon)));
        var objective = design.Objective!.Substitute(variable =>
            variable is MetricVariable { IsAFigure: true } ? parameters.First(own => own.Name == variable.Name) : variable);
        specs = [.. figures.Zip(parameters, (figure, parameter) => new FigureSpec(figure, IsRaised(objective, parameter), parameter))];
        var tied = design.Declaring([.. design.Parameters, .. parameters]).Declaring(design.Ranges).Require(specs);
        expanded = design.IsMaximizing ? tied.Maximize(objective) : tied.Minimize(objective);
    }

    /// <summary>Runs a solve or a check from given values, on the design as it is unless its objective has figures.</summary>
    /// <param name="compiled">The design, at those values.</param>
    /// <param name="run">The solve or check.</param>
    /// <param name="judge">The check, by which the figures are measured where the run leaves them.</param>
    public static Attempt Around(CompiledDesign compiled, Func<CompiledDesign, Attempt> run, Func<CompiledDesign, Attempt> judge)
    {
        var design = compiled.Design;
        if (!compiled.HasFigures)
        {
            return run(compiled);
        }

        var figures = design.Objective!.Variables().OfType<MetricVariable>().Where(metric => metric.IsAFigure)
            .DistinctBy(metric => metric.Name);
        var bounds = Blame.On(design.Objective, () => new FigureBounds(design, [.. figures]));
        var attempt = run(Blame.On(design.Objective, () => bounds.Seated(compiled.Point.Values.ToArray())));
        return bounds.Stripped(attempt, bounds.TrueObjective(attempt, judge));
    }

    private bool IsRaised(Expression objective, Parameter figure)
    {
        var slopes = TrialValues.Select(value => At(1.001 * value) - At(value)).Where(rise => rise is > 0 or < 0).ToArray();
        return Array.TrueForAll(slopes, rise => rise > 0 == slopes[0] > 0)
            ? slopes.FirstOrDefault() > 0 == design.IsMaximizing
            : throw new InputException($"the objective must only rise or only fall with {figure.Name}", "aim at a value with a spec");

        double At(double value) => objective.Evaluate(variable =>
            variable == figure ? value : variable is Parameter other && design.StartOf(other) is not 0 and var start ? start : 1);
    }

    // With each parameter at its figure, as far as the mesh shows that.
    private CompiledDesign Seated(double[] start)
    {
        double[] values = [.. start, .. parameters.Select(parameter => parameter.Start)];
        var compiled = new CompiledDesign(expanded, values);
        for (var k = 0; k < specs.Length && compiled.IsStableAt(values); k++)
        {
            var readings = compiled.Limits.Where(limit => limit.Spec == design.Specs.Count + k)
                .Select(limit => limit.Limit.Read(Surveyor.Highest(limit.Limit.Constraint, Limit.Tolerance)).Value);
            var figure = Worst(k, readings);
            values[start.Length + k] = double.IsNormal(figure)
                ? Math.Clamp(figure, parameters[k].Min, parameters[k].Max)
                : parameters[k].Start;
        }

        compiled.IsStableAt(values);
        return compiled;
    }

    private double Worst(int figure, IEnumerable<double> values) =>
        values.Aggregate((worst, value) => specs[figure].IsRaised ? Math.Min(worst, value) : Math.Max(worst, value));

    // The objective with the figures as measured, once their specs confirm them; NaN if they do not.
    private double TrueObjective(Attempt attempt, Func<CompiledDesign, Attempt> judge)
    {
        for (var round = 0; round < MostRounds && attempt.IsStable; round++)
        {
            var (own, results) = (attempt.Values[..design.Parameters.Count], attempt.Specs.Skip(design.Specs.Count).ToArray());
            double[] figures = [.. results.Select((result, k) => Worst(k, result.Limits.Select(limit => limit.Value)))];
            var isConfirmed = figures.Select((figure, k) => attempt.Values[own.Length + k] is var held
                && (Math.Abs(figure - held) <= SameFigure * held + Limit.Tolerance ? results[k].Satisfied : Loosened(k, figure) == held));
            if (isConfirmed.All(confirmed => confirmed) || Array.Exists(figures, double.IsNaN))
            {
                return expanded.Objective!.Variables().Any(variable => variable is not Parameter) && !Array.Exists(figures, double.IsNaN)
                    ? attempt.Objective
                    : expanded.Objective.Evaluate(variable => variable is Parameter parameter
                        ? ((double[])[.. own, .. figures])[expanded.Parameters.ToList().IndexOf(parameter)]
                        : double.NaN);
            }

            attempt = judge(new(expanded, [.. own, .. figures.Select((figure, k) => Loosened(k, figure))]));
        }

        return double.NaN;
    }

    private double Loosened(int k, double figure) =>
        Math.Clamp(
            figure * (1 + (specs[k].IsRaised ? -SameFigure : SameFigure) / 10), parameters[k].Min, Math.Min(parameters[k].Max, 1e30));

    private Attempt Stripped(Attempt attempt, double objective)
    {
        var own = attempt.Of(design);

        // A sampled response settles at the sample after the time that was minimised.
        var isTrue = Math.Abs(objective - attempt.Objective) <= 10 * SameFigure * Math.Abs(objective) + Limit.Tolerance
            || (design.Diagram.SampleTime is not null && double.IsFinite(objective));
        return own with
        {
            Status = own.Status == Status.Optimal && !isTrue ? double.IsInfinity(objective) ? Status.Unbounded : Status.Feasible
                : own.Status,
            Objective = objective,
            Merit = double.IsNaN(objective) ? double.MaxValue : design.IsMaximizing ? -objective : objective,
        };
    }
}
