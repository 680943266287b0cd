using System.Globalization;

namespace Sqp;

/// <summary>
/// The one exception that bad input raises, in every ControlDesign library. A run that fails is a result, never an exception.
/// </summary>
public sealed class InputException : Exception
{
    /// <summary>Bad input with no known place.</summary>
    /// <param name="cause">What is wrong, as a clause with no full stop.</param>
    /// <param name="suggestion">What would put it right, if anything is known to.</param>
    public InputException(string cause, string? suggestion = null)
    {
        Cause = cause;
        Suggestion = suggestion;
    }

    /// <summary>What is wrong.</summary>
    public string Cause { get; }

    /// <summary>What would put it right, or null.</summary>
    public string? Suggestion { get; }

    /// <summary>The file that holds the mistake, or null.</summary>
    public string? File { get; private init; }

    /// <summary>The line of the mistake, from 1, or null.</summary>
    public int? Line { get; private init; }

    /// <summary>The column of the mistake, from 1, or null. Without a line, it counts within the text of an expression.</summary>
    public int? Column { get; private init; }

    /// <summary>The place, the cause and the suggestion, as <c>file:line:column: cause; suggestion</c>.</summary>
    public override string Message => Place + Cause + (Suggestion is null ? "" : "; " + Suggestion);

    /// <summary>The object at fault (a spec, a plant), by which a file reader finds the line of a mistake that shows only later.</summary>
    internal object? Subject { get; private init; }

    private string Place => (File, Line, Column) switch
    {
        (null, null, null) => "",
        (null, null, _) => string.Create(CultureInfo.InvariantCulture, $"column {Column}: "),
        (_, null, _) => File + ": ",
        _ => string.Create(CultureInfo.InvariantCulture, $"{File ?? "text"}:{Line}:{Column ?? 1}: "),
    };

    internal InputException At(string? file, int? line, int? column) =>
        new(Cause, Suggestion) { File = file, Line = line, Column = column, Subject = Subject };

    /// <summary>Places the mistake at a zero-based offset in an expression's text, unless it has a place already.</summary>
    internal InputException AtOffset(int offset) => Column is null ? At(null, null, offset + 1) : this;

    internal InputException About(object subject) =>
        new(Cause, Suggestion) { File = File, Line = Line, Column = Column, Subject = Subject ?? subject };
}
