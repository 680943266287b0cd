using ControlDesign.Numerics;
using ControlDesign.Specs;
using SemiInfinite.Model;
using Sqp;

namespace ControlDesign.Tuning;

/// <summary>
/// A compiled design as the solver's problem. The variables are the parameters, then a level for whichever specs are relaxed, then the
/// log of each metric. The constraints are the limits in order, then the metrics. Its domain is where every loop is stable.
/// </summary>
internal sealed class DesignModel : SemiInfiniteModel
{
    /// <summary>Slack is worth having up to a factor of 100.</summary>
    public const double MostSlack = 4.6;

    // Up to this many plants, each has its own variables for an objective's several metrics; beyond, each metric takes its worst plant.
    private const int MostPlantsApart = 24;

    /// <summary>The share of its start that stands in for a parameter's zero, where that would leave an integrator on the axis.</summary>
    private const double NearlyZero = 1e-6;

    private readonly CompiledDesign design;
    private readonly List<Variable> unknowns;
    private readonly List<Variable> variables;
    private readonly List<Constraint> constraints = [];
    private readonly OperatingPoint point;
    private readonly FormulaConstraint objective;
    private readonly int level;
    private readonly int[] metricVariable;
    private readonly bool[] isInLoop;

    /// <summary>The compiled design must be at a stable point, which becomes the start.</summary>
    public DesignModel(CompiledDesign design, Goal goal)
    {
        (this.design, Goal) = (design, goal);
        (unknowns, variables, isInLoop) = ([], [], new bool[design.Point.Values.Length]);
        for (var i = 0; i < isInLoop.Length; i++)
        {
            var parameter = design.Point.Parameters[i];
            unknowns.Add(parameter);
            variables.Add(new(parameter.Name, design.Point.Values[i], parameter.Min, parameter.Max));
            isInLoop[i] = Array.IndexOf(design.Design.Diagram.Variables, parameter) >= 0;
        }

        level = design.Limits.Exists(IsRelaxed) ? AddLevel() : -1;
        var groups = PlantGroups();
        metricVariable = groups == 0 || design.Metrics.Count == 0 ? [] : AddMetricVariables(groups);
        var (minimised, ceilings) = groups == 0
            ? (level >= 0 && goal.Aim != Aim.Feasibility ? unknowns[level] : 0, [])
            : groups == 1 ? (SignedObjective(0), [])
            : WorstOf([.. Enumerable.Range(0, groups).Select(SignedObjective)]);

        point = new(unknowns, [.. variables.ConvertAll(variable => variable.Start)]);
        objective = new(minimised, isEquality: false, point);
        foreach (var limit in design.Limits)
        {
            constraints.Add(IsRelaxed(limit) ? RaisedConstraint.Of(limit.Limit.Constraint, point, level) : limit.Limit.Constraint);
        }

        for (var i = 0; i < metricVariable.Length; i++)
        {
            constraints.Add(RaisedConstraint.Of(design.Metrics[i].Log, point, metricVariable[i]));
        }

        foreach (var excess in ceilings)
        {
            constraints.Add(new FormulaConstraint(excess, isEquality: false, point));
        }
    }

    public Goal Goal { get; }

    public override List<Variable> Variables => variables;

    public override List<Constraint> Constraints => constraints;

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

    public override bool ConfirmDomain() => design.ConfirmStability().Verdict.Holds;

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

    private int AddLevel()
    {
        var (least, most) = Goal.Aim switch
        {
            Aim.Slack => (-MostSlack, 0),
            Aim.Wishes => (-MostSlack, double.PositiveInfinity),
            _ => (Goal.AllowedMiss, Goal.AllowedMiss),
        };
        var top = design.Limits.Where(IsRelaxed).Max(limit => TopOf(limit.Limit.Constraint));
        return Add("level", Math.Clamp(top, least, Math.Min(most, 1e3)), least, most);
    }

    // How many sets of metric variables there are: none, one that all plants share, or one per plant.
    private int PlantGroups()
    {
        var keepsApart = design.MetricVariables.Length > 1 && design.Loops.Length <= MostPlantsApart;
        keepsApart |= design.Points.Count > 1 && design.Design.Objective?.Variables().Any(variable => variable is RangedValue) == true;
        return Goal.Aim != Aim.Objective ? 0 : keepsApart ? design.Loops.Length : 1;
    }

    // The largest of several formulas is one more variable, which a constraint per formula holds above each.
    private (Expression Minimised, Expression[] Ceilings) WorstOf(Expression[] formulas)
    {
        var size = Math.Max(formulas.Max(formula => Math.Abs(AtStart(formula))), 1e-300);
        var worst = unknowns[Add("worst", formulas.Max(AtStart) / size)];
        return (size * worst, Array.ConvertAll(formulas, formula => formula / size - worst));
    }

    private int[] AddMetricVariables(int groups)
    {
        var indices = new int[design.Metrics.Count];
        var sets = Enumerable.Range(0, indices.Length).GroupBy(i => (design.Metrics[i].Metric, design.Metrics[i].Plant % groups));
        foreach (var shared in sets)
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
        var result = WithMetrics(-1);
        for (var k = 0; k < design.MetricVariables.Length; k++)
        {
            // A variable only bounds its metric from above, so the objective has to push it down.
            if (AtStart(WithMetrics(k)) < AtStart(result))
            {
                throw new InputException(
                    $"the objective would make {design.MetricVariables[k].Name} as large as it can, which has no limit", "minimise it")
                    .About(design.Design.Objective!);
            }
        }

        return result;

        Expression WithMetrics(int raised)
        {
            var own = design.ObjectiveOf(
                plant, k => Expression.Exp(unknowns[metricVariable[plant * design.MetricVariables.Length + k]] + (k == raised ? 1e-3 : 0)));
            return design.Design.IsMaximizing ? -own : own;
        }
    }
}
