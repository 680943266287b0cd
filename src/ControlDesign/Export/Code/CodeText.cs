using Sqp;
using static System.FormattableString;

namespace ControlDesign.Export.Code;

/// <summary>Wraps a controller's <see cref="Routines"/> as a C header or a C# class.</summary>
internal sealed class CodeText
{
    private static readonly string[] Verbs = ["init", "step", "manual", "start", "track", "tune", "read", "advance", "update"];

    private readonly ControllerSide side;
    private readonly ExportOptions options;
    private readonly Dialect dialect;
    private readonly Routines routines;
    private readonly string name;

    public CodeText(Firmware firmware, Dialect dialect, List<string> notes)
    {
        (side, options, this.dialect) = (firmware.Side, firmware.Options, dialect);
        name = dialect.IsC ? Identifiers.Checked(options.Name) : Dialect.Pascal(Identifiers.Checked(options.Name));
        if (!dialect.IsC && (name is "State" or "Init" or "Step" or "SampleTime" or "System" || (!IsLoop && name is "Signals" or "Limits")))
        {
            throw new InputException($"the name '{options.Name}' is one that the generated class uses itself", "choose another");
        }

        HashSet<string> taken = [.. Verbs.Concat(["state", "signals", "limits"]).Select(word => $"{options.Name}_{word}")];
        taken.UnionWith(HasArrays ? ["reference", "measurement", "output"] : []);
        routines = firmware.Routines(dialect, Identifiers.Of(firmware.Names, Identifiers.ForCode, taken, notes), Limit);
        Text = Write(firmware);
    }

    public string Text { get; }

    private bool IsLoop => side.Diagram.Loop is not null;

    private bool HasArrays => IsLoop && side.Arguments.Length + side.Outputs.Length > 3;

    private IEnumerable<object> Inputs => [.. side.Arguments, .. routines.Values.Scheduled];

    private string Write(Firmware firmware)
    {
        var (real, varies) = (dialect.Real, routines.Values.All.Length > 0);
        var result = HasArrays ? "void" : IsLoop ? real : Type("signals");
        string[] inputs = HasArrays
            ? [Span("reference", side.References), Span("measurement", side.Measurements), .. Scalars(routines.Values.Scheduled)]
            : [.. Scalars(Inputs)];
        string[] given = HasArrays ? [Span("output", side.Outputs)] : [.. Scalars(side.Outputs)];
        string[] written = HasArrays ? [Span("output", side.Outputs, isWritten: true)] : [];
        var (read, advance, update) = (Call("read", Inputs.Select(Given)), Call("advance"), Call("update"));
        List<string> shown =
        [
            .. Function(firmware.Timing, result, "step", [.. inputs, .. written], [read, .. routines.Step([advance]), .. Results()]),
            .. Function(
                "Call it in place of a step while the output is set by hand. The next step carries on from there without a bump.",
                result, "manual", [.. inputs, .. HasArrays ? written : given], [read, .. routines.Manual(Given, [advance]), .. Results()]),
            .. Function(
                "Puts the controller at rest at an operating point, so that a step with the same arguments gives this output.",
                "void", "start", [.. inputs, .. given], [read, .. routines.Start(Given)]),
            .. Function(
                "After a step, say what the actuator made of its output, if it has limits of its own. The integrators then follow it.",
                "void", "track", given, routines.Track(Given)),
            .. routines.Values.Gains is [] ? [] : Function(
                "Changes the gains between two steps, without a bump. It refuses them all if one is out of its bounds or leaves no filter.",
                dialect.IsC ? "int" : "bool", "tune", [.. Scalars(routines.Values.Gains)],
                [.. routines.Ask(
                    Given, [update]), $"return {dialect.All(routines.Values.Gains.Select(gain => routines.InUse(gain, Given(gain))))};"]),
        ];
        List<string> hidden =
        [
            .. Function(null, "void", "read", [.. Scalars(Inputs)], routines.Read(input => routines.Names[input], [update])),
            .. Function(null, "void", "advance", [], routines.Advance()),
        ];
        hidden.InsertRange(0, varies ? Function(null, "void", "update", [], routines.Update()) : []);
        var numbers = routines.Numbers(firmware.Fade).ToList();
        List<string> members = [.. Types(numbers), .. hidden, .. Init(numbers, routines.Prepare([update])), .. shown];
        var (upper, sampleTime) = (name.ToUpperInvariant(), dialect.Literal(routines.Law.SampleTime!.Value));
        IEnumerable<string> file = dialect.IsC
            ?
            [
                $"#ifndef {upper}_H", $"#define {upper}_H", "", "#include <float.h>",
                .. dialect.NeedsMath ? ["#include <math.h>"] : Array.Empty<string>(),
                "", $"#define {upper}_SAMPLE_TIME {sampleTime} // seconds", .. members, "", "#endif",
            ]
            : [$"public static class {name}",
                "{", .. Dialect.Indented(members.Prepend($"public const {real} SampleTime = {sampleTime}; // seconds")), "}"];
        return string.Concat(file.Select(line => line + "\n"));
    }

    private IEnumerable<string> Types(List<StateNumber> numbers)
    {
        var (limits, count) = (IsLoop ? dialect.Real : Type("limits"), HasArrays ? side.Outputs.Length : (int?)null);
        return
        [
            .. IsLoop ? [] : Struct("signals", Signals(routines.Law.Signals)).Concat(Struct("limits", Signals(side.Outputs))),
            .. Struct("state",
            [
                Field(limits, dialect.Member("output_min"), count, "may be changed between steps"),
                Field(limits, dialect.Member("output_max"), count, "likewise"),
                Field("int", dialect.Member("rejected"), null, "how many samples in a row have had a NaN, an infinity or nearly that"),
                .. routines.Storage.Arrays
                    .Select(array => Field(array.IsWhole ? "int" : dialect.Real, dialect.Member(array.Name), array.Length, array.Remark)),
                .. numbers.Select(number => Field(dialect.Real, dialect.Member(number.Word, number.Of), null, number.Remark)),
            ]),
        ];

        IEnumerable<string> Signals(string[] signals) =>
            signals.Select(signal => Field(dialect.Real, routines.Names[signal], null, side.Outputs.Contains(signal) ? "" : "inner"));

        IEnumerable<string> Struct(string word, IEnumerable<string> fields) => dialect.IsC
            ? ["", "typedef struct", "{", .. Dialect.Indented(fields), $"}} {Type(word)};"]
            : ["", $"public struct {Type(word)}", "{", .. Dialect.Indented(fields), "}"];

        string Field(string type, string field, int? length, string remark) =>
            (dialect.IsC ? $"{type} {field}{(length is null ? "" : Invariant($"[{length}]"))};"
                : $"public {type}{(length is null ? "" : "[]")} {field};")
            + (remark == "" ? "" : " // " + remark);
    }

    private IEnumerable<string> Init(List<StateNumber> numbers, IEnumerable<string> prepare)
    {
        IEnumerable<StateArray> limits = HasArrays
            ? [new("output_min", side.Outputs.Length, ""), new("output_max", side.Outputs.Length, "")]
            : [];
        string[] body =
        [
            .. dialect.IsC
                ? routines.Storage.Arrays.SelectMany(array =>
                    dialect.Fill(dialect.Field(array.Name), 0, array.Length, array.IsWhole ? "0" : dialect.Literal(0)))
                : limits.Concat(routines.Storage.Arrays).Select(array =>
                    dialect.Set(dialect.Field(array.Name), Invariant($"new {(array.IsWhole ? "int" : dialect.Real)}[{array.Length}]"))),
            .. side.Outputs.Select(output => dialect.Set(Limit("output_min", output), dialect.Limit(options.OutputMin))),
            .. side.Outputs.Select(output => dialect.Set(Limit("output_max", output), dialect.Limit(options.OutputMax))),
            dialect.Set(dialect.Field("rejected"), "0"),
            .. numbers.Select(number => dialect.Set(dialect.Field(number.Word, number.Of), dialect.Literal(number.Start))),
            .. prepare,
        ];
        return dialect.IsC
            ? Function("Puts the controller at rest, with every signal 0. Call it first.", "void", "init", [], body)
            :
            [
                "", "// A controller at rest, with every signal 0.", "public static State Init()", "{",
                .. Dialect.Indented(["State state = new State();", .. body, "return state;"]), "}",
            ];
    }

    /// <summary>A function of the state. One with no remark is for the others' use.</summary>
    private IEnumerable<string> Function(string? remark, string result, string verb, string[] parameters, IEnumerable<string> body)
    {
        var head = $"{(dialect.IsC ? "static inline" : remark is null ? "private static" : "public static")} {result} {Named(verb)}(";
        string[] all = [dialect.IsC ? $"{Type("state")} *state" : "ref State state", .. parameters];
        var line = head + string.Join(", ", all) + ")";
        return
        [
            "", "// " + (remark ?? "For the functions below."),
            .. line.Length <= 120
                ? [line]
                : Dialect.Indented(all.Select((one, i) => one + (i < parameters.Length ? "," : ")"))).Prepend(head),
            "{", .. Dialect.Indented(Dialect.Pruned(body)), "}",
        ];
    }

    private IEnumerable<string> Results() =>
        HasArrays ? side.Outputs.Select(output => dialect.Set(Given(output), routines.Last(output)))
        : IsLoop ? [$"return {routines.Last(side.Outputs[0])};"]
        :
        [
            $"{Type("signals")} signals;",
            .. routines.Law.Signals.Select(signal => dialect.Set("signals." + routines.Names[signal], routines.Last(signal))),
            "return signals;",
        ];

    private string Given(object input) => !HasArrays || input is not string signal ? routines.Names[input]
        : Array.IndexOf(side.References, signal) is >= 0 and var reference ? Invariant($"reference[{reference}]")
        : Array.IndexOf(side.Measurements, signal) is >= 0 and var measurement ? Invariant($"measurement[{measurement}]")
        : Invariant($"output[{Array.IndexOf(side.Outputs, signal)}]");

    private string Limit(string word, string output) =>
        dialect.Field(word)
            + (HasArrays ? Invariant($"[{Array.IndexOf(side.Outputs, output)}]") : IsLoop ? "" : "." + routines.Names[output]);

    private IEnumerable<string> Scalars(IEnumerable<object> inputs) => inputs.Select(input => $"{dialect.Real} {routines.Names[input]}");

    private string Span(string array, string[] signals, bool isWritten = false) => dialect.IsC
        ? Invariant($"{(isWritten ? "" : "const ")}{dialect.Real} {array}[{signals.Length}]")
        : $"System.{(isWritten ? "" : "ReadOnly")}Span<{dialect.Real}> {array}";

    private string Call(string verb, params IEnumerable<string> arguments) =>
        $"{Named(verb)}({string.Join(", ", arguments.Prepend(dialect.IsC ? "state" : "ref state"))});";

    private string Type(string word) => dialect.IsC ? $"{name}_{word}" : Dialect.Pascal(word);

    // A member may not have the name of its class.
    private string Named(string verb) => Type(verb) + (Type(verb) == name ? "_" : "");
}
