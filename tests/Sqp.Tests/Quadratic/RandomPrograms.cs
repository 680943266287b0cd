using Sqp.Quadratic;

namespace Sqp.Tests.Quadratic;

public enum Curvature
{
    None,
    Definite,
    Singular,
    Indefinite,
}

public enum Rows
{
    Generic,

    /// <summary>Small whole numbers, with many rows through one vertex, repeated rows and zero rows.</summary>
    Degenerate,
    NearlyParallel,
    BadlyScaled,
    Elastic,
}

/// <summary>Seeded programs that are feasible and bounded by construction.</summary>
internal static class RandomPrograms
{
    public static void Fill(QuadraticProgram program, Random random, Curvature curvature, Rows rows, int n, int m)
    {
        double Draw() => rows == Rows.Degenerate ? random.Next(-2, 3) : 2 * random.NextDouble() - 1;
        program.Reset(n);
        var feasible = new double[n];
        for (var j = 0; j < n; j++)
        {
            (feasible[j], program.Gradient[j]) = (Draw(), 3 * Draw());
            if (curvature != Curvature.Definite || random.Next(2) == 0)
            {
                (program.Lower[j], program.Upper[j]) = (feasible[j] - random.Next(4), feasible[j] + random.Next(4));
            }
        }

        var rank = curvature switch { Curvature.None => 0, Curvature.Singular => n / 2, _ => n + 2 };
        for (var term = 0; term < rank; term++)
        {
            var v = feasible.Select(_ => Draw()).ToArray();
            var sign = curvature == Curvature.Indefinite && random.Next(2) == 0 ? -1 : 1;
            for (var i = 0; i < n; i++)
            {
                Dense.AddScaled(program.Hessian.Slice(i * n, n), sign * v[i], v);
                program.Hessian[i * n + i] += curvature == Curvature.Definite ? 1e-3 : 0;
            }
        }

        var row = new double[n];
        for (var i = 0; i < m; i++)
        {
            var spread = rows == Rows.NearlyParallel && i % 6 != 0 ? Math.Pow(10, -random.Next(2, 16)) : 0;
            var scale = rows == Rows.BadlyScaled ? Math.Pow(10, random.Next(-9, 10)) : 1;
            row = [.. row.Select(entry => spread > 0 ? entry + spread * Draw() : scale * Draw())];
            var isElastic = rows == Rows.Elastic && random.Next(4) > 0;
            var centre = Dense.Dot(row, feasible) + (isElastic ? 3 * Draw() : 0);
            var room = random.Next(2) * scale * Math.Abs(Draw());
            var (lower, upper) = random.Next(12) switch
            {
                0 => (centre, centre),
                1 => (centre - room, centre + scale),
                < 5 when rows != Rows.NearlyParallel => (centre - room, double.PositiveInfinity),
                _ => (double.NegativeInfinity, centre + room),
            };
            row.CopyTo(program.AddRow(lower, upper, isElastic ? 5 * random.NextDouble() : double.PositiveInfinity));
        }
    }
}
