namespace Sqp.Problems;

/// <summary>
/// Minimise a problem's largest weighted violation: the least t ≥ 0 with c(x) ≤ unit · t for each constraint, and -c(x) too for an
/// equality. The variables are the problem's and then t.
/// </summary>
internal sealed class ViolationProblem : SmoothProblem
{
    private readonly SmoothProblem source;
    private readonly (int Function, double Weight)[] sides;
    private readonly double[] sourceValues, sourceGradients, sourceWeights, sourceHessian;
    private readonly int n;

    private ViolationProblem(SmoothProblem source, (int Function, double Weight)[] sides)
        : base([.. source.Variables, new("violation", min: 0)], new RowKind[sides.Length])
    {
        (this.source, this.sides, n) = (source, sides, source.Variables.Length);
        (sourceValues, sourceWeights) = (new double[source.Rows.Length + 1], new double[source.Rows.Length + 1]);
        (sourceGradients, sourceHessian) = (new double[sourceValues.Length * n], new double[n * n]);
    }

    public override bool HasHessian => source.HasHessian;

    /// <param name="source">The problem whose constraints count.</param>
    /// <param name="unitOf">The unit of each of its functions, by index.</param>
    public static ViolationProblem Of(SmoothProblem source, Func<int, double> unitOf) => new(source,
    [
        .. Enumerable.Range(1, source.Rows.Length).Select(i => (i, 1 / unitOf(i))),
        .. Enumerable.Range(1, source.Rows.Length).Where(i => source.Rows[i - 1].IsEquality).Select(i => (i, -1 / unitOf(i))),
    ]);

    /// <summary>The least t at a point where the source's functions have these values.</summary>
    public double Largest(double[] values) => Math.Max(0, sides.Max(side => side.Weight * values[side.Function]));

    public override bool HasGradient(int function) => function == 0 || source.HasGradient(sides[function - 1].Function);

    public override bool Evaluate(ReadOnlySpan<double> x, Span<double> values)
    {
        var isDefined = source.Evaluate(x[..n], sourceValues) && double.IsFinite(sourceValues[0]);
        values[0] = x[n];
        for (var k = 0; k < sides.Length; k++)
        {
            values[k + 1] = sides[k].Weight * sourceValues[sides[k].Function] - x[n];
        }

        return isDefined;
    }

    public override void Differentiate(ReadOnlySpan<double> x, Span<double> gradients)
    {
        Array.Clear(sourceGradients);
        source.Differentiate(x[..n], sourceGradients);

        // The run goes on from here with the source's objective, so that must have a gradient too.
        gradients[n] = double.IsFinite(Dense.MaxNorm(sourceGradients.AsSpan(0, n))) ? 1 : double.NaN;
        for (var k = 0; k < sides.Length; k++)
        {
            var row = gradients.Slice((k + 1) * (n + 1), n + 1);
            Dense.AddScaled(row[..n], sides[k].Weight, sourceGradients.AsSpan(sides[k].Function * n, n));
            row[n] = -1;
        }
    }

    public override void AddHessian(ReadOnlySpan<double> x, ReadOnlySpan<double> weights, Span<double> hessian)
    {
        Array.Clear(sourceWeights);
        Array.Clear(sourceHessian);
        for (var k = 0; k < sides.Length; k++)
        {
            sourceWeights[sides[k].Function] += sides[k].Weight * weights[k + 1];
        }

        source.AddHessian(x[..n], sourceWeights, sourceHessian);
        for (var j = 0; j < n; j++)
        {
            sourceHessian.AsSpan(j * n, n).CopyTo(hessian[(j * (n + 1))..]);
        }
    }
}
