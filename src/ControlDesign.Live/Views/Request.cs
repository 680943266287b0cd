using System.Globalization;
using System.Text.Json;
using ControlDesign.Live.Editing;
using ControlDesign.Reports.Drawing;
using Sqp;

namespace ControlDesign.Live.Views;

/// <summary>A parameter's value: exactly as a result had it, or as it was typed.</summary>
internal sealed record GivenGain(string Name, double Value, string? Text);

/// <summary>The axes that a figure keeps while one of its bounds is dragged.</summary>
internal sealed record Hold(string Figure, Extent X, Extent Y);

/// <summary>
/// Everything that a page has changed. The server keeps none of it, so each answer belongs to the request that it came with.
/// </summary>
/// <param name="Revision">That of the file which the page shows.</param>
/// <param name="Edits">The knobs that were moved.</param>
/// <param name="Gains">The parameters to start from, or to check.</param>
/// <param name="Tunes">Whether to tune, or only to check.</param>
/// <param name="Hold">The figure that is being dragged, if any.</param>
internal sealed record Request(int Revision, Edit[] Edits, GivenGain[] Gains, bool Tunes, Hold? Hold)
{
    private const int LongestText = 2000;

    /// <summary>Null unless it has the form that the page sends.</summary>
    public static Request? Parse(ReadOnlyMemory<byte> body)
    {
        try
        {
            using var document = JsonDocument.Parse(body);
            var json = document.RootElement;
            return new(
                json.GetProperty("revision").GetInt32(),
                [.. json.GetProperty("edits").EnumerateArray().Select(Edit)],
                [.. json.GetProperty("gains").EnumerateArray().Select(Gain)],
                json.GetProperty("tunes").GetBoolean(),
                json.TryGetProperty("hold", out var hold) ? new(Text(hold, "figure"), Ends(hold, "x"), Ends(hold, "y")) : null);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or KeyNotFoundException or FormatException)
        {
            return null;
        }
    }

    /// <summary>The gains that are still parameters of a design.</summary>
    /// <exception cref="InputException">One is not a number.</exception>
    public Dictionary<string, double> ValuesFor(Design design) => Gains.DistinctBy(gain => gain.Name)
        .Where(gain => design.Parameters.Any(parameter => parameter.Name == gain.Name))
        .ToDictionary(gain => gain.Name, ValueOf);

    private static double ValueOf(GivenGain gain)
    {
        try
        {
            var value = gain.Text?.Replace('−', '-') is not { } text ? gain.Value
                : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var plain) ? plain
                : Quantity.Parse(text, _ => false)?.Value ?? double.NaN;
            return double.IsFinite(value) ? value : throw new InputException("this is not a number", "write it as in 0.25, 4.7k or 2 kHz");
        }
        catch (InputException error)
        {
            throw new InputException($"{gain.Name}: {error.Cause}", error.Suggestion).About(gain);
        }
    }

    private static Edit Edit(JsonElement edit) => new(Text(edit, "id"), Text(edit, "was"), Text(edit, "text"));

    private static GivenGain Gain(JsonElement gain) => gain.GetProperty("value") is { ValueKind: JsonValueKind.Number } exact
        ? new(Text(gain, "name"), exact.GetDouble(), null)
        : new(Text(gain, "name"), double.NaN, Text(gain, "value"));

    private static string Text(JsonElement parent, string name) =>
        parent.GetProperty(name).GetString() is { Length: <= LongestText } text ? text : throw new FormatException();

    private static Extent Ends(JsonElement parent, string name) =>
        new Extent(parent.GetProperty(name).GetProperty("low").GetDouble(), parent.GetProperty(name).GetProperty("high").GetDouble())
        is { Low: > -1e100, High: < 1e100 } ends ? ends.Drawable() : throw new FormatException();
}
