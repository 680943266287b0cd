using System.Numerics;
using ControlDesign.Numerics;
using ControlDesign.Response;
using ControlDesign.Specs;
using ControlDesign.Time;
using SemiInfinite.Model;

namespace ControlDesign.Tests.Time;

/// <summary>Reaches a loop's responses and constraints below the level of a design.</summary>
internal static class Probe
{
    public static LoopModel Model(FeedbackLoop loop, double? horizon = null, params Parameter[] more)
    {
        Parameter[] parameters = [.. loop.Parameters, .. more];
        return new(loop, loop.Plants[0], new OperatingPoint(parameters, [.. parameters.Select(parameter => parameter.Start)]), horizon);
    }

    public static Trace TraceOf(FeedbackLoop loop, Tf of, double? horizon = null) =>
        StepAnalysis.AddTo(Model(loop, horizon).Simulation, of).Trace;

    public static void AssertFollows(Trace trace, Func<double, double> exact, double until, double tolerance = 1e-9)
    {
        // Times spread evenly, and evenly in their logarithm, that fall on no corner.
        foreach (var share in Enumerable.Range(1, 300).SelectMany(i => new[] { i / 300.7, Math.Pow(1e-9, i / 300.7) }))
        {
            Assert.Equal(exact(share * until), trace.At(share * until).Value, tolerance);
        }
    }

    /// <summary>The frequency response that a settled step response stands for.</summary>
    public static Complex Transform(Trace trace, double frequency)
    {
        var (s, sum) = (new Complex(0, frequency), Complex.Zero);
        for (var piece = 0; piece < trace.Count; piece++)
        {
            var (start, length) = (trace.Start(piece), trace.Start(piece + 1) - trace.Start(piece));
            if (trace.SampleTime is not null)
            {
                sum += (trace[piece][0].Value - trace.Rest.Value) * Complex.Exp(-s * start) * (1 - Complex.Exp(-s * length));
                continue;
            }

            var parts = 1 + (int)Math.Min(frequency * length / 4, 2000);
            for (var k = 0; k < parts * Legendre.Count; k++)
            {
                var time = start + length * (k / Legendre.Count + (1 + Legendre.Nodes[k % Legendre.Count]) / 2) / parts;
                var weight = length / parts / 2 * Legendre.Weights[k % Legendre.Count];
                sum += s * weight * (trace.At(piece, time).Value - trace.Rest.Value) * Complex.Exp(-s * time);
            }
        }

        return sum + trace.Rest.Value;
    }

    /// <summary>Compares the gradient of a constraint, at a place or of its first pieces, with central differences.</summary>
    public static void AssertGradient(LoopModel model, Constraint constraint, double place = 0)
    {
        var x = model.Point.Values.ToArray();
        var count = constraint is FiniteConstraint finite ? finite.Evaluate().Length : 1;
        Assert.NotEqual(0, count);
        for (var piece = 0; piece < count; piece++)
        {
            var jet = new Jet(x.Length);
            model.Point.MoveTo(x);
            Assert.True(double.IsFinite(Value(piece)));
            (constraint as FunctionalConstraint)?.Differentiate(place, false, jet);
            (constraint as FiniteConstraint)?.Differentiate(piece, false, jet);
            Assert.Equal(Value(piece), jet.Value, 1e-12);
            for (var i = 0; i < x.Length; i++)
            {
                var difference = (Moved(piece, i, 1e-5) - Moved(piece, i, -1e-5)) / 2e-5;
                Assert.Equal(difference, jet.Gradient[i] * x[i], 2e-5 * Math.Max(1, Math.Abs(difference)));
            }
        }

        double Value(int piece) =>
            constraint is FunctionalConstraint curve ? curve.Sample(place).Value : ((FiniteConstraint)constraint).Evaluate()[piece].Value;

        double Moved(int piece, int i, double share)
        {
            model.Point.MoveTo([.. x.Select((value, j) => j == i ? value * (1 + share) : value)]);
            return Value(piece);
        }
    }
}
