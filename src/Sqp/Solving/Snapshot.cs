namespace Sqp.Solving;

/// <summary>A point with the verdict on it, all in the problem's own units, kept while the run moves on.</summary>
internal sealed class Snapshot(ScaledProblem problem)
{
    public double[] X { get; } = [.. problem.Source.Variables.Select(variable => Math.Clamp(variable.Start, variable.Min, variable.Max))];

    /// <summary>The objective and then the constraints; NaN while nothing has been taken.</summary>
    public double[] Values { get; } = [.. Enumerable.Repeat(double.NaN, problem.M + 1)];

    public double[] Multipliers { get; } = new double[problem.M];

    public double[] BoundMultipliers { get; } = new double[problem.N];

    public KktResiduals Residuals { get; private set; } = new(double.NaN, double.NaN, double.NaN);

    public bool IsFeasible { get; private set; }

    public bool IsBetterThan(Snapshot other) =>
        IsFeasible != other.IsFeasible ? IsFeasible
        : IsFeasible ? Values[0] <= other.Values[0]
        : !(Residuals.Violation > other.Residuals.Violation);

    /// <summary>Takes the current point, just measured.</summary>
    public void Take(OptimalityTest test)
    {
        problem.Current.X.CopyTo(X, 0);
        problem.Current.Values.CopyTo(Values, 0);
        (Residuals, IsFeasible) = (test.Residuals, test.IsFeasible);
        var units = problem.Scaling.Functions;
        for (var i = 0; i < problem.M; i++)
        {
            Multipliers[i] = test.Multipliers[i] * units[0] / units[i + 1];
        }

        for (var j = 0; j < problem.N; j++)
        {
            BoundMultipliers[j] = test.BoundMultipliers[j] * units[0] / problem.Scaling.Variables[j];
        }
    }

    /// <summary>Takes a point that has values but no gradients, if there is nothing better.</summary>
    public void TakeValuesIfEmpty(Point point)
    {
        if (double.IsNaN(Values[0]))
        {
            point.X.CopyTo(X, 0);
            point.Values.CopyTo(Values, 0);
            var violation = Enumerable.Range(0, problem.M).Select(i => problem.Excess(i, Values[i + 1])).DefaultIfEmpty().Max();
            (Residuals, IsFeasible) = (Residuals with { Violation = violation }, violation == 0);
        }
    }
}
