namespace Sqp.Solving;

/// <summary>
/// Whether a multiplier means anything. Beside a point where a constraint's gradient vanishes, or where several become dependent, ever
/// larger multipliers meet the Kuhn-Tucker conditions to any tolerance, minimum or not. It shows as a gradient that would be quite
/// another where the constraints hold exactly. At a regular point that change falls with the distance; for gᵏ it stays at (k - 1)/k.
/// </summary>
internal static class Regularity
{
    /// <summary>On the way to where the constraints hold exactly, a force may change by this share.</summary>
    private const double MostChange = 1e-3;

    /// <summary>A constraint that evaluates to 0 may be off by this · its terms.</summary>
    private const double Rounding = 1e-16;

    /// <summary>A steady force between these multiples of the objective's size pins its multiplier.</summary>
    private const double LeastPin = 1e-6, MostPin = 2;

    /// <summary>Tests one constraint. Every argument is a change of the objective over a move of the variables by their sizes.</summary>
    /// <param name="forces">|λ ∂c/∂xⱼ|.</param>
    /// <param name="bends">Σₖ |λ ∂²c/∂xⱼ∂xₖ|.</param>
    /// <param name="gap">|λ c|.</param>
    /// <param name="totalGap">The sum of the gaps of all constraints and bounds.</param>
    /// <param name="objectiveSize">What the forces balance together. One that is larger is mostly cancelled by another.</param>
    public static bool Holds(ReadOnlySpan<double> forces, ReadOnlySpan<double> bends, double gap, double totalGap, double objectiveSize)
    {
        var (force, bend) = (0.0, 0.0);
        for (var j = 0; j < forces.Length; j++)
        {
            (force, bend) = (force + forces[j], bend + bends[j]);
        }

        var netForce = Math.Min(force, objectiveSize);
        var distance = Math.Max(gap / force, totalGap / objectiveSize) + Rounding * (force + bend) / netForce;
        var holds = bend * distance <= MostChange * netForce;

        // However sharply the rest bends, one steady slope bounds the multiplier, as that of the level in a minimax problem does.
        for (var j = 0; j < forces.Length && !holds; j++)
        {
            holds = forces[j] >= LeastPin * objectiveSize && forces[j] <= MostPin * objectiveSize
                && bends[j] * distance <= MostChange * forces[j];
        }

        return holds;
    }
}
