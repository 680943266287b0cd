using ControlDesign.Files;
using ControlDesign.Tuning;
using Spectre.Console;
using Sqp;
using Status = Sqp.Status;

namespace ControlDesign.Cli.Output;

/// <summary>Readable output. Only this class touches Spectre.Console, and it passes text as text, never as markup.</summary>
internal sealed class Screen
{
    // Wide enough that no sentence is wrapped in a log.
    private const int WidthOfFiles = 1000;
    private const int UsualWidth = 80;
    private const int MostRows = 200;
    private const int BorderWidth = 3;

    private readonly IAnsiConsole console;

    public Screen(Terminal terminal)
    {
        console = terminal.OutputIsWatched
            ? AnsiConsole.Console
            : AnsiConsole.Create(new()
            {
                Out = new AnsiConsoleOutput(terminal.Output),
                Ansi = AnsiSupport.No,
                ColorSystem = ColorSystemSupport.NoColors,
                Enrichment = new() { UseDefaultEnrichers = false },
            });
        console.Profile.Width = terminal.OutputIsWatched ? Math.Max(console.Profile.Width, 60) : terminal.Width ?? WidthOfFiles;
    }

    /// <summary>What a result opens with: whose it is, and its verdict.</summary>
    public void Verdict(string path, string? title, Status status, string message)
    {
        var colour = ExitCode.Of(status) == ExitCode.Met ? Color.Green : Color.Red;
        console.Write(
            new Text(Terminal.Printable(title is null ? path : $"{title} ({path})") + "\n", new Style(decoration: Decoration.Bold)));
        console.Write(new Paragraph(JsonLine.Word(status), new Style(colour, decoration: Decoration.Bold))
            .Append(Terminal.Printable(": " + message) + "\n"));
    }

    public void Line(string text = "") => console.Write(new Text(Terminal.Printable(text) + "\n"));

    public void Warning(string text) => console.Write(new Text(Terminal.Printable(text) + "\n", new Style(Color.Yellow)));

    /// <summary>Short items, indented, as many to a line as fit in 80 columns. None is split between lines.</summary>
    public void Items(IEnumerable<string> items)
    {
        var line = "";
        foreach (var item in items)
        {
            if (line != "" && line.Length + item.Length + 4 > Math.Min(console.Profile.Width, UsualWidth))
            {
                Line(line);
                line = "";
            }

            line += (line == "" ? "  " : "    ") + item;
        }

        if (line != "")
        {
            Line(line);
        }
    }

    /// <summary>Items with a mark in front of each, which is red where it is bad. A long one goes on below its own start.</summary>
    public void Marked(IEnumerable<(string Mark, string Text, bool IsBad)> items)
    {
        var all = items.ToList();
        var width = all.Select(item => item.Mark.Length).DefaultIfEmpty().Max() + 3;
        foreach (var (mark, text, isBad) in all)
        {
            var (line, style) = (("  " + mark).PadRight(width), isBad ? new Style(Color.Red) : Style.Plain);
            foreach (var word in Terminal.Printable(text).Split(' '))
            {
                if (line.Length > width && line.Length + 1 + word.Length > console.Profile.Width)
                {
                    console.Write(new Text(line + "\n", style));
                    line = new(' ', width);
                }

                line += " " + word;
            }

            console.Write(new Text(line + "\n", style));
        }
    }

    /// <summary>A table without its empty columns; a row that is bad is red. Nothing is drawn where there are no rows.</summary>
    /// <param name="headings">One for each cell of a row.</param>
    /// <param name="rows">The rows.</param>
    /// <param name="keys">How many columns name a row. A table too wide for the window goes on in a second, which repeats them.</param>
    public void Table(string[] headings, IEnumerable<(string[] Cells, bool IsBad)> rows, int keys = 1)
    {
        var all = rows.ToList();
        var shown = all.Count <= MostRows ? all : [.. all.OrderByDescending(row => row.IsBad).Take(MostRows)];
        var filled = Enumerable.Range(0, headings.Length).Where(i => shown.Exists(row => row.Cells[i].Length > 0)).ToList();
        int Width(int column) => Math.Max(headings[column].Length, shown.Max(row => row.Cells[column].Length)) + BorderWidth;

        var columns = filled.FindAll(column => column < keys);
        foreach (var column in filled.Skip(columns.Count))
        {
            if (columns.Exists(earlier => earlier >= keys) && columns.Sum(Width) + Width(column) >= console.Profile.Width)
            {
                Draw(headings, shown, columns);
                columns.RemoveAll(earlier => earlier >= keys);
            }

            columns.Add(column);
        }

        if (columns.Count > 0)
        {
            Draw(headings, shown, columns);
        }

        if (all.Count > MostRows)
        {
            Line($"and {Words.Count(all.Count - MostRows, "more row")}, which --json gives");
        }
    }

    /// <summary>Each unknown's value beside its start and bounds.</summary>
    public void Unknowns(string noun, IEnumerable<(Variable Unknown, double Value, double? Start)> unknowns) => Table(
        [noun, "value", "start", "min", "max"],
        unknowns.Select(entry => ((string[])
        [
            entry.Unknown.Name,
            UnitText.Value(entry.Unknown, entry.Value),
            entry.Start is { } start ? UnitText.Value(entry.Unknown, start) : "",
            double.IsFinite(entry.Unknown.Min) ? UnitText.Value(entry.Unknown, entry.Unknown.Min) : "",
            double.IsFinite(entry.Unknown.Max) ? UnitText.Value(entry.Unknown, entry.Unknown.Max) : "",
        ], false)));

    private void Draw(string[] headings, List<(string[] Cells, bool IsBad)> rows, List<int> columns)
    {
        var table = new Table().Border(TableBorder.Rounded);
        columns.ForEach(i => table.AddColumn(new TableColumn(new Text(Terminal.Printable(headings[i])))));
        foreach (var (cells, isBad) in rows)
        {
            table.AddRow(columns.Select(i => new Text(Terminal.Printable(cells[i]), isBad ? new Style(Color.Red) : Style.Plain)));
        }

        console.Write(table);
    }
}
