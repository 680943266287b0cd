using System.Text.RegularExpressions;
using Sqp;
using Sqp.Expressions;
using static System.FormattableString;

namespace ControlDesign.Export.Code;

/// <summary>Spells statements in C, C# or Structured Text, in one precision. Every local is a w with a number of its own.</summary>
/// <param name="format">The language.</param>
/// <param name="rounding">Null for double precision.</param>
internal sealed partial class Dialect(ExportFormat format, Rounding? rounding)
{
    private int locals;

    public bool IsPlc => format == ExportFormat.StructuredText;

    public bool IsC => format == ExportFormat.C;

    public bool IsSingle => rounding is not null;

    public string Real => IsPlc ? IsSingle ? "REAL" : "LREAL" : IsSingle ? "float" : "double";

    /// <summary>Whether C has called a function of math.h.</summary>
    public bool NeedsMath { get; private set; }

    public static string Pascal(string snakeCase) => string.Concat(
        snakeCase.Split('_', StringSplitOptions.RemoveEmptyEntries).Select(word => char.ToUpperInvariant(word[0]) + word[1..]));

    public static IEnumerable<string> Indented(IEnumerable<string> lines) => lines.Select(line => line == "" ? "" : "    " + line);

    /// <summary>The locals that some lines mention.</summary>
    public static IEnumerable<string> LocalsIn(params IEnumerable<string> lines) =>
        lines.SelectMany(line => LocalName().Matches(line)).Select(match => match.Value).Distinct();

    /// <summary>The same lines without the locals that nothing reads, which compilers warn of.</summary>
    public static List<string> Pruned(IEnumerable<string> lines)
    {
        var (kept, read) = (new List<string>(), new HashSet<string>());
        foreach (var line in lines.Reverse())
        {
            if (Declaration().Match(line) is not { Success: true } declared || read.Contains(declared.Groups[1].Value))
            {
                kept.Add(line);
                read.UnionWith(LocalsIn(line));
            }
        }

        kept.Reverse();
        return [.. kept.SkipWhile(line => line == "")];
    }

    public string Literal(double value)
    {
        var text = rounding is null ? Literals.Of(value) : Literals.OfSingle(Rounding.Nearest(value));
        return IsPlc ? (text.Contains('.') ? text : text.Replace("e", ".0e", StringComparison.Ordinal)).ToUpperInvariant()
            : IsSingle ? text + "f"
            : text;
    }

    /// <summary>A number that the loop's response depends on.</summary>
    public string Coefficient(double value) => Literal(rounding?.Of(value) ?? value);

    /// <summary>A limit, which is the largest number of its sign where there is none.</summary>
    public string Limit(double value) => double.IsFinite(value) ? Literal(value)
        : IsPlc ? Literal(Math.CopySign(IsSingle ? 3.4e38 : 1.7e308, value))
        : IsC ? (value < 0 ? "-" : "") + (IsSingle ? "FLT_MAX" : "DBL_MAX")
        : Real + (value < 0 ? ".MinValue" : ".MaxValue");

    /// <summary>The name of a field of the state: a word in snake case, and perhaps the identifier that it is for.</summary>
    public string Member(string word, string? of = null) => (IsC || IsPlc ? word : Pascal(word)) + (of is null ? "" : "_" + of);

    public string Field(string word, string? of = null) => (IsPlc ? "" : IsC ? "state->" : "state.") + Member(word, of);

    public string Set(string target, string value) => $"{target} {(IsPlc ? ":=" : "=")} {value};";

    public string Add(string target, string value) => IsPlc ? Set(target, $"{target} + ({value})") : $"{target} += {value};";

    /// <summary>Adds a line that declares a local, and returns its name.</summary>
    public string Local(List<string> lines, string value)
    {
        var name = Invariant($"w{++locals}");
        lines.Add((IsPlc ? "" : IsC ? $"const {Real} " : Real + " ") + Set(name, value));
        return name;
    }

    public IEnumerable<string> If(string condition, IEnumerable<string> then, params List<string> otherwise) => IsPlc
        ? [$"IF {condition} THEN", .. Indented(then), .. otherwise.Count == 0 ? [] : Indented(otherwise).Prepend("ELSE"), "END_IF;"]
        : [$"if ({condition})", .. Braced(then), .. otherwise.Count == 0 ? [] : Braced(otherwise).Prepend("else")];

    /// <summary>Sets some elements of an array to one value.</summary>
    public IEnumerable<string> Fill(string array, int first, int count, string value) =>
        count == 1 ? [Set(Invariant($"{array}[{first}]"), value)]
        : IsPlc ? [Invariant($"FOR w0 := {first} TO {first + count - 1} DO"), "    " + Set(array + "[w0]", value), "END_FOR;"]
        : [Invariant($"for (int w0 = {first}; w0 < {first + count}; w0++)"), .. Braced([Set(array + "[w0]", value)])];

    public string All(params IEnumerable<string> conditions) => Joined(conditions, IsPlc ? "AND" : "&&");

    public string Any(params IEnumerable<string> conditions) => Joined(conditions, IsPlc ? "OR" : "||");

    public string Not(string condition) => IsPlc ? $"NOT ({condition})" : $"!({condition})";

    public string Equal(string a, string b) => $"{a} {(IsPlc ? "=" : "==")} {b}";

    /// <summary>It is false for a NaN.</summary>
    public string Within(string value, string min, string max) => All($"{value} >= {min}", $"{value} <= {max}");

    /// <summary>Whether a number is finite, and so far from overflow that products of it are too.</summary>
    public string IsSound(string value) => Within(value, Literal(IsSingle ? -1e18 : -1e150), Literal(IsSingle ? 1e18 : 1e150));

    public string Clamped(string value, string min, string max) =>
        IsPlc ? $"LIMIT({min}, {value}, {max})" : $"{value} > {max} ? {max} : {value} < {min} ? {min} : {value}";

    public string Next(string position, int length) => Invariant($"({position} + 1) {(IsPlc ? "MOD" : "%")} {length}");

    public string Call(Operation function, string[] arguments)
    {
        var (name, x) = (function == Operation.Power ? "Pow" : function.ToString(), arguments[0]);
        if (IsC && function == Operation.Abs)
        {
            return $"{x} < {Literal(0)} ? -{x} : {x}";
        }

        NeedsMath = IsC;
        return (function, format) switch
        {
            (_, ExportFormat.C) => name.ToLowerInvariant() + (IsSingle ? "f" : ""),
            (Operation.Erf, _) or (Operation.Sinh or Operation.Cosh or Operation.Tanh, ExportFormat.StructuredText) =>
                throw new InputException($"this language has no {name.ToLowerInvariant()} for a value that changes", "export it as C"),
            (_, ExportFormat.CSharp) => $"System.Math{(IsSingle ? "F" : "")}.{name}",
            (Operation.Log, _) => "LN",
            (Operation.Power, _) => "EXPT",
            _ => name.ToUpperInvariant(),
        } + $"({string.Join(", ", arguments)})";
    }

    private static IEnumerable<string> Braced(IEnumerable<string> lines) => ["{", .. Indented(lines), "}"];

    private static string Joined(IEnumerable<string> conditions, string word) =>
        string.Join($" {word} ", conditions.Select(condition => Compound().Match(condition) is { Success: true } inner
            && (inner.Value.Trim() != word || inner.NextMatch().Success) ? $"({condition})" : condition));

    [GeneratedRegex(@" (AND|OR|&&|\|\|) ")]
    private static partial Regex Compound();

    [GeneratedRegex(@"\bw[0-9]+\b")]
    private static partial Regex LocalName();

    [GeneratedRegex("^ *(?:const )?(?:double |float )?(w[0-9]+) :?= ")]
    private static partial Regex Declaration();
}
