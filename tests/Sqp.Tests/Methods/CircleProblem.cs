namespace Sqp.Tests.Methods;

/// <summary>
/// Minimise (a - 2)² + 2 (b - 1.5)² on the circle a² + b² = 1, with its derivatives written out in a run's units. With two variables,
/// one equality and a diagonal Hessian, each paper's subproblem has a closed form, so nothing here uses the library's solvers.
/// </summary>
internal sealed class CircleProblem
{
    private readonly BareRun run;
    private readonly Pair unit;
    private readonly double objectiveUnit, constraintUnit;

    public CircleProblem(SqpMethod method, double a, double b)
    {
        run = new(new Case(Catalogue.Free(a, b), "(a - 2)^2 + 2(b - 1.5)^2", ["a^2 + b^2 == 1"]).Build(), method);
        unit = new(run.Units.Variables[0], run.Units.Variables[1]);
        (objectiveUnit, constraintUnit) = (run.Units.Functions[0], run.Units.Functions[1]);
        Start = new Pair(a, b) / unit;
    }

    public Pair Start { get; }

    /// <summary>Every method's first multiplier is that of a step of unit curvature.</summary>
    public double FirstMultiplier => Multiplier(Start, new(1, 1), G(Start));

    public double F(Pair x) => (Math.Pow((x * unit).A - 2, 2) + 2 * Math.Pow((x * unit).B - 1.5, 2)) / objectiveUnit;

    public double G(Pair x) => ((x * unit).Dot(x * unit) - 1) / constraintUnit;

    public Pair GradF(Pair x) => 1 / objectiveUnit * (new Pair(2, 4) * (x * unit - new Pair(2, 1.5)) * unit);

    public Pair GradG(Pair x) => 2 / constraintUnit * (x * unit * unit);

    /// <summary>The diagonal of the Lagrangian's Hessian.</summary>
    public Pair Hessian(double multiplier) =>
        (1 / objectiveUnit * new Pair(2, 4) + multiplier / constraintUnit * new Pair(2, 2)) * unit * unit;

    /// <summary>The minimiser of (∇f + λ ∇g)·d + ½ d·Hd.</summary>
    public Pair Step(Pair x, Pair hessian, double multiplier) => -1 * ((GradF(x) + multiplier * GradG(x)) / hessian);

    /// <summary>The λ at which that step lowers the linearised g by a given amount.</summary>
    public double Multiplier(Pair x, Pair hessian, double fall) =>
        (fall - GradG(x).Dot(GradF(x) / hessian)) / GradG(x).Dot(GradG(x) / hessian);

    /// <summary>The shortest v with g(x + d) + ∇g(x)·v = 0.</summary>
    public Pair Restoration(Pair x, Pair d) => -G(x + d) / GradG(x).Dot(GradG(x)) * GradG(x);

    public void AssertIterate(int number, Pair expected, double tolerance = 1e-10)
    {
        Assert.Equal((expected * unit).A, run.Points[number][0], tolerance);
        Assert.Equal((expected * unit).B, run.Points[number][1], tolerance);
    }
}

/// <summary>A vector in the plane. Products and quotients of two are taken entry by entry.</summary>
internal readonly record struct Pair(double A, double B)
{
    public double Max => Math.Max(Math.Abs(A), Math.Abs(B));

    public static Pair operator +(Pair p, Pair q) => new(p.A + q.A, p.B + q.B);

    public static Pair operator -(Pair p, Pair q) => new(p.A - q.A, p.B - q.B);

    public static Pair operator *(Pair p, Pair q) => new(p.A * q.A, p.B * q.B);

    public static Pair operator /(Pair p, Pair q) => new(p.A / q.A, p.B / q.B);

    public static Pair operator *(double factor, Pair p) => new(factor * p.A, factor * p.B);

    public double Dot(Pair other) => A * other.A + B * other.B;
}
