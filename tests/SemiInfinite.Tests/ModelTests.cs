using SemiInfinite.Formulas;
using SemiInfinite.Model;
using SemiInfinite.Tracking;
using Sqp;
using static SemiInfinite.Tests.Catalogue;

namespace SemiInfinite.Tests;

/// <summary>The parts of the model contract that problems made of expressions do not use.</summary>
public class ModelTests
{
    [Fact]
    public void AVariableMayGrowThroughManyDecadesUpToAWallInTheDomain()
    {
        var inner = Make([1e-6], "-x1", ("-log(1 - x1*sin(t)/1e7) <= 3", 0, 3)).Compile();
        var solution = ModelSolver.Solve(new Wrapped(inner) { Limit = 1e7 }, new());

        Assert.Equal(Status.Optimal, solution.Status);
        Assert.Equal(1e7 * (1 - Math.Exp(-3)), solution.X[0], 0.01);
        Assert.InRange(solution.Evaluations, 1, 40);
    }

    [Fact]
    public void APointThatFailsTheIndependentDomainTestIsNeverReturned()
    {
        var model = new Wrapped(Make([1], "-x1", ("x1*t <= 10", 0, 1)).Compile()) { TrueLimit = 5 };
        var solution = ModelSolver.Solve(model, new());

        Assert.Equal(Status.Feasible, solution.Status);
        Assert.InRange(solution.X[0], 4.99, 5);
    }

    [Fact]
    public void ADiscreteConstraintIsHeldOnlyAtItsSamples()
    {
        var inner = Make([0, 0], "x1 + 2*x2", ("x1*cos(t) + x2*sin(t) <= 1", 0, Math.Tau)).Compile();
        var solution = ModelSolver.Solve(new Wrapped(inner) { IsDiscrete = true }, new());

        // The samples make a regular polygon, and the minimum is at the corner nearest to the objective's direction.
        var turn = Math.Tau / (((FunctionalConstraint)inner.Constraints[0]).Mesh.Length - 1);
        var corner = (Math.Floor(Math.Atan2(-2, -1) / turn) + 0.5) * turn;
        Assert.Equal(Status.Optimal, solution.Status);
        Assert.Equal((Math.Cos(corner) + 2 * Math.Sin(corner)) / Math.Cos(turn / 2), solution.Objective, 1e-9);
    }

    [Fact]
    public void OfManyConstraintsOnlyTheHighestAreDifferentiated()
    {
        var constraints = Enumerable.Range(1, 2000).Select(k => (FormattableString.Invariant($"x1*cos(t) + x2*sin(t) <= {k}"), 0.0, 6.0));
        var model = new Wrapped(Make([0, 0], "x1 + x2", [.. constraints]).Compile());
        var solution = ModelSolver.Solve(model, new());

        Assert.Equal(-Math.Sqrt(2), solution.Objective, 1e-8);
        Assert.InRange(model.Derivatives, 1, 150 * solution.Evaluations);
    }

    [Theory]
    [InlineData("-abs(t - 0.25)", 0.25, false)]
    [InlineData("-abs(t - 0.2511)", 0.2511, false)]
    [InlineData("t", 1, false)]
    [InlineData("-(t - 0.001)^2", 0.001, true)]
    [InlineData("1/(1 + ((t - 0.50001)/1e-5)^2) - t/1000", 0.50001, true)]
    public void APeakIsRefinedToItsTop(string text, double place, bool slides)
    {
        var model = Make([0], "x1", (text + " <= 0", 0, 1)).Compile();
        var survey = new Survey(1);
        new Surveyor(model, 1e-9).Fill(survey);
        var peak = survey.Peaks.MaxBy(peak => peak.Value);

        Assert.Equal(place, peak.Place, 1e-9);
        Assert.Equal(slides, peak.Slides);
    }

    [Fact]
    public void BothMaximizersBesideAKinkAreTracked()
    {
        var model = Make([0], "x1", ("0.004*abs(t - 0.5) - (t - 0.5)^2 + 0.0001*t <= 0", 0, 1)).Compile();
        var survey = new Survey(1);
        new Surveyor(model, 1e-12).Fill(survey);

        Assert.Equal([0.49805, 0.50205], survey.Peaks.Select(peak => Math.Round(peak.Place, 8)).Order());
    }

    [Fact]
    public void APieceIsTightenedUntilItsOwnExactTestPasses()
    {
        var model = new ProblemModel([new("x", 0)], model => new BoundFormula(model, -model.Variables[0]), [model => new Strict(model)]);
        var solution = ModelSolver.Solve(model, new());

        Assert.Equal(Status.Optimal, solution.Status);
        Assert.InRange(solution.X[0], 1 - 1e-6, 1 - 1e-8);
    }

    [Fact]
    public void NoiseOnAPlateauMakesOnePeak()
    {
        var (random, peaks) = (new Random(1), new List<Peak>());
        double[] mesh = [.. Enumerable.Range(0, 100).Select(i => (double)i)];
        double[] values = [double.NegativeInfinity, .. mesh[2..].Select(_ => 1e-13 * random.NextDouble()), double.NegativeInfinity];

        Assert.True(PeakScan.Collect(mesh, values, 1e-11, 0, peaks));
        Assert.Equal(values.Max(), Assert.Single(peaks).Value);
    }

    /// <summary>A problem with a limit on its first variable's domain, of which the quick test may at first know nothing.</summary>
    private sealed class Wrapped : SemiInfiniteModel
    {
        private readonly ProblemModel inner;

        public Wrapped(ProblemModel inner) =>
            (this.inner, Constraints) =
                (inner, [.. inner.Constraints.Select(constraint => new Counted(this, (FunctionalConstraint)constraint))]);

        public double Limit { get; set; } = double.PositiveInfinity;

        public double TrueLimit { get; init; } = double.PositiveInfinity;

        public bool IsDiscrete { get; init; }

        public int Derivatives { get; set; }

        public override List<Variable> Variables => inner.Variables;

        public override List<Constraint> Constraints { get; }

        public override double Objective => inner.Objective;

        public override bool MoveTo(ReadOnlySpan<double> x) => x[0] < Limit && inner.MoveTo(x);

        public override void DifferentiateObjective(Jet jet) => inner.DifferentiateObjective(jet);

        public override bool ConfirmDomain() => inner.X[0] < (Limit = Math.Min(Limit, TrueLimit));
    }

    /// <summary>x ≤ 1, with a test that is a little stricter than its piece.</summary>
    private sealed class Strict(ProblemModel model) : FiniteConstraint
    {
        public override ReadOnlySpan<Piece> Evaluate() => new Piece[] { new(0, model.X[0] - 1) };

        public override void Differentiate(int piece, bool secondOrder, Jet jet) => (jet.Value, jet.Gradient[0]) = (model.X[0] - 1, 1);

        public override Verdict Verify(double tolerance, CancellationToken cancellation) =>
            Verdict.Exactly(model.X[0] <= 1 - 1e-8);
    }

    private sealed class Counted(Wrapped model, FunctionalConstraint inner) : FunctionalConstraint
    {
        public override ReadOnlySpan<double> Mesh => inner.Mesh;

        public override bool IsDiscrete => model.IsDiscrete;

        public override ReadOnlySpan<double> Sweep() => inner.Sweep();

        public override IndexSample Sample(double place) => inner.Sample(place);

        public override void Differentiate(double place, bool secondOrder, Jet jet)
        {
            model.Derivatives++;
            inner.Differentiate(place, secondOrder, jet);
        }

        public override void Insert(double place) => inner.Insert(place);

        public override bool Refine() => inner.Refine();

        public override Verdict Verify(double tolerance, CancellationToken cancellation) =>
            IsDiscrete ? Verification.SampledSearch.Verify(this, tolerance, cancellation) : inner.Verify(tolerance, cancellation);
    }
}
