using System.Globalization;
using System.Text;
using System.Text.Json;
using ControlDesign.Studies;
using Sqp;

namespace ControlDesign.Files;

/// <summary>
/// A study's cases as JSON lines and as CSV. Numbers read back exactly, so a resumed chain starts where a whole one would.
/// </summary>
internal static class CaseText
{
    public static bool IsDamage(Exception error) =>
        error is JsonException or KeyNotFoundException or InvalidOperationException or FormatException;

    public static byte[] ToJson(StudyCase finished) => JsonLine.Of(json =>
    {
        json.WriteNumber("case", finished.Index);
        json.WriteNamed("constants", finished.Constants);
        json.WriteString("status", JsonLine.Word(finished.Status));
        json.WriteString("message", finished.Message);
        json.WriteFinite("objective", finished.Objective);
        json.WriteNamed("parameters", finished.Parameters);
    });

    /// <summary>The case on a line; null where the line is torn or damaged, so that its case is tuned again.</summary>
    public static StudyCase? FromJson(string line, Grid grid)
    {
        try
        {
            using var document = JsonDocument.Parse(line);
            var json = document.RootElement;
            var (index, word) = (json.GetProperty("case").GetInt32(), json.GetProperty("status").GetString());
            return index < 0 || index >= grid.Count || !Named(json.GetProperty("constants")).SequenceEqual(grid[index]) ? null : new()
            {
                Index = index,
                Constants = grid[index],
                Status = Enum.GetValues<Status>().Cast<Status?>().FirstOrDefault(status => JsonLine.Word(status) == word),
                Message = json.GetProperty("message").GetString() ?? "",
                Objective = Number(json.GetProperty("objective")),
                Parameters = Named(json.GetProperty("parameters")),
            };
        }
        catch (Exception error) when (IsDamage(error))
        {
            return null;
        }
    }

    public static string ToCsv(StudyResult result)
    {
        // The user's names come first, so one of ours gives way to them.
        List<string> headings = [];
        foreach (var name in result.Sweeps.Select(sweep => sweep.Name).Concat(result.ParameterNames)
            .Concat(["status", "objective", "message"]))
        {
            var spellings = Enumerable.Range(0, headings.Count + 1).Select(count => name + new string('_', count));
            headings.Add(spellings.First(free => !headings.Contains(free)));
        }

        var csv = new StringBuilder().AppendJoin(',', headings.Select(Cell)).Append('\n');
        foreach (var finished in result.Cases)
        {
            var numbers = finished.Constants.Values.Concat(
                result.ParameterNames.Select(name => finished.Parameters.GetValueOrDefault(name, double.NaN)));
            csv.AppendJoin(',', [.. numbers.Select(Cell), JsonLine.Word(finished.Status), Cell(finished.Objective), Cell(finished.Message)])
                .Append('\n');
        }

        return csv.ToString();
    }

    private static double Number(JsonElement value) => value.ValueKind == JsonValueKind.Null ? double.NaN : value.GetDouble();

    private static OrderedDictionary<string, double> Named(JsonElement values)
    {
        var named = new OrderedDictionary<string, double>();
        foreach (var member in values.EnumerateObject())
        {
            named[member.Name] = Number(member.Value);
        }

        return named;
    }

    private static string Cell(double value) => double.IsFinite(value) ? value.ToString("R", CultureInfo.InvariantCulture) : "";

    // An apostrophe keeps a spreadsheet from running text as a formula.
    private static string Cell(string text)
    {
        text = text.ReplaceLineEndings(" ");
        text = text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@', ..] ? "'" + text : text;
        return text.AsSpan().ContainsAny(",;\"\t") ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }
}
