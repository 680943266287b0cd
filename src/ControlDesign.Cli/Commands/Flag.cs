using System.CommandLine;
using System.Globalization;
using ControlDesign.Files;
using Sqp;
using Sqp.Expressions;
using static System.FormattableString;

namespace ControlDesign.Cli.Commands;

/// <summary>An option with a value, which is read as a design file's would be: with units, in any culture, and with suggestions.</summary>
internal sealed class Flag : Option<string>
{
    public Flag(Command command, string name, string placeholder, string description)
        : base(name)
    {
        (HelpName, Description) = (placeholder, description);
        command.Add(this);
    }

    /// <summary>An option with no value.</summary>
    public static Option<bool> Switch(string name, string description) =>
        new(name) { Description = description, Arity = ArgumentArity.Zero };

    public string? Text(ParseResult given) => given.GetValue(this) switch
    {
        "" or ['-', '-', ..] => throw new InputException($"{Name} needs a value", $"write {Name} {HelpName}"),
        var text => text,
    };

    public int? WholeNumber(ParseResult given, int least, int most = int.MaxValue) =>
        Text(given) is not { } text ? null
            : int.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out var number) && number >= least && number <= most
                ? number
            : throw Error(text, Invariant($"a whole number from {least} to {most}"));

    public double? Number(ParseResult given, Units units)
    {
        if (Text(given) is not { } text)
        {
            return null;
        }

        try
        {
            var (formula, scale) = units.Split(text, new Dictionary<string, Expression>());
            return Expression.Parse(formula).Number * scale;
        }
        catch (InputException)
        {
            throw Error(text, "a number", text.Contains(',') ? "decimals take a point" : units.Advice);
        }
    }

    public double? PositiveNumber(ParseResult given, Units units) =>
        Number(given, units) is var number && number is null or > 0 ? number : throw Error(Text(given)!, "above zero");

    /// <summary>The place of the value among the words, which are in the order of an enumeration.</summary>
    public int? Choice(ParseResult given, string[] words) =>
        Text(given) is not { } text ? null
            : Array.IndexOf(words, text.ToLowerInvariant()) is >= 0 and var index ? index
            : throw Error(text, "one of " + string.Join(", ", words), Spelling.Suggest(text, words));

    public InputException Error(string text, string form, string? suggestion = null) =>
        new($"{Name} must be {form}, not {SourceText.Quote(text)}", suggestion);
}
