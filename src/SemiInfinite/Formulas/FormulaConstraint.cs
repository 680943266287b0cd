using SemiInfinite.Model;
using SemiInfinite.Verification;
using Sqp;
using Sqp.Expressions;

namespace SemiInfinite.Formulas;

/// <summary>An expression that must be at most 0 over an interval: exact derivatives, and a proof by enclosures.</summary>
internal sealed class FormulaConstraint : IntervalConstraint
{
    private readonly BoundFormula formula;
    private readonly BoundFormula? mirror;
    private readonly MeshProgram program;
    private int loadedMove = -1;

    public FormulaConstraint(ProblemModel model, Expression excess, Variable index, double from, double to)
        : base(model, from, to)
    {
        formula = new(model, excess, index);
        program = new(formula.Tape);
        if (excess is { Operation: Operation.Subtract, Left.Operation: Operation.Abs })
        {
            mirror = new(model, -excess.Left - excess.Right!, index);
        }
    }

    public override IndexSample Sample(double place) => Loaded().Sample(place);

    public override void Differentiate(double place, bool secondOrder, Jet jet) => formula.Differentiate(secondOrder, jet, place);

    /// <summary>|e| ≤ limit has a second branch, -|e| ≤ limit, which binds if a step changes the sign of e.</summary>
    public override void DifferentiateBranches(double place, Func<Jet> nextJet) =>
        mirror?.Differentiate(secondOrder: false, nextJet(), place);

    protected override Verdict Search(double tolerance, CancellationToken cancellation) =>
        BranchAndBound.Verify(this, new(formula.Tape, formula.Inputs()), tolerance, cancellation);

    protected override void Sweep(Span<double> results, bool isMeshNew)
    {
        if (isMeshNew)
        {
            program.SetMesh(Mesh);
        }

        Loaded().Sweep(results);
    }

    private MeshProgram Loaded()
    {
        if (loadedMove != Model.Moves)
        {
            program.SetVariables(formula.Inputs());
            loadedMove = Model.Moves;
        }

        return program;
    }
}
