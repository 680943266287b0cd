using System.Numerics;
using Sqp;

namespace ControlDesign.Tests.Files;

public class ListedSystemTests
{
    private const string Sampled = "sample_time = 0.1\n";

    [Theory]
    [InlineData("", "num = [2, '4k7']\nden = [0, 1, '2*a', 5]\ndelay = '20 ms'", "(2*s + 4700)/(s^2 + 6*s + 5)*exp(-0.02*s)")]
    [InlineData("", "zeros = -2\npoles = ['-1+2j', 0, '-1 - j*2']\ngain = 'a'", "3*(s + 2)/(s*(s^2 + 2*s + 5))")]
    [InlineData("", "poles = ['-a*(1 + i)/2', '-a*(1 - i)/2', '-1 Hz']", "1/((s^2 + 3*s + 4.5)*(s + 2*pi))")]
    [InlineData(Sampled, "num = 1\nden = [1, 1]", "1/(s + 1)")]
    [InlineData(Sampled, "num = [1]\nden = [1, -0.5]\ndiscrete = true\ndelay = '3*Ts'", "1/(z - 0.5)/z^3")]
    public void APlantIsItsFormula(string head, string keys, string formula) =>
        AssertSame($"{head}[constants]\na = 3\n[controller]\ntf = 1\n[plant]\n", keys, formula);

    [Theory]
    [InlineData("", "num = ['k', 'k*q']\nden = [1, 0]", "k*(s + q)/s")]
    [InlineData("", "zeros = ['-k + j*q', '-k - q*j']\npoles = [0, -9]\ngain = 'k'", "k*((s + k)^2 + q^2)/(s*(s + 9))")]
    [InlineData(Sampled, "zeros = ['q']\npoles = [1]\ngain = 'k'", "k*(z - q)/(z - 1)")]
    public void AControllerIsItsFormula(string head, string keys, string formula) =>
        AssertSame($"{head}[parameters]\nk = 2\nq = 0.3\n[plant]\ntf = '1/(s + 1)'\n[controller]\n", keys, formula);

    [Theory]
    [InlineData("poles = [-1, '-1+2j']", "6:14: a complex root has no conjugate")]
    [InlineData("poles = ['-1+2j', '-1-2j', '-1+2j']", "no conjugate")]
    [InlineData("poles = ['-k+2j', '-q-2j']", "no conjugate")]
    [InlineData("num = [1]", "needs 'den'")]
    [InlineData("num = [1]\nden = [0, 0]", "denominator is zero")]
    [InlineData("num = [1]\nden = [1]\ngain = 2", "cannot both be given")]
    [InlineData("num = [1]\nden = [1]\ndiscrete = true", "needs a sample time")]
    [InlineData("tf = 1\ndelay = 1", "has no 'delay'")]
    public void AMistakeIsNamed(string keys, string message) => Assert.Contains(
        message,
        Assert.Throws<InputException>(() =>
            DesignFile.Parse($"parameters = {{ k = 1, q = 1 }}\n\n[plant]\ntf = '1/(s + 1)'\n[controller]\n{keys}")).Message);

    [Fact]
    public void TheFactoriesGiveTheSameFormulas()
    {
        Assert.Equal("(2*z + 1)/(z^2 + 0.5)", Tf.FromCoefficients([2, 1], [1, 0, 0.5], discrete: true).ToString());
        Assert.Equal("3*(s + 2)/(s^2 + 2*s + 5)", Tf.FromRoots([-2], [new(-1, 2), new(-1, -2)], 3).ToString());
        Assert.Throws<InputException>(() => Tf.FromRoots([], [new(-1, 2)], 1));
    }

    private static void AssertSame(string head, string keys, string formula) =>
        Assert.All(OpenLoop(head + keys).Zip(OpenLoop($"{head}tf = '{formula}'")), pair =>
            Assert.InRange((pair.First / pair.Second - 1).Magnitude, 0, 1e-12));

    private static IReadOnlyList<Complex> OpenLoop(string text)
    {
        var result = DesignFile.Parse(text).Check();
        return result.Analysis[0].FrequencyResponse(result.Design.Loop.L, [0.1, 1, 3, 20]).Values;
    }
}
