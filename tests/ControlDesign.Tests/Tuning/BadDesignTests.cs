using Sqp;

namespace ControlDesign.Tests.Tuning;

public class BadDesignTests
{
    private static readonly Tf S = Tf.S, Z = Tf.Z;
    private static readonly Parameter K = new("k", 1);
    private static readonly FeedbackLoop Loop = new(1 / (S + 1), K + 1 / S);

    // Each mistake is keyed by words that its message must hold.
    private static readonly Dictionary<string, Func<object>> Mistakes = new()
    {
        ["s and z are mixed"] = () => S + Z,
        ["cannot multiply"] = () => Tf.Matrix([S, 1]) * Tf.Matrix([S, 1]),
        ["cannot be added"] = () => Tf.Matrix([S, 1]) + 1,
        ["has no entry"] = () => Loop.T.Entry(1, 2),
        ["limit of 1000 states"] = () => (S + 1).Pow(1e9),
        ["negative delay"] = () => Plant.FromTf(Tf.Exp(S)),
        ["move parameters"] = () => Plant.FromTf(K / S),
        ["runs backwards"] = () => new Band(2, 1),
        ["is above max"] = () => Spec.GainWithin(Loop.S, 2, 1),
        ["above the one before"] = () => GainBound.Mask((2, 1), (1, 1)),
        ["is complex"] = () => Spec.OverFrequency(Loop.S <= 1),
        ["at least 1"] = () => Spec.Margins(gain: 0.5),
        ["no sample time"] = () => new FeedbackLoop(1 / Z, 1),
        ["the plant needs 1x1"] = () => new FeedbackLoop(1 / S, Tf.Matrix([1, 1])),
        ["grows without limit at high"] = () => new Design(new(1 / (S + 1), S * S)).Check(),
        ["ill-posed"] = () => new Design(new(S / (S + 1), -1)).Check(),
        ["from the future"] = () => new Design(new(1 / Z, Z * Z, null, 1)).Check(),
        ["outside this loop's frequencies"] = () =>
            new Design(new(1 / Z, 0.5, null, 1)).Require(Spec.MaxGain(Loop.S, 2, new(10, 20))).Check(),
        ["no plant is named"] = () => new Design(Loop).Require(Spec.MaxGain(Loop.S, 2).ForPlants("other")).Check(),
        ["two parameters are named"] = () => new Design(Loop).Minimize(new Parameter("k", 2)).Tune(),
        ["is infinite"] = () => new Design(Loop).Minimize(Metric.Peak(Loop.L)).Tune(),
        ["as large as it can"] = () => new Design(Loop).Maximize(Metric.Peak(Loop.S)).Tune(),
        ["no finite value"] = () => new Design(Loop).Require(Spec.MaxGain(Loop.S, new Parameter("gamma", 0))).Tune(),
        ["formula shows 1"] = () => new Design(new(Plant.FromTf(1 / (S - 1), unstablePoles: 2), 3)).Check(),
        ["another loop"] = () => new Design(new(Tf.Matrix([1 / S], [1 / S]), Tf.Matrix([1, 1]))).Require(Spec.MaxGain(Loop.S, 2)).Check(),
    };

    public static TheoryData<string> Causes => [.. Mistakes.Keys];

    [Theory]
    [MemberData(nameof(Causes))]
    public void AMistakeIsRefusedWithItsCause(string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(Mistakes[cause]).Message, StringComparison.Ordinal);

    [Fact]
    public void AFormulaIsPrintedAsADesignFileWouldWriteIt() =>
        Assert.Equal(
            "(k + 2/s)*exp(-0.5*s)/(s^2 - s/1.5 + s/k) - T", ((K + 2 / S) * Tf.Delay(0.5) / (S.Pow(2) - S / 1.5 + S / K) - Loop.T)
                .ToString());
}
