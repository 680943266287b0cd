using System.Numerics;
using ControlDesign.Boxes;
using ControlDesign.Circuits;
using ControlDesign.Lowering;
using ControlDesign.Ranges;
using ControlDesign.StateSpace;
using ControlDesign.Tests.Support;
using Sqp;

namespace ControlDesign.Tests.Ranges;

/// <summary>Enclosures over a box hold the values that plain complex arithmetic gives at its points.</summary>
public class BoxEnclosureTests
{
    private delegate Complex Exact(Complex s, double[] q);

    [Fact]
    public void EveryValueOfARandomFormulaIsInsideItsModel()
    {
        var (random, enclosed) = (new Random(15), 0);
        for (var trial = 0; trial < 1500; trial++)
        {
            RangedValue[] ranges = [.. Enumerable.Range(0, 3).Select(i => Draw(random, i))];
            var (formula, exact) = Draw(random, ranges, depth: 4);
            var circuit = new Circuit();
            var run = new BoxRun(circuit, [new TfLowering(circuit, null, _ => null!).Lower(formula).Scalar.ToGate()]);
            var (box, model, log) = (Box.Of(run.Variables), run.NewModel(), run.NewModel());
            var (edge, width, end) = (4 * random.NextDouble() - 2, random.LogUniform(1e-3, 1), random.Next(6));
            run.MoveTo(box.Low, box.High);
            run.Enclose(end == 0 ? double.NegativeInfinity : edge - width, end == 1 ? double.PositiveInfinity : edge + width);
            run.Value().CopyTo(model);
            run.Value().CopyLogTo(log);
            enclosed += double.IsFinite(model.Remainder) ? 1 : 0;
            for (var sample = 0; sample < 20 && double.IsFinite(model.Remainder); sample++)
            {
                double[] place = [.. Enumerable.Range(0, run.Dimension).Select(_ => Math.Clamp(3 * random.NextDouble() - 1.5, -0.999, 1))];
                var rho = (1 + place[0]) / 2;
                var frequency = end == 0 ? Math.Exp(edge + width) * rho : end == 1 ? Math.Exp(edge - width) / rho
                    : Math.Exp(edge + width * place[0]);
                double[] point = [.. ranges.Select(range => Array.IndexOf(run.Variables, range) is >= 0 and var at
                    ? box.At(at, place[1 + at]) : range.Start)];
                var value = exact(new(0, frequency), point) / Math.Pow(rho, run.Order());
                var slack = 1e-9 * (value.Magnitude + model.Center.Magnitude) + 1e-13 / Math.Pow(rho, Math.Max(0, run.Order()));

                Assert.True((value - At(model, place)).Magnitude <= model.Remainder + slack, $"trial {trial}: {formula}");
                Assert.True(
                    !double.IsFinite(log.Remainder)
                        || Complex.Log(value / Complex.Exp(At(log, place))).Magnitude <= log.Remainder + slack / value.Magnitude,
                    $"trial {trial}: the log of {formula}");
            }
        }

        Assert.InRange(enclosed, 1200, 1500);
    }

    [Fact]
    public void AQuadraticsBoundIsAboveAllItsValuesAndExactAtAnInnerTop()
    {
        var (random, bound) = (new Random(3), new QuadraticBound(3));
        BoxModel[] models = [new(3), new(3), new(3), new(3)];
        var (form, square, sum, variable) = (models[0], models[1], models[2], models[3]);
        for (var trial = 0; trial < 400; trial++)
        {
            // A sum of squares of linear forms that all vanish at one point, or of either sign.
            double[] top = [.. Enumerable.Range(0, 3).Select(_ => 1.8 * random.NextDouble() - 0.9)];
            sum.SetConstant(0);
            for (var term = 0; term < 3; term++)
            {
                form.SetConstant(0);
                for (var i = 0; i < 3; i++)
                {
                    variable.SetVariable(i, -1 - top[i], 1 - top[i]);
                    form.SetSum(form, variable, 2 * random.NextDouble() - 1);
                }

                square.SetProduct(form, form);
                sum.SetSum(sum, square, trial % 2 == 0 ? -1 : random.Next(3) - 1.2);
            }

            var highest = bound.Highest(sum, 1, enough: 1e-9);
            Assert.All(Enumerable.Range(0, 125),
                k => Assert.True(At(sum, [k % 5 / 2.0 - 1, k / 5 % 5 / 2.0 - 1, k / 25 / 2.0 - 1]).Real <= highest));
            Assert.True(trial % 2 == 1 || highest is >= 0 and <= 1e-9, $"trial {trial}: {highest}");
        }
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(0.21, 0.29)]
    [InlineData(0.3, 0.3)]
    public void AHeldPlantsFormulaIsTheHoldOfThePlantAtEachPoint(double shortest, double longest)
    {
        var (wn, delay) = (RangedValue.Uncertain("wn", 5, 60), RangedValue.Uncertain("delay", shortest, longest));
        var s = Tf.S;
        Plant[] plants =
        [
            Tf.Exp(-delay * s) * (s + wn) * (1 / s + s / (s * s + 0.1 * wn * s + wn * wn)),
            Plant.FromRangedStateSpace(
                new Expression[,] { { 0, 1, 0 }, { -wn * wn, -1, wn }, { 0, 0, -400 } },
                new Expression[,] { { 0 }, { 1 }, { wn } },
                new Expression[,] { { wn, 0, 1 } },
                delaySeconds: delay),
        ];
        foreach (var (plant, share) in plants.SelectMany(_ => (double[])[0, 0.37, 1], (plant, share) => (plant, share)))
        {
            Expression At(Variable range) => double.Lerp(range.Min, range.Max, share);
            var formula = RangedTransfer.Of(plant, 0.1).StandIn.With(At).FrequencyResponse([0.3, 7, 31], 0.1);

            Assert.All(
                formula.Zip(plant.With(At).FrequencyResponse([0.3, 7, 31], 0.1)),
                pair => Assert.InRange((pair.First[0, 0] / pair.Second[0, 0] - 1).Magnitude, 0, 1e-9));
        }
    }

    private static Complex At(BoxModel model, double[] place)
    {
        var (value, at) = (model.Center, 1 + place.Length);
        for (var i = 0; i < place.Length; i++)
        {
            value += model.Terms[1 + i] * place[i];
            for (var j = 0; j <= i; j++)
            {
                value += model.Terms[at++] * place[i] * place[j];
            }
        }

        return value;
    }

    // The first is positive, the second negative, and the third may hold 0.
    private static RangedValue Draw(Random random, int index)
    {
        var (middle, reach) = (random.LogUniform(0.3, 3), random.LogUniform(1e-3, 0.8));
        return index == 2 ? RangedValue.Uncertain("c", -reach, middle * reach)
            : RangedValue.Uncertain(index == 0 ? "a" : "b", middle * ((1 - 2 * index) - reach), middle * ((1 - 2 * index) + reach));
    }

    private static (Tf Formula, Exact Value) Draw(Random random, RangedValue[] ranges, int depth)
    {
        var (number, which) = (random.LogUniform(0.2, 5), random.Next(3));
        if (depth == 0)
        {
            return random.Next(9) switch
            {
                0 => (number * Expression.Cos(ranges[which]) + 2 * number, (_, q) => number * Math.Cos(q[which]) + 2 * number),
                1 => (Expression.Sqrt(ranges[0]) / (ranges[0] - ranges[1]), (_, q) => Math.Sqrt(q[0]) / (q[0] - q[1])),
                2 => (Tf.Exp(-ranges[0] * Tf.S), (s, q) => Complex.Exp(-q[0] * s)),
                3 => (Tf.Sqrt(Tf.S + ranges[0]), (s, q) => Complex.Sqrt(s + q[0])),
                4 => (ranges[which].Pow(3) - number, (_, q) => Math.Pow(q[which], 3) - number),
                5 => (ranges[which], (_, q) => q[which]),
                _ => (number * Tf.S, (s, _) => number * s),
            };
        }

        var ((left, a), (right, b)) = (Draw(random, ranges, depth - 1), Draw(random, ranges, random.Next(depth)));
        return random.Next(9) switch
        {
            < 3 => (left + number * right, (s, q) => a(s, q) + number * b(s, q)),
            3 => (left - number * right, (s, q) => a(s, q) - number * b(s, q)),
            < 6 => (left * right, (s, q) => a(s, q) * b(s, q)),
            6 => (Tf.Abs(left) + Tf.Re(right), (s, q) => a(s, q).Magnitude + b(s, q).Real),
            _ => (left / (right + number), (s, q) => a(s, q) / (b(s, q) + number)),
        };
    }
}
