using SemiInfinite.Model;
using SemiInfinite.Solving;
using SemiInfinite.Tracking;
using Sqp;
using Sqp.Problems;
using RowKind = Sqp.Problems.RowKind;

namespace SemiInfinite.Grids;

/// <summary>A model as a finite problem: each interval is sampled at fixed places, and each piece is a row.</summary>
internal sealed class GridProblem : SmoothProblem
{
    /// <summary>The value of a row whose piece has gone, or whose φ is negative infinity.</summary>
    private const double Absent = -1e3;

    /// <summary>A variable's unit is at least this · its scale at 0.</summary>
    private const double LeastShare = 0.01;

    private readonly SolverRun run;
    private readonly Site[] sites;
    private readonly Jet jet;

    private GridProblem(SolverRun run, Site[] sites, double[] start)
        : base([.. run.Model.Variables.Select((variable, i) => new Variable(variable.Name, start[i], variable.Min, variable.Max))],
            Array.ConvertAll(sites, site => new RowKind(site.Of(run) is FiniteConstraint { IsEquality: true })))
    {
        (this.run, this.sites, jet, Latest) = (run, sites, new(run.Size), [.. start]);
        var firstRows = Enumerable.Range(1, sites.Length).DistinctBy(function => sites[function - 1].Constraint);
        HasHessian = firstRows.Append(0).All(function => !Fill(function, secondOrder: true) || jet.HasHessian);
    }

    public override bool HasHessian { get; }

    /// <summary>The point last differentiated, which is the iterate whenever a method reports a step.</summary>
    public double[] Latest { get; }

    /// <summary>Samples a model, which must be at the start.</summary>
    public static GridProblem Of(SolverRun run, Grid grid, double[] start)
    {
        var sites = new List<Site>();
        foreach (var (j, constraint) in run.Model.Constraints.Index())
        {
            if (constraint is FunctionalConstraint)
            {
                sites.AddRange(grid.PlacesOf(j).Select(place => new Site(j, place)));
            }
            else
            {
                var count = Math.Max(1, ((FiniteConstraint)constraint).Evaluate().Length);
                sites.AddRange(Enumerable.Range(0, count).Select(piece => new Site(j, 0) { Rank = piece, IsLast = piece == count - 1 }));
            }
        }

        return new(run, [.. sites], start);
    }

    /// <summary>
    /// A round may start with a variable at 1e-17, and a slack row may be very steep in one, as a log magnitude is in the gain at
    /// infinite frequency. Either would give it a unit in which it neither moves nor counts in the optimality test.
    /// </summary>
    public override double LeastUnit(int variable) =>
        LeastShare * (run.Model.Scale(variable, 0) is > 0 and < double.PositiveInfinity and var scale
            ? scale
            : SemiInfiniteModel.DefaultScale(run.Model.Variables[variable], 0));

    public override bool Evaluate(ReadOnlySpan<double> x, Span<double> values)
    {
        if (!run.Revisit(x))
        {
            return false;
        }

        values[0] = run.Model.Objective;
        for (var i = 0; i < sites.Length; i++)
        {
            var value = sites[i].Of(run) is FunctionalConstraint functional
                ? functional.Sample(sites[i].Place).Value : Locate(ref sites[i]) + run.Surveyor.MarginOf(sites[i].Constraint);
            sites[i].IsAbsent = double.IsNegativeInfinity(value);
            values[i + 1] = sites[i].IsAbsent ? Absent : value;
        }

        return true;
    }

    public override void Differentiate(ReadOnlySpan<double> x, Span<double> gradients)
    {
        x.CopyTo(Latest);
        for (var function = 0; function <= sites.Length; function++)
        {
            if (Fill(function, secondOrder: false))
            {
                jet.Gradient.CopyTo(gradients[(function * x.Length)..]);
            }
        }
    }

    public override void AddHessian(ReadOnlySpan<double> x, ReadOnlySpan<double> weights, Span<double> hessian)
    {
        for (var function = 0; function <= sites.Length; function++)
        {
            if (weights[function] != 0 && Fill(function, secondOrder: true) && jet.HasHessian)
            {
                Dense.AddScaled(hessian, weights[function], jet.Hessian);
            }
        }
    }

    public List<ActiveRow> ActivePoints(IEnumerable<double> multipliers) =>
        [.. sites.Zip(multipliers, (site, multiplier) => new ActiveRow(site.Constraint, new(site.Place, multiplier)))
            .Where(active => active.Point.Multiplier != 0)];

    /// <summary>
    /// Finds a row's piece at the current point. Where there are more pieces than rows, the last row takes the worst of the rest.
    /// </summary>
    private double Locate(ref Site site)
    {
        var pieces = ((FiniteConstraint)site.Of(run)).Evaluate();
        site.Piece = site.Rank;
        for (var i = site.Rank + 1; site.IsLast && i < pieces.Length; i++)
        {
            site.Piece = pieces[i].Value > pieces[site.Piece].Value ? i : site.Piece;
        }

        (site.Place, var value) = site.Piece < pieces.Length ? pieces[site.Piece] : new(0, double.NegativeInfinity);
        return value;
    }

    /// <summary>Differentiates the objective (function 0) or a row into the jet; false for a row that is absent.</summary>
    private bool Fill(int function, bool secondOrder)
    {
        jet.Clear();
        if (function == 0)
        {
            run.Model.DifferentiateObjective(jet);
            return true;
        }

        ref var site = ref sites[function - 1];
        switch (site.Of(run))
        {
            case FunctionalConstraint functional when !site.IsAbsent:
                functional.Differentiate(site.Place, secondOrder, jet);
                return true;
            case FiniteConstraint finite when !double.IsNegativeInfinity(Locate(ref site)):
                finite.Differentiate(site.Piece, secondOrder, jet);
                return true;
            default:
                return false;
        }
    }

    /// <summary>What one row samples.</summary>
    private record struct Site(int Constraint, double Place)
    {
        public int Rank { get; init; }

        public bool IsLast { get; init; }

        public int Piece { get; set; }

        public bool IsAbsent { get; set; }

        public readonly Constraint Of(SolverRun run) => run.Model.Constraints[Constraint];
    }
}
