using ControlDesign.Reports.Drawing;

namespace ControlDesign.Reports.Tests;

public class AxisTests
{
    [Fact]
    public void EveryCurveReachesTheEndsOfItsAxis()
    {
        var result = DesignFile.Parse("""
            [plant]
            tf = "1/((tau*s + 1)*(0.1*s + 1))"
            vary = { tau = [0.02, 1, 30] }
            [controller]
            tf = "kp + ki/s"
            [parameters]
            kp = { start = 3, min = 0 }
            ki = { start = 2, min = 0 }
            [objective]
            maximize = "ki"
            [[spec]]
            type = "gain"
            of = "S"
            max = 1.3
            [[spec]]
            type = "step"
            of = "T"
            overshoot = 20
            """).Tune();
        var figures = result.Specs.SelectMany(result.Draw).Concat(result.DrawLoop()).Where(figure => !figure.IsComplexPlane).ToList();
        Assert.Equal(3, figures.Count(figure => figure.X.Unit == "s"));
        Assert.All(figures, figure =>
        {
            var (x, _) = Framing.Of(figure, Chart.Area.Width, Chart.Area.Height);
            Assert.All(figure.Curves, curve => Assert.InRange(x.Pixel(curve.X[^1]), x.Length - 0.5, double.MaxValue));
            Assert.All(figure.Curves, curve => Assert.True(curve.X[0] == 0 || x.Pixel(curve.X[0]) < 0.5));
        });
    }
}
