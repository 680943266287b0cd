using System.Numerics;
using ControlDesign.Numerics;

namespace ControlDesign.Tests.Numerics;

public class PolynomialRootsTests
{
    [Fact]
    public void RootsAtTheOriginAreExactAndLeadingZerosAreDropped() =>
        Assert.Equal([0, 0, -2], PolynomialRoots.Of([0, 0, 2, 1, 0]));

    [Fact]
    public void CoefficientsThatAreNotFiniteGiveNaN() =>
        Assert.All(PolynomialRoots.Of([1, double.NaN, 3, 4, 1]), root => Assert.True(Complex.IsNaN(root)));

    [Fact]
    public void RootsOfUnityDoNotStallTheIteration() =>
        Assert.All(PolynomialRoots.Of([-1, 0, 0, 0, 0, 0, 1]), root => Assert.True(Complex.Abs(Complex.Pow(root, 6) - 1) < 1e-13));

    [Fact]
    public void RootsSpreadOverTenDecadesKeepTheirRelativeAccuracy()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 300; trial++)
        {
            var (roots, polynomial) = (new List<Complex>(), new MathNet.Numerics.Polynomial(1.0));
            for (var size = Math.Pow(10, -5 * random.NextDouble()); size < 1e5; size *= 3 + 100 * random.NextDouble())
            {
                var root = Complex.FromPolarCoordinates(size, 0.2 + 2.7 * random.NextDouble());
                var isReal = random.Next(2) == 0;
                roots.AddRange(isReal ? [-size] : [root, Complex.Conjugate(root)]);
                polynomial *= isReal ? new MathNet.Numerics.Polynomial(size, 1) : new(size * size, -2 * root.Real, 1);
            }

            var found = PolynomialRoots.Of(polynomial.Coefficients);
            Assert.All(roots, root => Assert.InRange(found.Min(other => Complex.Abs(other / root - 1)), 0, 1e-9));
        }
    }
}
