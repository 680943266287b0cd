using Sqp;
using static System.FormattableString;

namespace ControlDesign.Export;

/// <summary>Wraps the <see cref="Statements"/> of a law as a C header or a C# class.</summary>
internal static class CodeText
{
    private const string Call = "Call it once per sample time, and apply the output at once.";

    public static string C(FactoredLaw law, ExportOptions options)
    {
        var name = Identifier(options.Name);
        var step = new StepFunction(law, CField, "const double");
        var signature = step.IsScalar
            ? $"double {name}_step({name}_state *state, double reference, double measurement)"
            : Invariant($"void {name}_step(\n    {name}_state *state, const double reference[{law.References}], ")
                + Invariant($"const double measurement[{law.Measurements}], double output[{law.Outputs}])");
        var limits = Limits(law, step, options, "-DBL_MAX", "DBL_MAX").Select(limit => $"state->{limit.Name}{limit.Assignment}");
        var unused = ((string[])["reference", "measurement"])
            .Where(input => !step.Lines.Any(line => line.Contains(input, StringComparison.Ordinal)));
        var body = unused.Select(input => $"(void){input};").Concat(step.Lines);
        return CFile(name, step.IsScalar, new(law.SampleTime!.Value, [], Fields(law, step), limits, signature, body));
    }

    public static string C(DiagramLaw law, ExportOptions options, List<string> notes)
    {
        var name = Identifier(options.Name);
        var names = Identifiers.Of(law, name, notes);
        var step = new DiagramStep(law, names, CField, "const double", notes);
        string[] types =
        [
            "typedef struct", .. Members(law, names, law.Signals, "double"), $"}} {name}_signals;", "",
            "typedef struct", .. Members(law, names, law.Outputs, "double"), $"}} {name}_limits;", "",
        ];
        var signature = $"{name}_signals {name}_step({Arguments($"{name}_state *state", law, names, 1)})";
        string[] body =
        [
            $"{name}_signals signals;", .. law.Arguments.Except(law.Read).Select(unused => $"(void){names[unused]};"), .. step.Lines,
        ];
        var limits = Limits(law, names, options, CField, "-DBL_MAX", "DBL_MAX");
        return CFile(name, false, new(law.SampleTime!.Value, types, Fields(name + "_limits", null, step), limits, signature, body));
    }

    public static string CSharp(FactoredLaw law, ExportOptions options)
    {
        var name = ClassName(options);
        var step = new StepFunction(law, CSharpField, "double");
        var signature = step.IsScalar
            ? "double Step(ref State state, double reference, double measurement)"
            : "void Step(\n        ref State state, System.ReadOnlySpan<double> reference, "
                + "System.ReadOnlySpan<double> measurement, System.Span<double> output)";
        var limits = Limits(law, step, options, "double.MinValue", "double.MaxValue")
            .Select(limit => $"state.{Pascal(limit.Name)}{limit.Assignment}");
        return CSharpFile(name, new(law.SampleTime!.Value, [], Fields(law, step), limits, signature, step.Lines));
    }

    public static string CSharp(DiagramLaw law, ExportOptions options, List<string> notes)
    {
        var name = ClassName(options, "Signals", "Limits");
        var names = Identifiers.Of(law, options.Name, notes);
        var step = new DiagramStep(law, names, CSharpField, "double", notes);
        string[] types =
        [
            "public struct Signals", .. Members(law, names, law.Signals, "public double"), "}", "",
            "public struct Limits", .. Members(law, names, law.Outputs, "public double"), "}", "",
        ];
        var signature = $"Signals Step({Arguments("ref State state", law, names, 2)})";
        var limits = Limits(law, names, options, CSharpField, "double.MinValue", "double.MaxValue");
        string[] body = ["Signals signals = new Signals();", .. step.Lines];
        return CSharpFile(name, new(law.SampleTime!.Value, types, Fields("Limits", null, step), limits, signature, body));
    }

    private static string CFile(string name, bool isScalar, Code code)
    {
        var upper = name.ToUpperInvariant();
        var fields = code.Fields
            .Select(field => $"{field.Type} {field.Name}{(field.Length is { } n ? Invariant($"[{n}]") : "")}; // {field.Remark}");
        return $$"""
            #ifndef {{upper}}_H
            #define {{upper}}_H

            #include <float.h>

            #define {{upper}}_SAMPLE_TIME {{Statements.Literal(code.SampleTime)}} // seconds

            {{Above(code.Types, 0)}}typedef struct
            {
            {{Indented(fields, 1)}}
            } {{name}}_state;

            // Puts the controller at rest.
            static inline void {{name}}_init({{name}}_state *state)
            {
                static const {{name}}_state rest = { .output_min = {{(isScalar ? "0.0" : "{ 0.0 }")}} };
                *state = rest;
            {{Indented(code.Limits, 1)}}
            }

            // {{Call}}
            static inline {{code.Signature}}
            {
            {{Indented(code.Body, 1)}}
            }

            #endif

            """.ReplaceLineEndings("\n");
    }

    private static string CSharpFile(string name, Code code)
    {
        var fields = code.Fields
            .Select(field => $"public {field.Type}{(field.Length is null ? "" : "[]")} {Pascal(field.Name)}; // {field.Remark}");
        var arrays = code.Fields.Where(field => field.Length is not null)
            .Select(field => Invariant($"state.{Pascal(field.Name)} = new {field.Type}[{field.Length}];"));
        return $$"""
            public static class {{name}}
            {
                public const double SampleTime = {{Statements.Literal(code.SampleTime)}}; // seconds

            {{Above(code.Types, 1)}}    public struct State
                {
            {{Indented(fields, 2)}}
                }

                // A controller at rest.
                public static State Init()
                {
                    State state = new State();
            {{Indented(arrays.Concat(code.Limits), 2)}}
                    return state;
                }

                // {{Call}}
                public static {{code.Signature}}
                {
            {{Indented(code.Body, 2)}}
                }
            }

            """.ReplaceLineEndings("\n");
    }

    private static string CField(string name) => "state->" + name;

    private static string CSharpField(string name) => "state." + Pascal(name);

    private static string ClassName(ExportOptions options, params string[] types)
    {
        var name = Pascal(Identifier(options.Name));
        if (name is "State" or "Init" or "Step" or "SampleTime" or "System" || types.Contains(name))
        {
            throw new InputException($"the name '{options.Name}' is one that the generated class uses itself", "choose another");
        }

        return name;
    }

    private static IEnumerable<string> Members(DiagramLaw law, Dictionary<string, string> names, string[] signals, string type) =>
        signals.Select(signal => $"    {type} {names[signal]};{(law.Outputs.Contains(signal) ? "" : " // inner")}").Prepend("{");

    private static string Arguments(string state, DiagramLaw law, Dictionary<string, string> names, int depth) =>
        string.Join(',', law.Arguments.Select(signal => "double " + names[signal]).Prepend(state)
            .Select(argument => "\n" + Indented([argument], depth)));

    private static IEnumerable<Field> Fields(FactoredLaw law, StepFunction step) =>
        Fields("double", step.IsScalar ? null : law.Outputs, step);

    private static IEnumerable<Field> Fields(string limitType, int? limits, Statements step)
    {
        Field[] fields =
        [
            new(limitType, "output_min", limits, "may be changed between steps"),
            new(limitType, "output_max", limits, "likewise"),
            new("double", "integral", step.Integrators, "the integrators, output by output"),
            new("double", "filter", step.FilterStates, "the filters' states"),
            new("double", "delayed", step.Delays.Sum(), "the delay lines, end to end"),
            new("int", "position", step.Delays.Count, "the oldest sample of each delay line"),
        ];
        return fields.Where(field => field.Length != 0);
    }

    private static IEnumerable<(string Name, string Assignment)> Limits(
        FactoredLaw law, StepFunction step, ExportOptions options, string lowest, string highest) =>
        from output in Enumerable.Range(0, law.Outputs)
        from limit in new (string Name, double Value, string None)[]
        {
            ("output_min", options.OutputMin, lowest), ("output_max", options.OutputMax, highest),
        }
        let value = Limit(limit.Value, limit.None)
        select (limit.Name, step.IsScalar ? $" = {value};" : Invariant($"[{output}] = {value};"));

    private static IEnumerable<string> Limits(
        DiagramLaw law, Dictionary<string, string> names, ExportOptions options, Func<string, string> field, string min, string max) =>
        law.Outputs.SelectMany(output => new[]
        {
            $"{field("output_min")}.{names[output]} = {Limit(options.OutputMin, min)};",
            $"{field("output_max")}.{names[output]} = {Limit(options.OutputMax, max)};",
        });

    private static string Limit(double value, string none) => double.IsFinite(value) ? Statements.Literal(value) : none;

    private static string Identifier(string name) =>
        name.Length > 0 && char.IsAsciiLetter(name[0]) && name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '_')
            ? name
            : throw new InputException($"'{PlainText.Of(name)}' cannot name code", "use a letter, then letters, digits and underscores");

    private static string Pascal(string snakeCase) =>
        string.Concat(
            snakeCase.Split('_', StringSplitOptions.RemoveEmptyEntries).Select(word => char.ToUpperInvariant(word[0]) + word[1..]));

    private static string Indented(IEnumerable<string> lines, int depth) =>
        string.Join('\n', lines.Select(line => line == "" ? "" : new string(' ', 4 * depth) + line));

    private static string Above(string[] lines, int depth) => lines.Length == 0 ? "" : Indented(lines, depth) + "\n";

    private sealed record Field(string Type, string Name, int? Length, string Remark);

    private sealed record Code(
        double SampleTime, string[] Types, IEnumerable<Field> Fields, IEnumerable<string> Limits,
        string Signature, IEnumerable<string> Body);
}
