using System.Collections.Immutable;
using static System.FormattableString;

namespace Sqp.Problems;

/// <summary>Holds a problem's gradients against finite differences of two step lengths, whose gap estimates their own error.</summary>
internal static class DerivativeChecker
{
    public static ImmutableArray<DerivativeMismatch> Check(SmoothProblem problem, double tolerance)
    {
        if (!(tolerance >= 0))
        {
            throw new InputException(Invariant($"the tolerance is {tolerance}, and must not be negative"));
        }

        var evaluator = new Evaluator(problem, new(new()));
        var x = problem.Variables.Select(variable => Math.Clamp(variable.Start, variable.Min, variable.Max)).ToArray();
        var count = problem.Rows.Length + 1;
        double[] values = new double[count], fine = new double[count], coarse = new double[count], given = new double[count * x.Length];
        Require(evaluator.TryEvaluate(x, values));
        problem.Differentiate(x, given);

        var mismatches = ImmutableArray.CreateBuilder<DerivativeMismatch>();
        foreach (var (j, variable) in problem.Variables.Index().Where(entry => entry.Item.Min < entry.Item.Max))
        {
            var step = Evaluator.DifferenceStep * Math.Min(x[j] == 0 ? 1 : Math.Abs(x[j]), variable.Max - variable.Min);
            Require(evaluator.TryDifference(x, values, j, step, fine) && evaluator.TryDifference(x, values, j, 4 * step, coarse));
            for (var i = 0; i < count; i++)
            {
                var (entry, sign) = (given[i * x.Length + j], i == 0 ? problem.ObjectiveSign : 1);
                var ownError = Math.Abs(fine[i] - coarse[i]) + 1e-14 * Math.Abs(values[i]) / step;
                if (problem.HasGradient(i) && !(Math.Abs(entry - fine[i]) <= tolerance * Math.Abs(fine[i]) + ownError))
                {
                    mismatches.Add(new(i == 0 ? null : i - 1, variable, sign * entry, sign * fine[i]));
                }
            }
        }

        return mismatches.ToImmutable();
    }

    private static void Require(bool isDefined)
    {
        if (!isDefined)
        {
            throw new InputException("the problem is undefined at its start", "check the derivatives from another start");
        }
    }
}
