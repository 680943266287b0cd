using Sqp;
using Sqp.Expressions;

namespace ControlDesign.Files;

/// <summary>The names that a file has declared so far, and the numbers and real formulas written with them.</summary>
/// <param name="whyUnavailable">
/// For a name that is not declared here but means something elsewhere in the file, why it cannot be used.
/// </param>
internal sealed class Scope(Func<string, InputException?> whyUnavailable)
{
    private const int LongestFormula = 1_000_000;

    private Dictionary<string, Expression> names = [];

    // What [define] adds: a formula, or why it has no meaning here.
    private Dictionary<string, object> defined = [];

    // By offset in the file, so that the plants of one table parse its formula once.
    private Dictionary<int, Syntax> parsed = [];

    public IReadOnlyDictionary<string, Expression> Names => names;

    public IEnumerable<string> DefinedNames => defined.Keys;

    /// <summary>A scope to which names can be added without adding them to this one.</summary>
    public Scope Nested() => new(whyUnavailable) { names = new(names), defined = new(defined), parsed = parsed };

    public void Set(string name, Expression value) => names[name] = value;

    public void Define(string name, Tf formula)
    {
        defined[name] = formula;
        if (formula.Coefficient is { } value)
        {
            Set(name, value);
        }
    }

    /// <summary>Makes any use of a definition raise its mistake.</summary>
    public void Withhold(string name, InputException error) => defined[name] = error;

    /// <summary>The formula that a definition gives a name, or null.</summary>
    public Tf? DefinitionOf(string name) =>
        defined.GetValueOrDefault(name) is InputException error ? throw error : (Tf?)defined.GetValueOrDefault(name);

    /// <summary>Refuses a key that cannot be a new name.</summary>
    public void RequireFreeName(TomlEntry entry)
    {
        var name = entry.Key;
        if (name.Length == 0 || char.IsDigit(name[0]) || !name.All(character => char.IsLetterOrDigit(character) || character == '_'))
        {
            throw entry.Error($"{SourceText.Quote(name)} cannot be a name", "use letters, digits and _, with a letter first");
        }

        if (name == "pi" || ExpressionBinder.FunctionNames.Contains(name))
        {
            throw entry.Error($"the name '{name}' is built in", "choose another");
        }

        if (names.ContainsKey(name) || defined.ContainsKey(name))
        {
            throw entry.Error($"the name {SourceText.Quote(name)} is declared twice", "rename one");
        }
    }

    /// <summary>A finite number, or a formula of constants, in the quantity's plain unit.</summary>
    public double Number(TomlValue value, Units? units = null)
    {
        if (value.IsNumber && double.IsFinite(value.Number))
        {
            return value.Number;
        }

        var formula = Formula(value, units);
        return formula.IsConstant
            ? formula.Number
            : throw value.Error($"this cannot depend on {formula.Variables().First().Name}", "use numbers and constants here");
    }

    /// <summary>A number that may also be <c>inf</c> or <c>-inf</c>, as the end of a range may.</summary>
    public double NumberOrInfinity(TomlValue value, Units? units = null) => value.IsNumber ? value.Number : value.Text?.Trim() switch
    {
        "inf" or "+inf" or "Inf" or "∞" => double.PositiveInfinity,
        "-inf" or "−inf" or "-Inf" => double.NegativeInfinity,
        _ => Number(value, units),
    };

    public int WholeNumber(TomlValue value) =>
        Number(value) is var number && double.IsInteger(number)
            ? (int)Math.Clamp(number, int.MinValue, int.MaxValue)
            : throw value.Error("this must be a whole number");

    /// <summary>A number or a real formula, in the quantity's plain unit.</summary>
    public Expression Formula(TomlValue value, Units? units = null) => Read(value, units ?? Units.None, null, (syntax, scale) =>
    {
        var formula = new ExpressionBinder(names).Bind(syntax);
        return ExpressionBinder.Finite(scale == Units.Decibels ? ((Expression)10).Pow(formula / 20) : scale * formula, 0);
    });

    public Relation Relation(TomlValue value) => ReadRelation(value, null, new ExpressionBinder(names).Bind);

    /// <summary>Parses a value and binds it, given its unit's scale. A mistake in either step is placed inside the string.</summary>
    public T Read<T>(TomlValue value, Units units, string[]? extraFunctions, Func<Syntax, double, T> bind)
        where T : class
    {
        try
        {
            if (value.IsNumber)
            {
                return double.IsFinite(value.Number)
                    ? bind(new NumberSyntax(0, value.Number), 1)
                    : throw value.Error("this must be finite");
            }

            var (text, scale) = units.Split(TextOf(value, "a number, or an expression in quotes"), names);
            if (!parsed.TryGetValue(value.Offset, out var syntax))
            {
                parsed[value.Offset] = syntax = Parser.ParseExpression(text, extraFunctions);
            }

            return bind(syntax, scale);
        }
        catch (InputException error)
        {
            throw value.Place(Clarified(error, value.Text, units, extraFunctions));
        }
    }

    public T ReadRelation<T>(TomlValue value, string[]? extraFunctions, Func<RelationSyntax, T> bind)
        where T : class
    {
        try
        {
            return bind(Parser.ParseRelation(TextOf(value, "a relation in quotes"), extraFunctions));
        }
        catch (InputException error)
        {
            throw value.Place(Clarified(error, value.Text, Units.None, extraFunctions));
        }
    }

    private static string TextOf(TomlValue value, string form) => (value.Text ?? throw value.Expected(form)).Length <= LongestFormula
        ? value.Text
        : throw value.Error(FormattableString.Invariant($"this passes the limit of {LongestFormula:N0} characters in a formula"));

    // An undefined name is often a known one in the wrong place, a wrong unit, or another tool's spelling.
    private InputException Clarified(InputException error, string? text, Units units, string[]? extraFunctions)
    {
        if (text is null || error is not { Line: null, Column: { } column }
            || !error.Cause.EndsWith("is not defined", StringComparison.Ordinal))
        {
            return error;
        }

        var name = Lexer.Next(text, column - 1);
        if (DefinitionOf(name.Text) is not null)
        {
            return new InputException($"{name.Text} depends on frequency, and a real number is expected here").AtOffset(name.Offset);
        }

        var isLast = text.AsSpan(name.End).IsWhiteSpace() && text.AsSpan(0, name.Offset).TrimEnd() is [.., >= '0' and <= '9'];
        var suggestion = name.Text switch
        {
            "e" => "write exp(x) for a power of e",
            "ln" => "the natural logarithm is log",
            "j" or "i" => "coefficients are real, so write s where jw is meant",
            _ when extraFunctions?.Contains(name.Text) == true => $"write {name.Text}(...)",
            _ => (isLast ? units.Advice : null) ?? error.Suggestion ?? Spelling.Suggest(name.Text, extraFunctions ?? []),
        };
        return (whyUnavailable(name.Text) ?? new($"the name {SourceText.Quote(name.Text)} is not defined", suggestion))
            .AtOffset(name.Offset);
    }
}
