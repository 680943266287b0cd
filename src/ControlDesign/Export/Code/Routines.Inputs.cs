using Sqp;

namespace ControlDesign.Export.Code;

/// <summary>A number in the state: its word, the identifier that it is for if any, and the value that it starts with.</summary>
internal sealed record StateNumber(string Word, string? Of, double Start, string Remark);

// What comes in from outside: samples, scheduled values and gains.
internal sealed partial class Routines
{
    // The largest count that every int holds.
    private const string MostRejected = "32767";

    /// <summary>The numbers in the state, beside its limits, its arrays and its count of rejected samples.</summary>
    /// <param name="fade">The share of an offset that goes in one sample.</param>
    public IEnumerable<StateNumber> Numbers(double fade) =>
    [
        .. Storage.Arrays.Where(array => array.Name == "offset")
            .Select(_ => new StateNumber("fade", null, fade, "the share of each offset that goes in a sample; may be changed")),
        .. Values.All.Select(value => new StateNumber("setting", Names[value], Values.Nominal(value), "in use; only to be read")),
        .. Values.All.Select(value => new StateNumber("asked", Names[value], Values.Nominal(value), "")),
        .. Law.Arguments.Concat(Law.Signals).Select(signal => new StateNumber("last", Names[signal], 0, "")),
        .. Law.Outputs.Select(output => new StateNumber("demand", Names[output], 0, "before its limits")),
    ];

    /// <summary>Keeps each sound argument, and counts the samples in a row that had another.</summary>
    /// <param name="given">The text of an argument or a scheduled value.</param>
    /// <param name="update">The statements of <see cref="Update"/>, or a call of them.</param>
    public List<string> Read(Func<object, string> given, IEnumerable<string> update)
    {
        var (lines, rejected) = (new List<string>(), Dialect.Field("rejected"));
        foreach (var range in Values.Scheduled)
        {
            var clamped = Dialect.Clamped(given(range), Dialect.Literal(range.Min), Dialect.Literal(range.Max));
            lines.AddRange(Dialect.If(Dialect.IsSound(given(range)), [Dialect.Set(Asked(range), clamped)]));
        }

        // A function block's gains come in with every call too.
        var watched = Dialect.IsPlc ? Values.All : Values.Scheduled;
        lines.AddRange(
            watched is [] ? [] : Dialect.If(Dialect.Not(Dialect.All(watched.Select(value => InUse(value, Asked(value))))), update));
        lines.AddRange(Dialect.If($"{rejected} < {MostRejected}", [Dialect.Add(rejected, "1")]));
        lines.AddRange(
            Law.Arguments.SelectMany(signal => Dialect.If(Dialect.IsSound(given(signal)), [Dialect.Set(Last(signal), given(signal))])));
        lines.AddRange(Law.Arguments is [] ? [Dialect.Set(rejected, "0")] : Dialect.If(
            Dialect.All(Law.Arguments.Select(signal => Dialect.Equal(Last(signal), given(signal)))), [Dialect.Set(rejected, "0")]));
        return lines;
    }

    /// <summary>Asks for these gains, if all are within their parameters' bounds.</summary>
    public IEnumerable<string> Ask(Func<object, string> given, IEnumerable<string> update) => Dialect.If(
        Dialect.All(
            Values.Gains.Select(gain => Dialect.Within(given(gain), Bound(gain, Math.Min, gain.Min), Bound(gain, Math.Max, gain.Max)))),
        [.. Values.Gains.Select(gain => Dialect.Set(Asked(gain), given(gain))), .. update]);

    /// <summary>The test that a value that changes has been taken up.</summary>
    public string InUse(Variable value, string text) => Dialect.Equal(Dialect.Field("setting", Names[value]), text);

    /// <summary>
    /// Takes up the values that were asked for, if every coefficient has one there. Filters move with their places of rest, and each
    /// formula's absorber takes what is left, so no signal jumps. It comes after every other routine, whose coefficients it computes.
    /// </summary>
    public List<string> Update()
    {
        var (before, after) = (new List<string>(), new List<string>());
        foreach (var block in blocks.Values.Where(block => block.Form.Varies))
        {
            foreach (var (state, place) in block.Anchors())
            {
                after.AddRange(Storage.Increment(state, $"({place}) - {Dialect.Local(before, place)}"));
            }

            after.AddRange(Storage.Increment(block.Absorber!, $"{Dialect.Local(before, block.Unabsorbed())} - ({block.Unabsorbed()})"));
        }

        var (compute, areSound, store) = Storage.Coefficients();
        List<string> taken = [.. before, .. store, .. after, .. Values.All.Select(value => Dialect.Set(Setting(value), Asked(value)))];
        return
        [
            .. compute,
            .. areSound is null
                ? taken
                : Dialect.If(areSound, taken, [.. Values.All.Select(value => Dialect.Set(Asked(value), Setting(value)))]),
        ];

        string Setting(Variable value) => Dialect.Field("setting", Names[value]);
    }

    /// <summary>
    /// The first coefficients, after <see cref="Update"/> is written. With no schedule they are known, to the last digit.
    /// </summary>
    public IEnumerable<string> Prepare(IEnumerable<string> update) =>
        Values.Scheduled is [] ? Storage.CoefficientsAt(Values.Nominal) : update;

    private string Asked(Variable value) => Dialect.Field("asked", Names[value]);

    // A check takes a value outside its bounds as it is given.
    private string Bound(Parameter gain, Func<double, double, double> outer, double bound) =>
        Dialect.Limit(
            outer(bound, Values.Nominal(gain)) is var wide && Math.Abs(wide) > float.MaxValue ? wide * double.PositiveInfinity : wide);
}
