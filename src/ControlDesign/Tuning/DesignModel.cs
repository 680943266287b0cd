using SemiInfinite.Model;
using Sqp;

namespace ControlDesign.Tuning;

/// <summary>
/// A compiled design as the solver's problem. The variables are the parameters, then a level for whichever specs are relaxed, then the
/// log of each metric. The constraints are the limits in order, then the metrics. Its domain is where every loop is stable.
/// </summary>
internal sealed class DesignModel : SemiInfiniteModel
{
    // Slack is worth having up to a factor of 100.
    private const double MostSlack = 4.6;

    // Up to this many plants, each has its own variables for an objective's several metrics; beyond, each metric takes its worst plant.
    private const int MostPlantsApart = 24;

    /// <summary>The share of its start that stands in for a parameter's zero, where that would leave an integrator on the axis.</summary>
    public const double NearlyZero = 1e-6;

    private readonly CompiledDesign design;
    private readonly List<Variable> unknowns;
    private readonly List<Variable> variables;
    private readonly List<Constraint> constraints = [];
    private readonly OperatingPoint point;
    private readonly FormulaConstraint objective;
    private readonly int level = -1;
    private readonly int[] metricVariable;
    private readonly bool[] isInLoop;

    /// <summary>The compiled design must be at a stable point, which becomes the start.</summary>
    public DesignModel(CompiledDesign design, Goal goal)
    {
        (this.design, Goal) = (design, goal);
        unknowns = [.. design.Point.Parameters];
        isInLoop = [.. unknowns.Select(design.Design.Loop.Parameters.Contains<Variable>)];
        variables = [.. unknowns.Select((parameter, i) => Restarted(parameter, design.Point.Values[i], goal.Leash))];
        if (design.Limits.Exists(IsRelaxed))
        {
            var (least, most) = goal.Aim switch
            {
                Aim.Slack => (-MostSlack, 0),
                Aim.Wishes => (-MostSlack, double.PositiveInfinity),
                _ => (goal.AllowedMiss, goal.AllowedMiss),
            };
            level = Add("level", Math.Clamp(design.Limits.Where(IsRelaxed).Max(limit => TopOf(limit.Limit.Constraint)), least, Math.Min(most, 1e3)), least, most);
        }

        var groups = goal.Aim != Aim.Objective ? 0 : design.MetricVariables.Length > 1 && design.Loops.Length <= MostPlantsApart ? design.Loops.Length : 1;
        metricVariable = groups == 0 ? [] : AddMetricVariables(groups);
        var perGroup = Enumerable.Range(0, groups).Select(SignedObjective).ToArray();
        var size = groups > 1 ? Math.Max(perGroup.Max(formula => Math.Abs(AtStart(formula))), 1e-300) : 1;
        var worst = groups > 1 ? Add("worst", perGroup.Max(AtStart) / size) : -1;
        point = new(unknowns, [.. variables.Select(variable => variable.Start)]);
        constraints.AddRange(design.Limits.Select(limit => IsRelaxed(limit) ? RaisedConstraint.Of(limit.Limit.Constraint, point, level) : limit.Limit.Constraint));
        constraints.AddRange(metricVariable.Select((variable, i) => RaisedConstraint.Of(design.Metrics[i].Log, point, variable)));
        constraints.AddRange(groups > 1 ? perGroup.Select(formula => new FormulaConstraint(formula / size - unknowns[worst], false, point)) : []);
        objective = new(groups > 1 ? size * unknowns[worst] : groups == 1 ? perGroup[0] : level >= 0 && goal.Aim != Aim.Feasibility ? unknowns[level] : 0, false, point);
    }

    public Goal Goal { get; }

    public override IReadOnlyList<Variable> Variables => variables;

    public override IReadOnlyList<Constraint> Constraints => constraints;

    public override double Objective => objective.Evaluate()[0].Value;

    /// <summary>The level to which the relaxed specs are held at the current point.</summary>
    public double Level => level < 0 ? 0 : point.Values[level];

    /// <summary>The highest value on a constraint's mesh or among its pieces.</summary>
    public static double TopOf(Constraint constraint)
    {
        var top = double.NegativeInfinity;
        foreach (var value in constraint is FunctionalConstraint functional ? functional.Sweep() : [])
        {
            top = Math.Max(top, value);
        }

        foreach (var piece in constraint is FiniteConstraint finite ? finite.Evaluate() : [])
        {
            top = Math.Max(top, piece.Value);
        }

        return top;
    }

    /// <summary>Whether a limit is held to the level rather than to 0.</summary>
    public bool IsRelaxed(CompiledLimit limit) =>
        limit.Limit.Constraint is not FiniteConstraint { IsEquality: true }
        && design.Design.Specs[limit.Spec] is var spec && (Goal.Aim == Aim.Slack ? spec.IsAboutTheLoop : spec.IsSoft);

    /// <summary>The log of each metric at the solution, which must be the current point.</summary>
    public double[] LogMetrics(ModelSolution solution) =>
        [.. metricVariable.Select((variable, i) => solution.Constraints[design.Limits.Count + i].Worst.Value + point.Values[variable])];

    public override bool MoveTo(ReadOnlySpan<double> x)
    {
        point.MoveTo(x);
        return double.IsFinite(Objective) && (design.IsStableAt(x) || IsStableJustOffZero(x));
    }

    public override void DifferentiateObjective(Jet jet) => objective.Differentiate(0, secondOrder: true, jet);

    public override double? Scale(int variable, double value) => variable < design.Point.Values.Length ? null : 1;

    public override bool IsLevel(int variable) => variable >= isInLoop.Length || !isInLoop[variable];

    public override bool ConfirmDomain() => design.ConfirmStability().IsStable;

    private static Variable Restarted(Variable parameter, double start, double? leash)
    {
        var (near, far) = leash is { } factor ? (start / factor, start * factor) : (double.NegativeInfinity, double.PositiveInfinity);
        return new(parameter.Name, start, Math.Max(parameter.Min, Math.Min(near, far)), Math.Min(parameter.Max, Math.Max(near, far)));
    }

    // A gain at a bound of exactly 0 leaves its integrator on the axis. The optimum is then the limit, which a tiny gain stands for.
    private bool IsStableJustOffZero(ReadOnlySpan<double> x)
    {
        var nudged = x.ToArray();
        for (var i = 0; i < design.Point.Values.Length; i++)
        {
            nudged[i] = nudged[i] == 0 ? NearlyZero * variables[i].Start : nudged[i];
        }

        point.MoveTo(nudged);
        return !x.SequenceEqual(nudged) && design.IsStableAt(nudged);
    }

    private int Add(string name, double start, double min = double.NegativeInfinity, double max = double.PositiveInfinity)
    {
        variables.Add(new(name, double.IsFinite(start) ? start : 0, min, max));
        unknowns.Add(variables[^1]);
        return variables.Count - 1;
    }

    private int[] AddMetricVariables(int groups)
    {
        var indices = new int[design.Metrics.Count];
        foreach (var shared in Enumerable.Range(0, indices.Length).GroupBy(i => (design.Metrics[i].Metric, design.Metrics[i].Plant % groups)))
        {
            var variable = Add("log metric", shared.Max(i => TopOf(design.Metrics[i].Log)));
            foreach (var i in shared)
            {
                indices[i] = variable;
            }
        }

        return indices;
    }

    private double AtStart(Expression formula) => formula.Evaluate(unknown => variables[unknowns.IndexOf(unknown)].Start);

    private Expression SignedObjective(int plant)
    {
        var signed = design.Design.IsMaximizing ? -design.Design.Objective! : design.Design.Objective!;
        var result = WithMetrics(-1);
        for (var k = 0; k < design.MetricVariables.Length; k++)
        {
            // A variable only bounds its metric from above, so the objective has to push it down.
            if (AtStart(WithMetrics(k)) < AtStart(result))
            {
                throw new InputException($"the objective would make {design.MetricVariables[k].Name} as large as it can, which has no limit", "minimise it")
                    .About(design.Design.Objective!);
            }
        }

        return result;

        Expression WithMetrics(int raised) => signed.Substitute(variable => Array.IndexOf(design.MetricVariables, variable) is >= 0 and var k
            ? Expression.Exp(unknowns[metricVariable[plant * design.MetricVariables.Length + k]] + (k == raised ? 1e-3 : 0))
            : variable);
    }
}
