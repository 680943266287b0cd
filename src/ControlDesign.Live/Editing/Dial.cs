using System.Globalization;
using System.Text.RegularExpressions;
using ControlDesign.Files;
using Sqp;

namespace ControlDesign.Live.Editing;

/// <summary>The number that a slider moves, and the text round it, which stays: 6.8 in "6.8 uH", or a factor before a formula.</summary>
internal sealed partial record Dial(string Before, double Number, string After)
{
    private const string Numeral = @"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?";

    // How far a slider goes each way.
    private const double Factor = 3, Decibels = 12, Degrees = 30, Percent = 20;

    public bool IsInDecibels => After.Trim().Equals("dB", StringComparison.OrdinalIgnoreCase);

    /// <summary>Null where there is nothing to slide, as in a relation between two formulas.</summary>
    /// <param name="text">The value as written.</param>
    /// <param name="units">The units that it may have.</param>
    /// <param name="isName">Whether a word is a declared name, and so no prefix.</param>
    public static Dial? Of(string text, Units units, Func<string, bool> isName)
    {
        try
        {
            var dial = Read(text.Trim().Replace('−', '-'), units, isName);
            return dial is not null && double.IsFinite(dial.Number) ? dial : null;
        }
        catch (InputException)
        {
            return null;
        }
    }

    /// <summary>The ends of a slider with this number in its middle, and whether it moves by factors.</summary>
    public (double Low, double High, bool IsLogarithmic) Travel(Units units) =>
        IsInDecibels && Before == "" ? (Number - Decibels, Number + Decibels, false)
        : units == Units.Angle && After.Trim() is "" or "deg" or "°" ? (Number - Degrees, Number + Degrees, false)
        : Number == 0 ? units == Units.Percent ? (0, Percent, false) : (units == Units.None ? -1 : 0, 1, false)
        : (Math.Min(Number / Factor, Number * Factor), Math.Max(Number / Factor, Number * Factor), true);

    /// <summary>The number that takes the whole value from one plain number to another; NaN where that is not known.</summary>
    public double Moved(double from, double to) =>
        IsInDecibels ? Number + 20 * Math.Log10(to / from)
        : Before != "" || After.EndsWith("dB", StringComparison.OrdinalIgnoreCase) ? double.NaN
        : Number == 0 && After == "" ? to
        : Number * to / from;

    private static Dial? Read(string text, Units units, Func<string, bool> isName)
    {
        if (AfterASign().Match(text) is { Success: true, Groups: var last })
        {
            return new(last[1].Value, Parse(last[2].Value), last[3].Value);
        }

        if (text == "" || text.AsSpan().ContainsAny("<>=∞") || text.TrimStart('+', '-').Equals("inf", StringComparison.OrdinalIgnoreCase))
        {
            return null;
        }

        if (Infix().Match(text) is { Success: true, Groups: var parts }
            && Quantity.Parse(text, isName) is { Notation.IsInfix: true } quantity)
        {
            var suffix = parts[2].Value.Replace('K', 'k').Replace("R", "", StringComparison.Ordinal) + parts[4].Value.Trim();
            return isName(suffix) ? new("", quantity.Value, "") : new("", Parse($"{parts[1].Value}.{parts[3].Value}"), suffix);
        }

        if (Leading().Match(text) is { Success: true, Groups: var first } && IsOneTerm(first[2].Value))
        {
            return new("", Parse(first[1].Value), first[2].Value);
        }

        var formula = units.Split(text, new Dictionary<string, Expression>()).Formula.TrimEnd();
        return new("", 1, $"*({formula}){text[formula.Length..]}");
    }

    private static double Parse(string number) => double.Parse(number, CultureInfo.InvariantCulture);

    private static bool IsOneTerm(string text)
    {
        var depth = 0;
        return !text.Any(character => (depth += character == '(' ? 1 : character == ')' ? -1 : 0) == 0 && character is '+' or '-');
    }

    // The limit of a relation, or the spread of a range.
    [GeneratedRegex($@"^(.*(?:<=|>=|==|\+-|\+/-|±)\s*)({Numeral})(\s*[\p{{L}}%]*)$")]
    private static partial Regex AfterASign();

    [GeneratedRegex(@"^([0-9]+)(\p{L})([0-9]+)(\s*\p{L}*)$")]
    private static partial Regex Infix();

    // Neither the base of a power nor the 2 of 2*pi.
    [GeneratedRegex($@"^((?>{Numeral}))(?!\s*(?:\^|\*\*|\*\s*pi\b))(.*)$")]
    private static partial Regex Leading();
}
