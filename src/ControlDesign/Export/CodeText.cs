using Sqp;
using static System.FormattableString;

namespace ControlDesign.Export;

/// <summary>Wraps a <see cref="StepFunction"/> as a C header or a C# class.</summary>
internal static class CodeText
{
    private const string Call = "Call it once per sample time, and apply the output at once.";

    public static string C(FactoredLaw law, ExportOptions options)
    {
        var (name, upper) = (Identifier(options.Name), options.Name.ToUpperInvariant());
        var step = new StepFunction(law, field => "state->" + field, "const double");
        var signature = step.IsScalar
            ? $"double {name}_step({name}_state *state, double reference, double measurement)"
            : Invariant($"void {name}_step(\n    {name}_state *state, const double reference[{law.References}], ")
                + Invariant($"const double measurement[{law.Measurements}], double output[{law.Outputs}])");
        var fields = Fields(law, step)
            .Select(field => $"{field.Type} {field.Name}{(field.Length is { } n ? Invariant($"[{n}]") : "")}; // {field.Remark}");
        var limits = Limits(law, step, options, "-DBL_MAX", "DBL_MAX").Select(limit => $"state->{limit.Name}{limit.Assignment}");
        var unused = ((string[])["reference", "measurement"])
            .Where(input => !step.Lines.Any(line => line.Contains(input, StringComparison.Ordinal)));
        return $$"""
            #ifndef {{upper}}_H
            #define {{upper}}_H

            #include <float.h>

            #define {{upper}}_SAMPLE_TIME {{StepFunction.Literal(law.SampleTime!.Value)}} // seconds

            typedef struct
            {
            {{Indented(fields, 1)}}
            } {{name}}_state;

            // Puts the controller at rest.
            static inline void {{name}}_init({{name}}_state *state)
            {
                static const {{name}}_state rest = { .output_min = {{(step.IsScalar ? "0.0" : "{ 0.0 }")}} };
                *state = rest;
            {{Indented(limits, 1)}}
            }

            // {{Call}}
            static inline {{signature}}
            {
            {{Indented(unused.Select(input => $"(void){input};").Concat(step.Lines), 1)}}
            }

            #endif

            """.ReplaceLineEndings("\n");
    }

    public static string CSharp(FactoredLaw law, ExportOptions options)
    {
        var name = Pascal(Identifier(options.Name));
        if (name is "State" or "Init" or "Step" or "SampleTime" or "System")
        {
            throw new InputException($"the name '{options.Name}' is one that the generated class uses itself", "choose another");
        }

        var step = new StepFunction(law, field => "state." + Pascal(field), "double");
        var signature = step.IsScalar
            ? "double Step(ref State state, double reference, double measurement)"
            : "void Step(\n        ref State state, System.ReadOnlySpan<double> reference, "
                + "System.ReadOnlySpan<double> measurement, System.Span<double> output)";
        var fields = Fields(law, step)
            .Select(field => $"public {field.Type}{(field.Length is null ? "" : "[]")} {Pascal(field.Name)}; // {field.Remark}");
        var arrays = Fields(law, step).Where(field => field.Length is not null)
            .Select(field => Invariant($"state.{Pascal(field.Name)} = new {field.Type}[{field.Length}];"));
        var limits = Limits(law, step, options, "double.MinValue", "double.MaxValue")
            .Select(limit => $"state.{Pascal(limit.Name)}{limit.Assignment}");
        return $$"""
            public static class {{name}}
            {
                public const double SampleTime = {{StepFunction.Literal(law.SampleTime!.Value)}}; // seconds

                public struct State
                {
            {{Indented(fields, 2)}}
                }

                // A controller at rest.
                public static State Init()
                {
                    State state = new State();
            {{Indented(arrays.Concat(limits), 2)}}
                    return state;
                }

                // {{Call}}
                public static {{signature}}
                {
            {{Indented(step.Lines, 2)}}
                }
            }

            """.ReplaceLineEndings("\n");
    }

    private static IEnumerable<(string Type, string Name, int? Length, string Remark)> Fields(FactoredLaw law, StepFunction step)
    {
        (string, string, int? Length, string)[] fields =
        [
            ("double", "output_min", step.IsScalar ? null : law.Outputs, "may be changed between steps"),
            ("double", "output_max", step.IsScalar ? null : law.Outputs, "likewise"),
            ("double", "integral", step.Integrators, "the integrators, output by output"),
            ("double", "filter", step.FilterStates, "the filters' states"),
            ("double", "delayed", step.Delays.Sum(), "the delay lines, end to end"),
            ("int", "position", step.Delays.Count, "the oldest sample of each delay line"),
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
        let value = double.IsFinite(limit.Value) ? StepFunction.Literal(limit.Value) : limit.None
        select (limit.Name, step.IsScalar ? $" = {value};" : Invariant($"[{output}] = {value};"));

    private static string Identifier(string name) =>
        name.Length > 0 && char.IsAsciiLetter(name[0]) && name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '_')
            ? name
            : throw new InputException($"'{PlainText.Of(name)}' cannot name code", "use a letter, then letters, digits and underscores");

    private static string Pascal(string snakeCase) =>
        string.Concat(
            snakeCase.Split('_', StringSplitOptions.RemoveEmptyEntries).Select(word => char.ToUpperInvariant(word[0]) + word[1..]));

    private static string Indented(IEnumerable<string> lines, int depth) =>
        string.Join('\n', lines.Select(line => line == "" ? "" : new string(' ', 4 * depth) + line));
}
