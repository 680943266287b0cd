using ControlDesign.Numerics;
using SemiInfinite.Model;

namespace ControlDesign.Tuning;

/// <summary>Turns φ ≤ 0 into φ ≤ a level that is one of the solver's variables: a slack, or the log of a norm.</summary>
internal static class RaisedConstraint
{
    public static Constraint Of(Constraint inner, OperatingPoint point, int variable) =>
        inner is FunctionalConstraint functional
            ? new Functional(functional, new(point, variable))
            : new Finite((FiniteConstraint)inner, new(point, variable));

    private sealed record Level(OperatingPoint Point, int Variable)
    {
        public double Value => Point.Values[Variable];

        public void Subtract(Jet jet) => (jet.Value, jet.Gradient[Variable]) = (jet.Value - Value, -1);
    }

    private sealed class Functional(FunctionalConstraint inner, Level level) : FunctionalConstraint
    {
        private readonly List<Jet> branches = [];
        private double[] excesses = [];

        public override ReadOnlySpan<double> Mesh => inner.Mesh;

        public override bool IsDiscrete => inner.IsDiscrete;

        public override ReadOnlySpan<double> Sweep()
        {
            var values = inner.Sweep();
            excesses = excesses.Length < values.Length ? new double[values.Length + values.Length / 2] : excesses;
            for (var (i, by) = (0, level.Value); i < values.Length; i++)
            {
                excesses[i] = values[i] - by;
            }

            return excesses.AsSpan(0, values.Length);
        }

        public override IndexSample Sample(double place)
        {
            var sample = inner.Sample(place);
            return sample with { Value = sample.Value - level.Value };
        }

        public override void Differentiate(double place, bool secondOrder, Jet jet)
        {
            inner.Differentiate(place, secondOrder, jet);
            level.Subtract(jet);
        }

        public override void DifferentiateBranches(double place, Func<Jet> nextJet)
        {
            branches.Clear();
            inner.DifferentiateBranches(place, () =>
            {
                branches.Add(nextJet());
                return branches[^1];
            });
            branches.ForEach(level.Subtract);
        }

        public override void Insert(double place) => inner.Insert(place);

        public override bool Refine() => inner.Refine();

        public override Verdict Verify(double tolerance, CancellationToken cancellation) =>
            inner.Verify(level.Value + tolerance, cancellation);
    }

    private sealed class Finite(FiniteConstraint inner, Level level) : FiniteConstraint
    {
        private Piece[] pieces = [];

        public override ReadOnlySpan<Piece> Evaluate()
        {
            var values = inner.Evaluate();
            pieces = pieces.Length < values.Length ? new Piece[2 * values.Length] : pieces;
            for (var i = 0; i < values.Length; i++)
            {
                pieces[i] = values[i] with { Value = values[i].Value - level.Value };
            }

            return pieces.AsSpan(0, values.Length);
        }

        public override void Differentiate(int piece, bool secondOrder, Jet jet)
        {
            inner.Differentiate(piece, secondOrder, jet);
            level.Subtract(jet);
        }

        public override Verdict Verify(double tolerance, CancellationToken cancellation) =>
            inner.Verify(level.Value + tolerance, cancellation);
    }
}
