using System.Numerics;
using System.Runtime.InteropServices;
using ControlDesign.Numerics;
using ControlDesign.Poles;
using SemiInfinite.Model;

namespace ControlDesign.Specs;

/// <summary>Every pole of a model on the right side of one edge. The pieces are the edge's <see cref="PoleConditions"/>.</summary>
internal sealed class PoleConstraint(PoleModel model, PoleEdge edge, Setting limit, bool sparesIntegrators = false) : FiniteConstraint
{
    /// <summary>A threshold with |threshold| ≤ Met asks whether the spec is met; any other asks about its slack or its miss.</summary>
    private const double Met = 1e-6;

    /// <summary>A pole is an integrator if its size is at most AtOrigin · the fastest pole's.</summary>
    private const double AtOrigin = 1e-13;

    private readonly PoleConditions rules = new(edge);
    private readonly List<Piece> pieces = [];
    private readonly List<Condition> conditions = [];
    private Complex[]? all;
    private Complex[] poles = [];
    private int[]? judged;

    public override ReadOnlySpan<Piece> Evaluate()
    {
        if (all != model.Poles)
        {
            poles = all = model.Poles;
            if (sparesIntegrators)
            {
                var least = AtOrigin * all.Select(Complex.Abs).DefaultIfEmpty().Max();
                judged = [.. Enumerable.Range(0, all.Length).Where(i => !(Complex.Abs(all[i]) <= least))];
                poles = Array.ConvertAll(judged, i => all[i]);
            }

            pieces.Clear();
            conditions.Clear();
            if (Array.Exists(poles, Complex.IsNaN) || double.IsNaN(edge.Miss(-Complex.One, limit.At()).Value))
            {
                pieces.Add(new(0, double.NaN));
            }
            else
            {
                rules.Choose(poles, limit.At(), conditions);
                conditions.ForEach(condition => pieces.Add(new(condition.Place, Excess(condition, limit.At()).Value)));
            }
        }

        return CollectionsMarshal.AsSpan(pieces);
    }

    public override void Differentiate(int piece, bool secondOrder, Jet jet)
    {
        jet.Value = Evaluate()[piece].Value;
        var condition = conditions[piece];
        for (var pass = 0; pass < model.Tape.Passes; pass++)
        {
            var moving = Array.ConvertAll(condition.Poles, pole => model.Differentiate(judged?[pole] ?? pole, pass));
            model.Tape.AddGradient(pass, rules.Excess(condition, moving, limit.At()), jet.Gradient);
        }

        limit.AddGradient(limit.HasParameters ? ExcessPerLimit(condition) : 0, jet.Gradient);
    }

    /// <summary>Whether the spec is met is decided on the poles themselves, whatever the pieces say.</summary>
    public override Verdict Verify(double tolerance, CancellationToken cancellation)
    {
        Evaluate();
        return Math.Abs(tolerance) > Met
            ? base.Verify(tolerance, cancellation)
            : Verdict.Exactly(Array.TrueForAll(poles, pole => edge.Miss(pole, limit.At()).Value <= tolerance));
    }

    /// <summary>The worst pole in the user's terms.</summary>
    public Reading Read(Piece piece)
    {
        Evaluate();
        var worst = poles.DefaultIfEmpty(Complex.NaN).MaxBy(pole => edge.Miss(pole, limit.At()).Value);
        var (value, unit, side) = edge.Measure(worst);
        var slope = conditions.Count == 0 ? 0 : ExcessPerLimit(conditions.MinBy(condition => Math.Abs(condition.Place - piece.Place)));
        return new(value, limit.At(), unit, side * Math.Max(Math.Abs(slope), double.Epsilon), Complex.Abs(worst), "rad/s");
    }

    private Dual Excess(Condition condition, Dual at) =>
        rules.Excess(condition, Array.ConvertAll(condition.Poles, i => (ComplexDual)poles[i]), at);

    private double ExcessPerLimit(Condition condition) => Excess(condition, Dual.Parameter(limit.At(), 0)).Derivative(0);
}
