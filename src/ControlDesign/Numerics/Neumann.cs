namespace ControlDesign.Numerics;

/// <summary>The Neumann series of a matrix with no negative entry, by which an error that feeds on itself is bounded.</summary>
internal static class Neumann
{
    /// <summary>Replaces M by I + M + M² + …; false if that diverges, which is when a pivot of I - M is not positive.</summary>
    public static bool TrySum(double[,] m)
    {
        var size = m.GetLength(0);
        for (var k = 0; k < size; k++)
        {
            if (!(m[k, k] < 1 - 1e-9))
            {
                return false;
            }

            var loop = 1 / (1 - m[k, k]);
            for (var at = 0; at < m.Length; at++)
            {
                m[at / size, at % size] += at / size != k && at % size != k ? m[at / size, k] * loop * m[k, at % size] : 0;
            }

            for (var i = 0; i < size; i++)
            {
                (m[i, k], m[k, i]) = (m[i, k] * loop, m[k, i] * loop);
            }
        }

        for (var k = 0; k < size; k++)
        {
            m[k, k]++;
        }

        return true;
    }
}
