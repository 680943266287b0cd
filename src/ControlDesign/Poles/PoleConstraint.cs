using System.Numerics;
using ControlDesign.Numerics;
using ControlDesign.Specs;
using ControlDesign.Time;
using SemiInfinite;
using SemiInfinite.Model;

namespace ControlDesign.Poles;

/// <summary>One edge of a pole region. Each piece is a smooth function of a group of poles and of the edge's limit.</summary>
internal abstract class PoleConstraint(PoleModel model, Setting limit) : FiniteConstraint
{
    /// <summary>A threshold with |threshold| ≤ Met asks whether the spec is met; any other asks about its slack or its miss.</summary>
    private const double Met = 1e-6;

    private readonly List<Piece> pieces = [];
    private readonly List<(int[] Group, int Condition)> conditions = [];
    private Complex[]? seen;
    private double seenLimit;

    protected Complex[] Poles => model.Poles;

    protected Setting Limit { get; } = limit;

    public override ReadOnlySpan<Piece> Evaluate()
    {
        if (seen != Poles || seenLimit != Limit.At())
        {
            (seen, seenLimit) = (Poles, Limit.At());
            pieces.Clear();
            conditions.Clear();
            Choose();
            if (Array.Exists(Poles, Complex.IsNaN))
            {
                pieces.Add(new(0, double.NaN));
            }
        }

        return System.Runtime.InteropServices.CollectionsMarshal.AsSpan(pieces);
    }

    public override void Differentiate(int piece, bool secondOrder, Jet jet)
    {
        jet.Value = Evaluate()[piece].Value;
        var (group, condition) = conditions[piece];
        for (var pass = 0; pass < model.Tape.Passes; pass++)
        {
            model.Tape.AddGradient(pass, Excess(Array.ConvertAll(group, i => model.Differentiate(i, pass)), condition, seenLimit), jet.Gradient);
        }

        Limit.AddGradient(ExcessPerLimit(piece), jet.Gradient);
    }

    /// <summary>Whether the spec is met is decided on the poles themselves, whatever the pieces say.</summary>
    public override Verdict Verify(double tolerance, CancellationToken cancellation) => Math.Abs(tolerance) > Met
        ? base.Verify(tolerance, cancellation)
        : new(Array.TrueForAll(Poles, pole => Excess([pole], 0, Limit.At()).Value <= tolerance), Evidence.Proved, []);

    /// <summary>The worst pole in the user's terms.</summary>
    public Reading Read(Piece piece)
    {
        Evaluate();
        var worst = Poles.Length == 0 ? Complex.NaN : Poles.MaxBy(pole => Excess([pole], 0, seenLimit).Value);
        var nearest = Enumerable.Range(0, conditions.Count).DefaultIfEmpty(-1).MinBy(i => i < 0 ? 0 : Math.Abs(pieces[i].Place - piece.Place));
        var (value, unit, side) = Measure(worst);
        var slope = nearest < 0 ? 0 : ExcessPerLimit(nearest);
        return new(value, seenLimit, unit, slope * side > 0 ? slope : side * double.Epsilon, Complex.Abs(worst), "rad/s");
    }

    /// <summary>Calls <see cref="Add"/> for each piece.</summary>
    protected abstract void Choose();

    /// <summary>One of a group's conditions. For a single pole it is that pole's relative miss.</summary>
    protected abstract Dual Excess(ComplexDual[] group, int condition, Dual limit);

    /// <summary>What a pole achieves, its unit, and 1 if the limit is a lower bound on that or else -1.</summary>
    protected abstract (double Value, string Unit, int Side) Measure(Complex pole);

    protected void Add(double place, int[] group, int condition = 0)
    {
        conditions.Add((group, condition));
        pieces.Add(new(place, Excess(Array.ConvertAll(group, i => (ComplexDual)Poles[i]), condition, seenLimit).Value));
    }

    /// <summary>
    /// Adds a piece for one pole of a conjugate pair, unless it is nearer to another pole than to the edge: its derivative would then be
    /// huge, and would hold the step back to no purpose.
    /// </summary>
    protected void AddSingle(int pole, Func<Complex, double> distanceToEdge)
    {
        var (s, room) = (Poles[pole], distanceToEdge(Poles[pole]));
        var isCrowded = false;
        for (var other = 0; other < Poles.Length; other++)
        {
            isCrowded |= other != pole && 4 * Complex.Abs(Poles[other] - s) < room && (s.Imaginary == 0 || Poles[other] != Complex.Conjugate(s));
        }

        if (s.Imaginary >= 0 && !isCrowded)
        {
            Add(Complex.Abs(s), [pole]);
        }
    }

    private double ExcessPerLimit(int piece) =>
        Excess(Array.ConvertAll(conditions[piece].Group, i => (ComplexDual)Poles[i]), conditions[piece].Condition, Dual.Parameter(seenLimit, 0)).Derivative(0);
}
