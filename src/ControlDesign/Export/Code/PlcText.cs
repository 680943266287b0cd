using static System.FormattableString;

namespace ControlDesign.Export.Code;

/// <summary>Wraps a controller's <see cref="Routines"/> as one function block of IEC 61131-3, whose inputs choose among them.</summary>
internal static class PlcText
{
    public static string Of(Firmware firmware, Dialect dialect, List<string> notes)
    {
        var (outputs, options, real) = (firmware.Side.Outputs, firmware.Options, dialect.Real);
        var names = Identifiers.Of(firmware.Names, Identifiers.ForPlc, new(StringComparer.OrdinalIgnoreCase), notes);
        var routines = firmware.Routines(dialect, names, (word, output) => $"{word}_{names[Array.IndexOf(firmware.Names, output)]}");
        var (advance, values) = (routines.Advance(), routines.Values);
        List<string> modes =
        [
            .. dialect.If("start", routines.Start(output => Port("manual", output))),
            .. dialect.If("manual", routines.Manual(output => Port("manual", output), []), routines.Step([])),
            .. dialect.If(dialect.Any("manual", dialect.Equal("rejected", "0")), Dialect.Pruned(advance)),
        ];
        var track = routines.Track(output => Port("applied", output));
        var update = values.All is [] ? [] : routines.Update();
        var body = Dialect.Pruned(
        [
            .. update is [] ? [] : dialect.If("NOT ready", [.. routines.Prepare(update), dialect.Set("ready", "TRUE")]),
            .. dialect.If("track", track),
            .. values.Gains is [] ? [] : routines.Ask(gain => Port("in", gain), []),
            .. routines.Read(input => Port("in", input), update),
            .. modes,
            .. routines.Law.Signals.Select(signal => dialect.Set(Port("out", signal), routines.Last(signal))),
        ]);
        string[] file =
        [
            "// " + firmware.Timing,
            $"FUNCTION_BLOCK FB_{Identifiers.ForPlc(Identifiers.Checked(options.Name))}",
            .. Section("VAR_INPUT",
            [
                .. firmware.Side.Arguments.Select(signal => $"{Port("in", signal)} : {real};"),
                .. values.All.Select(value => Number(Port("in", value), dialect.Literal(values.Nominal(value)))),
                .. outputs.Select(output => Number(Port("output_min", output), dialect.Limit(options.OutputMin))),
                .. outputs.Select(output => Number(Port("output_max", output), dialect.Limit(options.OutputMax))),
                "manual : BOOL; // the outputs are the manual ones, and the controller follows them",
                "start : BOOL; // for one call: the controller starts at rest, from the manual outputs",
                .. outputs.Select(output => $"{Port("manual", output)} : {real};"),
                "track : BOOL; // the integrators follow what the actuators made of the last outputs",
                .. outputs.Select(output => $"{Port("applied", output)} : {real};"),
            ]),
            .. Section("VAR_OUTPUT",
            [
                .. routines.Law.Signals.Select(signal => $"{Port("out", signal)} : {real};{(outputs.Contains(signal) ? "" : " // inner")}"),
                "rejected : INT; // how many samples in a row have had a NaN, an infinity or nearly that",
            ]),
            .. Section("VAR",
            [
                .. update is [] ? Array.Empty<string>() : ["ready : BOOL;"],
                .. routines.Storage.Arrays.Select(array =>
                    Invariant($"{array.Name} : ARRAY[0..{array.Length - 1}] OF {(array.IsWhole ? "DINT" : real)}; // {array.Remark}")),
                .. routines.Numbers(firmware.Fade)
                    .Select(number => Number(dialect.Member(number.Word, number.Of), dialect.Literal(number.Start))),
            ]),
            .. Section("VAR_TEMP", [.. Dialect.LocalsIn(body).Select(local => $"{local} : {(local == "w0" ? "DINT" : real)};")]),
            "", .. body, "END_FUNCTION_BLOCK",
        ];
        return string.Concat(file.Select(line => line + "\n"));

        string Port(string word, object of) => $"{word}_{routines.Names[of]}";

        string Number(string name, string start) => $"{name} : {real} := {start};";

        static IEnumerable<string> Section(string word, string[] lines) => lines is [] ? [] : [word, .. Dialect.Indented(lines), "END_VAR"];
    }
}
