using System.CommandLine;
using ControlDesign.Files;
using Sqp;

namespace ControlDesign.Cli.Commands;

internal sealed class NewCommand : Command
{
    private static readonly string[] Kinds = ["basic", "process", "motor", "cascade", "converter", "pll", "measured"];

    public NewCommand(Terminal terminal)
        : base("new", "Write a commented starter design.")
    {
        var name = new Argument<string>("NAME") { Description = "The file to write; .toml is added if it is missing." };
        Add(name);
        var kind = new Flag(this, "--kind", string.Join('|', Kinds), "The job to start from; basic unless given.");
        SetAction(given =>
        {
            var text = given.GetRequiredValue(name);
            if (text is ['-', ..] || Path.GetFileName(text.AsSpan()).IsWhiteSpace())
            {
                throw new InputException($"{SourceText.Quote(text)} is not a name for a file", "write controldesign new my-loop");
            }

            var path = text.EndsWith(".toml", StringComparison.OrdinalIgnoreCase) ? text : text + ".toml";
            var chosen = kind.Choice(given, Kinds);
            var written = string.Join(" and ", Write(path, Kinds[chosen ?? 0]));
            terminal.Output.WriteLine(Terminal.Printable($"Wrote {written}. Put your plant in it, then run: controldesign tune {path}"));
            if (chosen is null)
            {
                terminal.Note($"With --kind, there are also starters for: {string.Join(", ", Kinds[1..])}");
            }

            return ExitCode.Met;
        });
    }

    // Nothing is written unless all of it can be.
    private static IEnumerable<string> Write(string path, string kind)
    {
        var table = Path.ChangeExtension(path, "csv");
        var design = Starter(kind + ".toml")!
            .Replace("\"TABLE\"", DesignRewriter.Quoted(Path.GetFileName(table)), StringComparison.Ordinal);
        List<(string Path, string Text)> files = Starter(kind + ".csv") is { } rows ? [(path, design), (table, rows)] : [(path, design)];
        if (files.Find(file => Path.Exists(file.Path)).Path is { } taken)
        {
            throw new InputException($"{taken} exists already", "choose another name");
        }

        files.ForEach(file => AtomicFile.Write(file.Path, file.Text));
        return files.Select(file => file.Path);
    }

    private static string? Starter(string name)
    {
        using var stream = typeof(NewCommand).Assembly.GetManifestResourceStream(name);
        using var reader = stream is null ? null : new StreamReader(stream);
        return reader?.ReadToEnd();
    }
}
