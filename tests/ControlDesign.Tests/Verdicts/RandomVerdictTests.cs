using System.Globalization;
using ControlDesign.Tests.Support;
using SemiInfinite;
using Sqp;
using Xunit.Abstractions;

namespace ControlDesign.Tests.Verdicts;

/// <summary>Seeded designs of every kind against their oracles. CONTROLDESIGN_RANDOM_DESIGNS sets how many in all.</summary>
public class RandomVerdictTests(ITestOutputHelper output)
{
    private const double MostMissedShare = 0.002;

    private static readonly (string Name, Func<Random, Trial> Draw)[] Kinds =
    [
        ("whole, single", random => WholeLoops.Single(random, isDiscrete: false)),
        ("whole, single, discrete", random => WholeLoops.Single(random, isDiscrete: true)),
        ("whole, pair", random => WholeLoops.Pair(random, isDiscrete: false)),
        ("whole, pair, discrete", random => WholeLoops.Pair(random, isDiscrete: true)),
        ("whole, state space", random => WholeLoops.StateSpace(random, isDiscrete: false)),
        ("whole, state space, discrete", random => WholeLoops.StateSpace(random, isDiscrete: true)),
        ("delayed", DelayedLoops.Single),
        ("recycled and neutral", DelayedLoops.Recycled),
        ("hidden behind a delay", DelayedLoops.Hidden),
        ("held", DelayedLoops.Held),
        ("measured", DelayedLoops.Measured),
        ("irrational", DelayedLoops.Irrational),
        ("frequency specs", SpecTrials.OverFrequency),
        ("margins far behind a delay", SpecTrials.FarBehindADelay),
        ("phase past the axis", SpecTrials.Phase),
        ("time specs and integrals", SpecTrials.InTime),
    ];

    private enum Score
    {
        RightlyMet,
        RightlyNotMet,
        Missed,
        FalseSuccess,
    }

    [Fact]
    public void NoDesignIsFalselyStableOrMetAndFewAreMissed()
    {
        var count = int.Parse(Environment.GetEnvironmentVariable("CONTROLDESIGN_RANDOM_DESIGNS") ?? "1600", CultureInfo.InvariantCulture);
        var scores = Enumerable.Range(0, count).AsParallel().Select(seed => (Kind: Kinds[seed % Kinds.Length].Name, Score: Judge(seed)))
            .ToArray();
        foreach (var kind in scores.GroupBy(entry => entry.Kind, entry => entry.Score)
            .Append(scores.GroupBy(_ => "all", entry => entry.Score).Single()))
        {
            output.WriteLine(
                $"{kind.Key}: {string.Join(", ", Enum.GetValues<Score>().Select(score => $"{kind.Count(s => s == score)} {score}"))}");
            Assert.Contains(Score.RightlyNotMet, kind);
        }

        Assert.DoesNotContain(scores, entry => entry.Score == Score.FalseSuccess);
        Assert.InRange(scores.Count(entry => entry.Score == Score.Missed), 0, MostMissedShare * count);
        Assert.InRange(scores.Count(entry => entry.Score == Score.RightlyMet), count / 4, count);
    }

    private Score Judge(int seed)
    {
        var (name, draw) = Kinds[seed % Kinds.Length];
        var trial = draw(new(seed));
        var (score, remark) = Judge(trial);
        if (score is Score.Missed or Score.FalseSuccess)
        {
            var (loop, plant) = (trial.Design.Loop, trial.Design.Loop.Plants[0]);
            output.WriteLine(
                $"{score} at seed {seed} ({name}), {trial.Truth}: {remark} P = {plant.Transfer}; C = {loop.Controller}");
        }

        return score;
    }

    private static (Score Score, string Remark) Judge(Trial trial)
    {
        DesignResult result;
        try
        {
            result = trial.Design.Check();
        }
        catch (InputException refusal)
        {
            return (Score.Missed, refusal.Message);
        }

        var (stability, isMet) = (result.Stability, trial is { Truth: Truth.Stable, IsMet: true });
        var isUndecided = (stability.Evidence == Evidence.Undecided && trial.Truth != Truth.Marginal)
            || (stability.Holds && result.Specs.Any(spec => spec.Evidence == Evidence.Undecided));
        var isRefusedByTheTuner = trial.Truth == Truth.Stable && !Fixture.FrequencyModelOf(trial.Design.Loop).Stability.IsStable;
        var isWrongValue = trial.Objective is { } objective && Math.Abs(result.Objective / objective - 1) > 1e-4;
        var isFalse = (stability.Holds && trial.Truth != Truth.Stable) || (result.IsMet && !isMet) || isWrongValue;
        var isMissed = isUndecided || isRefusedByTheTuner || result.IsMet != isMet || stability.Holds != (trial.Truth == Truth.Stable)
            || (trial.Objective is not null && double.IsNaN(result.Objective));
        return (isFalse ? Score.FalseSuccess : isMissed ? Score.Missed : isMet ? Score.RightlyMet : Score.RightlyNotMet, result.Message);
    }
}
