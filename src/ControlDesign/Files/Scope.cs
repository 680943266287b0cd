using System.Globalization;
using Sqp;
using Sqp.Expressions;

namespace ControlDesign.Files;

/// <summary>The names that a file has declared so far, and the numbers and real formulas written with them.</summary>
/// <param name="whyUnavailable">
/// For a name that is not declared here but means something elsewhere in the file, why it cannot be used.
/// </param>
/// <param name="root">The file, whose own names win over units and prefixes wherever it declares them.</param>
/// <param name="readings">What the scopes of that file share.</param>
internal sealed class Scope(Func<string, InputException?> whyUnavailable, TomlTable root, Readings readings)
{
    private const int LongestFormula = 1_000_000;

    private Dictionary<string, Expression> names = [];

    // What [define] adds: a formula, or why it has no meaning here.
    private Dictionary<string, object> defined = [];

    public IReadOnlyDictionary<string, Expression> Names => names;

    public Readings Readings => readings;

    public IEnumerable<string> DefinedNames => defined.Keys;

    /// <summary>A scope to which names can be added without adding them to this one.</summary>
    public Scope Nested() => new(whyUnavailable, root, readings) { names = new(names), defined = new(defined) };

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
        !defined.TryGetValue(name, out var meaning) ? null : meaning is InputException error ? throw error : (Tf)meaning;

    /// <summary>Refuses a key that cannot be a new name.</summary>
    public void RequireFreeName(TomlEntry entry)
    {
        var name = entry.Key;
        if (name.Length == 0 || char.IsDigit(name[0])
            || Array.Exists(name.ToCharArray(), letter => !char.IsLetterOrDigit(letter) && letter != '_'))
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
    public double Number(TomlValue value, Units? units = null) =>
        value.IsNumber && double.IsFinite(value.Number) ? value.Number : Constant(value, units).Number;

    /// <summary>The same, as a constant that prints its pi as it was written.</summary>
    public Expression Constant(TomlValue value, Units? units = null)
    {
        var formula = Formula(value, units);
        return formula.IsConstant
            ? formula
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
    /// <param name="value">A number or a string.</param>
    /// <param name="units">The units that it may have.</param>
    /// <param name="extraFunctions">The calls that it may make, beside the built-in ones.</param>
    /// <param name="bind">Gives it its meaning.</param>
    /// <param name="isSymbol">Whether a word has a meaning to <paramref name="bind"/> beyond this scope, and so is no unit.</param>
    public T Read<T>(
        TomlValue value, Units units, string[]? extraFunctions, Func<Syntax, double, T> bind, Func<string, bool>? isSymbol = null)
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
            if (units.Quantity(text, text.Length < value.Text!.Length, word => IsName(word, value) || isSymbol?.Invoke(word) == true)
                is { } quantity)
            {
                readings.Notations[value.Offset] = quantity.Notation;
                return bind(SyntaxOf(quantity), scale);
            }

            if (!readings.Formulas.TryGetValue(value.Offset, out var known))
            {
                readings.Formulas[value.Offset] = known = (value, Parser.ParseExpression(text, extraFunctions), scale);
            }

            return bind(known.Syntax, scale);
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
            var relation = Parser.ParseRelation(TextOf(value, "a relation in quotes"), extraFunctions);
            readings.Formulas[value.Offset] = (value, new ListSyntax(0, [relation.Lesser, relation.Greater]), 1);
            return bind(relation);
        }
        catch (InputException error)
        {
            throw value.Place(Clarified(error, value.Text, Units.None, extraFunctions));
        }
    }

    private static string TextOf(TomlValue value, string form) => (value.Text ?? throw value.Expected(form)).Length <= LongestFormula
        ? value.Text
        : throw value.Error(FormattableString.Invariant($"this passes the limit of {LongestFormula:N0} characters in a formula"));

    // A frequency in hertz keeps its 2*pi, so that formulas made from it stay readable.
    private static Syntax SyntaxOf(Quantity quantity)
    {
        var hertz = double.Parse(FormattableString.Invariant($"{quantity.Value / Math.Tau:G15}"), CultureInfo.InvariantCulture);
        return quantity.Notation.Unit.IsHertz && Math.Tau * hertz == quantity.Value
            ? new ChainSyntax(
                new NumberSyntax(0, 2),
                [new(0, Operation.Multiply, new NameSyntax(0, "pi")), new(0, Operation.Multiply, new NumberSyntax(0, hertz))])
            : new NumberSyntax(0, quantity.Value);
    }

    private bool IsName(string word, TomlValue place) =>
        names.ContainsKey(word) || defined.ContainsKey(word) || Declarations.Declares(root, word, place);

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
        var isUnit = text.AsSpan(0, name.Offset).TrimEnd() is [.., >= '0' and <= '9'] && name.Text is not ("s" or "S")
            && (Unit.PowerOf(name.Text) is not null || Unit.Split(name.Text) is not null);
        var unavailable = whyUnavailable(name.Text);
        if (isUnit && isLast && unavailable is not null && Declarations.Declares(root, name.Text, null))
        {
            return new InputException(
                unavailable.Cause, "a declared name is never a unit or a prefix, so rename it or write a plain number")
                .AtOffset(name.Offset);
        }

        var suggestion = name.Text switch
        {
            "e" => "write exp(x) for a power of e",
            "ln" => "the natural logarithm is log",
            "j" or "i" => "coefficients are real, so write s where jw is meant",
            _ when extraFunctions?.Contains(name.Text) == true => $"write {name.Text}(...)",
            _ => (isLast ? units.Advice : null) ?? error.Suggestion ?? Spelling.Suggest(name.Text, extraFunctions ?? [])
                ?? (isUnit ? "a prefix or a unit follows a lone number, so give that number a name under [constants]" : null),
        };
        return (unavailable ?? new($"the name {SourceText.Quote(name.Text)} is not defined", suggestion)).AtOffset(name.Offset);
    }
}
