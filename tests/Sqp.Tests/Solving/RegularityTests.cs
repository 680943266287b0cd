using static Sqp.Tests.Catalogue;

namespace Sqp.Tests.Solving;

public class RegularityTests
{
    /// <summary>The constraint bends 1e9 times more than it slopes, but its slope in the level b keeps the multiplier at 1.</summary>
    [Fact]
    public void ASharpMinimaxOptimumHasItsMultiplier()
    {
        var result = new Case(Free(1.0001, 20), "b", ["1 + 1e9(a - 1)^2 <= b"]).Build().Solve();

        Assert.Equal(Status.Optimal, result.Status);
        Assert.Equal(1, result.Multipliers[0], 1e-7);
    }
}
