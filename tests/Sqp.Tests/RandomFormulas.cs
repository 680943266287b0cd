using Sqp.Expressions;

namespace Sqp.Tests;

/// <summary>Seeded formulas of two variables, with every operation and all their poles, corners and domains.</summary>
internal static class RandomFormulas
{
    public static Variable X { get; } = new("x", 0.4, min: -2);

    public static Variable Y { get; } = new("y", 0.7);

    public static string[] Functions { get; } = [.. ExpressionBinder.FunctionNames];

    public static Expression Draw(Random random, int depth) => (depth == 0 ? random.Next(3) : random.Next(2, 11)) switch
    {
        0 => X,
        1 => Y,
        2 => random.Next(-30, 31) / 8.0 + 0.05,
        3 => Draw(random, depth - 1) + Draw(random, depth - 1),
        4 => Draw(random, depth - 1) - Draw(random, depth - 1),
        5 => Draw(random, depth - 1) * Draw(random, depth - 1),
        6 => Draw(random, depth - 1) / Draw(random, depth - 1),
        7 => -Draw(random, depth - 1),
        8 => Draw(random, depth - 1).Pow(random.Next(2) == 0 ? random.Next(-3, 4) : Draw(random, depth - 1)),
        _ => ExpressionBinder.Call(Functions[random.Next(Functions.Length)], Draw(random, depth - 1)),
    };
}
