using ControlDesign.Figures;
using SemiInfinite;
using Sqp;

namespace ControlDesign.Tests.Global;

public class GlobalTests
{
    private static readonly Tf S = Tf.S;
    private static readonly TuneOptions Globally = new() { Global = true };

    private readonly Parameter kp = new("kp", start: 0.1, min: 0), ki = new("ki", start: 0.01, min: 0);

    private FeedbackLoop Lag3 => field ??= new(1 / (S + 1).Pow(3), kp + ki / S);

    [Fact]
    public void TheBoundOfAGainUnderAGainMarginIsItsClosedForm()
    {
        var loop = new FeedbackLoop(1 / (S + 1).Pow(3), kp);

        var result = new Design(loop).Require(Spec.Margins(gain: 2)).Require(Spec.MaxGain(loop.S, 10)).Maximize(kp).Tune(Globally);

        Assert.Equal(Evidence.Proved, result.Global!.Evidence);
        Assert.InRange(result.Global.Bound, 4, 4.004);
        Assert.Contains("taking kp from 0 to", result.Global.ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public void HugeGainsBehindADelayAreRuledOut()
    {
        var loop = new FeedbackLoop(Tf.Delay(15) / (S + 1).Pow(3), kp + ki / S);

        var global = new Design(loop).Require(Spec.MaxGain(loop.S, 1.4)).Maximize(ki).Tune(Globally).Global!;

        Assert.Equal((Evidence.Proved, true), (global.Evidence, global.Box["kp"].Max >= 1000));
    }

    [Fact]
    public void AStepSpecBindsTheResultButNotTheBound()
    {
        var eased = new Design(Lag3).Require(Spec.MaxGain(Lag3.S, 1.6)).Maximize(ki);

        var result = eased.Require(Spec.Step(Lag3.T, overshootPercent: 5)).Tune(Globally);

        Assert.True(result.IsMet && result.Global!.Gap > 0.05);
        Assert.Equal(eased.Tune().Objective, result.Global!.Bound, 1e-3);
        Assert.EndsWith("The bound takes no account of 'step of T'.", result.Global.ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public void AnIntegralHasNoBoundAndSaysSo()
    {
        var result = new Design(Lag3).Require(Spec.MaxGain(Lag3.S, 1.6)).Minimize(Metric.Ise(Lag3.PS)).Tune(Globally);

        Assert.Equal((true, Evidence.Undecided), (result.IsMet, result.Global!.Evidence));
        Assert.DoesNotContain("global optimum", result.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void AnObjectiveThatAPoorFitLeavesUnknownProvesNothing()
    {
        var random = new Random(1);
        var rows = Enumerable.Range(0, 200).Select(k => Math.Pow(10, k / 50.0 - 2)).Select(omega => FormattableString.Invariant(
            $"{omega},{-20 * Math.Log10(1 + omega * omega) + 9 * (random.NextDouble() - 0.5)},{-360 * double.AtanPi(omega)}"));
        var table = DataFile.Parse(string.Join('\n', rows.Prepend("Frequency (rad/s),Magnitude (dB),Phase (deg)")));
        var loop = new FeedbackLoop(table.ToPlant(), new Parameter("kp", 0.3, 0, 5) + new Parameter("ki", 0.1, 0.01, 5) / S);

        var result = new Design(loop).Require(Spec.MaxGain(loop.S, 2)).Minimize(Metric.Iae(loop.PS)).Tune(Globally);

        Assert.Equal((true, double.NaN, Evidence.Undecided), (result.IsMet, result.Objective, result.Global!.Evidence));
    }

    [Fact]
    public void TheBoundOverRangesIsThatOfTheWorstGain()
    {
        var ranged = new FeedbackLoop(RangedValue.Uncertain("k", 1, 2) / (S + 1).Pow(3), kp + ki / S);

        var result = new Design(ranged).Require(Spec.MaxGain(ranged.S, 1.4)).Maximize(ki).Tune(Globally);

        Assert.Equal(Evidence.Proved, result.Global!.Evidence);
        Assert.InRange(
            2 * result.Global.Bound / new Design(Lag3).Require(Spec.MaxGain(Lag3.S, 1.4)).Maximize(ki).Tune().Objective, 1, 1.001);
    }

    [Fact]
    public void TheAnswerIsTheSameOnAnyNumberOfThreads()
    {
        var design = DesignFile.Load(Repository.PathOf("tests/Cases/global/tune/two-regions.toml")).Design;

        var (one, many) = (design.Tune(Globally with { Threads = 1 }), design.Tune(Globally with { Threads = 5 }));

        Assert.Equal(one.Values, many.Values);
        Assert.Equal((one.Global!.Bound, one.Global.Boxes), (many.Global!.Bound, many.Global.Boxes));
    }

    [Fact]
    public void ACancelledSearchKeepsItsBestPointAndABoundThatHolds()
    {
        var design = DesignFile.Load(Repository.PathOf("tests/Cases/global/tune/notch-or-not.toml")).Design;
        using var cancellation = new CancellationTokenSource();
        var bounds = new List<double>();

        var result = design.Tune(Globally with { Cancellation = cancellation.Token, GlobalProgress = Watch });

        Assert.Equal((true, Evidence.Undecided, StopReason.Cancelled), (result.IsMet, result.Global!.Evidence, result.StopReason));
        Assert.True(result.Global.Bound >= 3.85923);
        Assert.Equal(bounds.OrderDescending(), bounds);

        void Watch(GlobalResult search)
        {
            bounds.Add(search.Bound);
            if (bounds.Count == 20)
            {
                cancellation.Cancel();
            }
        }
    }

    [Fact]
    public void TheMapsEdgesAreRouthsParabolaAndTheSpecsOwnLimit()
    {
        var design = new Design(Lag3).Require(Spec.MaxGain(Lag3.S, 2)).Maximize(ki);

        var map = ParameterMap.Of(design.Tune()).Single();

        var brink = map.Stable.Edges.Select(edge => map.ValuesAt(edge[0])).ToArray();
        Assert.True(brink.Length > 15);
        Assert.All(brink, at => Assert.Equal((1 + at.X) * (8 - at.X) / 9, at.Y, 0.01));
        var limit = map.Met.Edges.Select(edge => map.ValuesAt(edge[0])).Where((_, i) => i % 6 == 0).ToArray();
        Assert.True(limit.Length > 3);
        Assert.All(limit, at => Assert.Equal(
            2, design.StartingFrom(new Dictionary<string, double> { ["kp"] = at.X, ["ki"] = at.Y }).Check().Specs[0].Tightest.Value, 0.02));
    }

    [Fact]
    public void AMapNeedsTwoOfTheDesignsParameters()
    {
        var result = new Design(Lag3).Check();

        Assert.Empty(ParameterMap.Of(result));
        Assert.Equal("ki", ParameterMap.Of(result.WithMapOf("ki", "kp")).Single().X.Label);
        Assert.Contains("kp and ki", Assert.Throws<InputException>(() => result.WithMapOf("kp", "kd")).Message, StringComparison.Ordinal);
    }
}
