using ControlDesign.Tuning;

namespace ControlDesign.Tests.Tuning;

public class SharedControllerTests
{
    [Fact]
    public void StabilityRoundSeveralPlantsIsProvedOfTheLatestGainAlone()
    {
        // k·exp(-θs)/s is stable for 0 < kθ < π/2. The delays leave the count of roots with no eigenvalues to correct it.
        var gain = new Parameter("k", 0.1);
        var design = new Design(new FeedbackLoop([Tf.Delay(0.5) / Tf.S, Tf.Delay(1) / Tf.S], gain));
        var compiled = new CompiledDesign(design, design.Starts);

        foreach (var k in (double[])[0.1, 1.6, 1.55, 3.2, 1, -0.1])
        {
            compiled.Point.MoveTo([k]);
            Assert.Equal(k is > 0 and < Math.PI / 2, compiled.ConfirmStability().Verdict.Holds);
        }
    }
}
