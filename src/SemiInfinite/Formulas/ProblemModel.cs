using SemiInfinite.Model;
using Sqp;

namespace SemiInfinite.Formulas;

/// <summary>A <see cref="SemiInfiniteProblem"/> compiled for one run.</summary>
internal sealed class ProblemModel : SemiInfiniteModel
{
    private readonly Dictionary<Variable, int> positions = [];
    private readonly PointFunction objective;
    private readonly double[] x;

    public ProblemModel(
        IReadOnlyList<Variable> variables, PointFunction.Source objective, IEnumerable<Func<ProblemModel, Constraint>> constraints)
    {
        (Variables, x) = ([.. variables], new double[variables.Count]);
        foreach (var variable in variables)
        {
            positions[variable] = positions.Count;
        }

        this.objective = objective(this);
        Constraints = [.. constraints.Select(compile => compile(this))];
    }

    public override List<Variable> Variables { get; }

    public override List<Constraint> Constraints { get; }

    public override double Objective => objective.Value();

    /// <summary>Whether the last variable stands for a minimax objective.</summary>
    public bool HasLevel { get; init; }

    /// <summary>Ends any verification that is still going, which is then undecided unless it has found a violation.</summary>
    public CancellationToken Ending { get; set; }

    public ReadOnlySpan<double> X => x;

    /// <summary>Counts the moves, so that a constraint can tell whether its values are current.</summary>
    public int Moves { get; private set; }

    public int PositionOf(Variable variable) => positions[variable];

    public override bool MoveTo(ReadOnlySpan<double> x)
    {
        x.CopyTo(this.x);
        Moves++;
        return true;
    }

    public override bool IsLevel(int variable) => HasLevel && variable == x.Length - 1;

    public override void DifferentiateObjective(Jet jet) => objective.Differentiate(secondOrder: true, jet);
}
