using System.Numerics;
using ControlDesign.Circuits;
using ControlDesign.Systems;
using ControlDesign.Tests.Support;

namespace ControlDesign.Tests.FrequencyDomain;

public class EnclosureTests
{
    // The reference is itself computed in floating point.
    private const double ReferenceError = 1e-11;

    private static readonly Tf S = Tf.S;

    [Fact]
    public void TaylorModelsContainSampledValues()
    {
        var (random, finite) = (new Random(1), 0);
        for (var trial = 0; trial < 400; trial++)
        {
            var formula = RandomFormula(random, 3);
            var probe = ProbeOf(formula);
            for (var piece = 0; piece < 10; piece++)
            {
                var (middle, halfWidth) = (8 * random.NextDouble() - 4, random.LogUniform(1e-5, 1));
                probe.Enclose(middle - halfWidth, middle + halfWidth);
                var model = probe.Model();
                finite += double.IsFinite(model.Remainder) ? 1 : 0;
                for (var h = -1.0; h <= 1 && double.IsFinite(model.Remainder); h += 0.125)
                {
                    var exact = TfValue.At(formula, new(0, Math.Exp(middle + h * halfWidth)));
                    var miss = (exact - (model.C0 + h * (model.C1 + h * (model.C2 + h * model.C3)))).Magnitude;
                    Assert.True(miss <= model.Remainder + ReferenceError
                        * (exact.Magnitude + 1e-3), $"{formula} at {middle} ± {halfWidth}");
                    Assert.True(exact.Real <= model.LargestRealPart() + ReferenceError * (exact.Magnitude + 1e-3));
                }
            }
        }

        Assert.InRange(finite, 3500, 4000);
    }

    // Terms that are parameters alone have no order or width of their own, and steep products put large powers on a wide piece.
    [Fact]
    public void ModelsOfSteepFormulasWithParametersContainSampledValues()
    {
        var (random, finite) = (new Random(5), 0);
        for (var trial = 0; trial < 300; trial++)
        {
            Parameter a = new("a", random.LogUniform(0.01, 100)), b = new("b", random.LogUniform(0.01, 100));
            var (first, second) = (S.Pow(random.Next(-4, 5)), S.Pow(random.Next(-4, 5)));
            var formula = random.Next(4) switch
            {
                0 => (a * first + b * second) / (S + b).Pow(random.Next(1, 9)),
                1 => Tf.Abs(a + first * b).Pow(3) / (1 + a * second),
                2 => Tf.Sqrt(a * S + b) * first,
                _ => (Tf.Re(a) * Tf.Re(b) + a * S) * second,
            };
            var model = Fixture.FrequencyModelOf(new(1 / (S + 1), a / (S + b)));
            var probe = model.Circuit.ProbeOf(model.Circuit.Lowering.Lower(formula).Scalar.ToGate());
            for (var piece = 0; piece < 10; piece++)
            {
                var (middle, halfWidth) = (16 * random.NextDouble() - 8, random.LogUniform(1e-3, 1));
                probe.Enclose(middle - halfWidth, middle + halfWidth);
                var enclosure = probe.Model();
                finite += double.IsFinite(enclosure.Remainder) ? 1 : 0;
                for (var h = -1.0; h <= 1 && double.IsFinite(enclosure.Remainder); h += 0.25)
                {
                    var exact = probe.Sample(middle + h * halfWidth);
                    var miss = (exact - (enclosure.C0 + h * (enclosure.C1 + h * (enclosure.C2 + h * enclosure.C3)))).Magnitude;
                    Assert.True(miss <= enclosure.Remainder + ReferenceError * exact.Magnitude, $"{formula} at {middle} ± {halfWidth}");
                }
            }
        }

        Assert.InRange(finite, 2700, 3000);
    }

    [Fact]
    public void AFlatTailOfSteepFactorsIsEnclosedTightlyOnAWidePiece()
    {
        var probe = ProbeOf((S + 1) * (S + 2) / ((S + 3) * (S + 4)));
        probe.Enclose(15, 16);

        Assert.InRange(probe.Model().Range.Radius, 0, 1e-5);
        Assert.InRange(probe.Model().Remainder, 0, 1e-7);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void AsymptotesContainSampledValues(int direction)
    {
        var (random, finite) = (new Random(2), 0);
        for (var trial = 0; trial < 600; trial++)
        {
            var formula = RandomFormula(random, 3);
            var edge = direction * (1 + 5 * random.NextDouble());
            var tail = direction > 0
                ? ProbeOf(formula).EncloseTail(edge, double.PositiveInfinity)
                : ProbeOf(formula).EncloseTail(double.NegativeInfinity, edge);
            finite += double.IsFinite(tail.Disk.Radius) ? 1 : 0;
            for (var distance = 0.0; distance < 4 && double.IsFinite(tail.Disk.Radius); distance += 0.1)
            {
                var (exact, shrink) =
                    (TfValue.At(formula, new(0, Math.Exp(edge + direction * distance))), Math.Exp(-tail.Order * distance));
                var miss = (exact - shrink * tail.Disk.Center).Magnitude;
                Assert.True(miss <= shrink * tail.Disk.Radius + ReferenceError * (exact.Magnitude + 1e-3), $"{formula} from {edge}");
            }
        }

        Assert.InRange(finite, 400, 600);
    }

    [Fact]
    public void TheRemainderShrinksWithTheFourthPowerOfTheWidth()
    {
        var probe = ProbeOf(1 / (1 + (2 + 1 / S) * Tf.Delay(0.3) / (S + 1).Pow(3)));
        probe.Enclose(-0.01, 0.01);
        var wide = probe.Model().Remainder;
        probe.Enclose(-0.005, 0.005);

        Assert.InRange(wide / probe.Model().Remainder, 15, 18);
    }

    [Fact]
    public void ATableIsEnclosedAcrossItsKnots()
    {
        var random = new Random(3);
        var knots = Enumerable.Range(0, 40).Select(k => 0.1 * k + 0.05 * random.NextDouble()).ToArray();
        var table = new LogTable(knots, Array.ConvertAll(knots, _ => new Complex(random.NextDouble(), random.NextDouble())), lowSlope: -1);
        for (var trial = 0; trial < 500; trial++)
        {
            var (middle, halfWidth) = (5 * random.NextDouble() - 0.5, random.LogUniform(1e-4, 0.5));
            var model = TaylorModel.Lookup(table, middle - halfWidth, middle + halfWidth);
            for (var h = -1.0; h <= 1; h += 0.0625)
            {
                var exact = Complex.Exp(table.At(middle + h * halfWidth).Value);
                Assert.InRange((exact - (model.C0 + h * (model.C1 + h * (model.C2 + h * model.C3)))).Magnitude, 0, model.Remainder + 1e-13);
            }
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.09)]
    public void ATableIsStraightBetweenItsKnotsOnLanesToo(double unevenness)
    {
        var random = new Random(5);
        var knots = Enumerable.Range(0, 40).Select(k => 0.1 * k + unevenness * random.NextDouble()).ToArray();
        var logs = Array.ConvertAll(knots, _ => new Complex(random.NextDouble(), 50 * random.NextDouble()));
        var table = new LogTable(knots, logs);
        for (var trial = 0; trial < 500; trial++)
        {
            var (cell, share) = (random.Next(knots.Length - 1), trial % 5 == 0 ? 0 : random.NextDouble());
            var (place, exact) = (double.Lerp(knots[cell], knots[cell + 1], share), logs[cell] + share * (logs[cell + 1] - logs[cell]));
            var lanes = ComplexLanes.Lookup(table, new(new(Math.Exp(place)), default), place, place);

            Assert.InRange((table.At(place).Value - exact).Magnitude, 0, 1e-11);
            Assert.InRange((new Complex(lanes.Real[0], lanes.Imaginary[0]) - Complex.Exp(exact)).Magnitude, 0, 1e-10);
        }
    }

    [Fact]
    public void LanesMatchTheScalarPathAndTheFormula()
    {
        var random = new Random(4);
        for (var trial = 0; trial < 100; trial++)
        {
            var (plant, gain) = (RandomPlants.Draw(random), new Parameter("k", random.LogUniform(0.01, 10)));
            var loop = new FeedbackLoop(plant.Formula, gain * (1 + 1 / (plant.TimeScale * S)));
            var model = Fixture.FrequencyModelOf(loop);
            var gate = model.Lower(loop.T).Scalar.ToGate();
            var values = model.Sweep.Values(model.Sweep.Track(gate));
            var probe = model.Circuit.ProbeOf(gate);
            for (var i = 0; i < values.Length && model.Mesh.Places[i] < model.Mesh.Core.High; i++)
            {
                var s = new Complex(0, Math.Exp(model.Mesh.Places[i]));
                var open = plant.At(s) * gain.Start * (1 + 1 / (plant.TimeScale * s));
                var expected = open / (1 + open);
                Assert.InRange((values[i] - probe.Sample(model.Mesh.Places[i])).Magnitude, 0, 1e-12 * expected.Magnitude);
                Assert.InRange((values[i] - expected).Magnitude, 0, 1e-9 * expected.Magnitude);
            }
        }
    }

    private static Probe ProbeOf(Tf formula)
    {
        var model = Fixture.FrequencyModelOf(new(1 / (S + 1), 1));
        return model.Circuit.ProbeOf(model.Circuit.Lowering.Lower(formula).Scalar.ToGate());
    }

    private static Tf RandomFormula(Random random, int depth)
    {
        var size = random.LogUniform(0.1, 10);
        return random.Next(depth == 0 ? 3 : 0, depth == 3 ? 3 : 11) switch
        {
            0 => RandomFormula(random, depth - 1) + RandomFormula(random, depth - 1),
            1 => RandomFormula(random, depth - 1) * RandomFormula(random, depth - 1),
            2 => RandomFormula(random, depth - 1) / (1 + RandomFormula(random, depth - 1)),
            3 => size / S,
            4 => (S - size) / (S + 1),
            5 => size * size / (S * S + random.LogUniform(1e-4, 1) * size * S + size * size),
            6 => Tf.Delay(size / 10),
            7 => Tf.Exp(-Tf.Sqrt(size * S / 100)),
            8 => (S + size).Pow(2 * random.NextDouble() - 1),
            9 => Tf.Log(2 + size / (S + size)),
            _ => 1 / Tf.Cosh(Tf.Sqrt(size * S / 100)),
        };
    }
}
