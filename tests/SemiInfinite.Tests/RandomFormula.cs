using Sqp;
using Sqp.Expressions;

namespace SemiInfinite.Tests;

internal static class RandomFormula
{
    private static readonly double[] Exponents = [2, 3, 4, 7, -1, -2, 0.5, 2.5, -1.5];

    /// <summary>A random expression in which any operation may appear, so that it is often undefined in places.</summary>
    public static Expression Of(Random random, int depth, params Variable[] variables)
    {
        if (depth == 0)
        {
            return random.Next(3) == 0 ? 4 * random.NextDouble() - 2 : variables[random.Next(variables.Length)];
        }

        var last = random.Next(2) == 0 ? Operation.Divide : Operation.Erf;
        var operation = (Operation)random.Next((int)Operation.Add, (int)last + 1);
        var left = Of(random, depth - 1, variables);
        return operation switch
        {
            Operation.Power => left.Pow(Exponents[random.Next(Exponents.Length)]),
            <= Operation.Divide => Expression.Apply(operation, left, Of(random, random.Next(depth), variables)),
            _ => Expression.Apply(operation, left),
        };
    }
}
