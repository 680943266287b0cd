using System.Numerics;
using ControlDesign.Export;

namespace ControlDesign.Tests.Export;

public sealed class ChannelTests
{
    [Fact]
    public void AnyMixOfRootsIsRealisedWithItsResponseAndNoSpareState()
    {
        var random = new Random(7);
        for (var trial = 0; trial < 2000; trial++)
        {
            Complex[] poles = [.. Roots(random.Next(6)), .. new Complex[random.Next(4)], .. Enumerable.Repeat<Complex>(-1, random.Next(3))];
            var system = new ZeroPoleGain(random.NextDouble() + 0.1, Roots(random.Next(poles.Length + 1)), poles);

            var channel = Channel.Of(system);

            var delta = Complex.Exp(new(0, Math.Pow(10, -3 * random.NextDouble()))) - 1;
            Complex[] last = [Value(channel.Direct, delta), .. channel.IntegralGains.Select((gain, k) => gain / Complex.Pow(delta, k + 1))];
            var filters = channel.Filters.Aggregate(
                Complex.Pow(1 + delta, -channel.Delay), (product, section) => product * Value(section, delta));
            Assert.Equal(0, (filters * last.Aggregate(Complex.Add) / system.At(delta) - 1).Magnitude, 1e-9);
            Assert.Equal(poles.Length,
                channel.Delay + channel.Filters.Sum(section => section.Order) + channel.Direct.Order + channel.IntegralGains.Length);
        }

        Complex[] Roots(int count)
        {
            var root = Complex.FromPolarCoordinates(Math.Pow(10, -3 * random.NextDouble()), 1.6 + 1.5 * random.NextDouble());
            return count == 0 ? []
                : count > 1 && random.Next(2) == 0 ? [root, Complex.Conjugate(root), .. Roots(count - 2)]
                : [-root.Magnitude, .. Roots(count - 1)];
        }

        static Complex Value(Section section, Complex delta) => Horner(section.Numerator, delta) / Horner(section.Denominator, delta);

        static Complex Horner(double[] falling, Complex at) =>
            falling.Aggregate(Complex.Zero, (sum, coefficient) => sum * at + coefficient);
    }
}
