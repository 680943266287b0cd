using System.Text;
using System.Text.RegularExpressions;
using ControlDesign.Files;

namespace ControlDesign.Live.Editing;

/// <summary>A knob's new text, and what the file had when it was moved.</summary>
internal sealed record Edit(string Id, string Was, string Text);

/// <summary>
/// A design file with the page's edits made in its text. That text is both what is tuned and what is saved, so the two cannot differ.
/// </summary>
internal sealed partial class Draft
{
    private readonly Snapshot snapshot;

    /// <summary>An edit lapses once the file has another value in its place.</summary>
    public Draft(Snapshot snapshot, IEnumerable<Edit> edits)
    {
        this.snapshot = snapshot;
        var texts = edits.ToLookup(edit => (edit.Id, edit.Was), edit => edit.Text);
        Knobs =
        [
            .. from knob in Knob.AllOf(snapshot.Root)
               let text = texts[(knob.Id, knob.Written)].LastOrDefault(knob.Written)
               select knob with { Text = text, Dial = Dial.Of(text, knob.Units, IsName) },
        ];
    }

    public IReadOnlyList<Knob> Knobs { get; }

    /// <summary>The edited file.</summary>
    public TomlTable Root => field ??= Edited();

    /// <exception cref="Sqp.InputException">The file or an edit has a mistake.</exception>
    public DesignFile File => field ??= new(Root, tables: snapshot.Data);

    /// <summary>A new scope of the edited constants, for one thread to read values in.</summary>
    public Scope Constants
    {
        get
        {
            var constants = new Constants(Root);
            return constants.Evaluate(constants.Empty(), new Dictionary<string, double>());
        }
    }

    /// <summary>The text to save, with these parameters as its starts. A start that has not moved stays as it was written.</summary>
    public string TextWith(IReadOnlyDictionary<string, double> starts) => DesignRewriter.Rewrite(
        Root,
        [.. File.Design.Parameters.Where(parameter => starts.GetValueOrDefault(parameter.Name, parameter.Start) != parameter.Start)],
        starts,
        snapshot.Data,
        snapshot.Path);

    private bool IsName(string word) => Declarations.Declares(snapshot.Root, word, null);

    private TomlTable Edited()
    {
        var (source, edited, copied) = (snapshot.Root.Source, new StringBuilder(), 0);
        foreach (var knob in Knobs.Where(knob => knob.Text != knob.Written).OrderBy(knob => knob.Place.Offset))
        {
            // Anything but a number goes in as one string, so that no edit can add a key to the file.
            var text = knob.Text.Trim();
            edited.Append(source.Text, copied, knob.Place.Offset - copied)
                .Append(TomlNumber().IsMatch(text) ? text : DesignRewriter.Quoted(text));
            copied = knob.Place.Offset + knob.Place.Length;
        }

        return copied == 0
            ? snapshot.Root
            : TomlReader.Read(new(edited.Append(source.Text.AsSpan(copied)).ToString(), source.Path) { IsLegacy = source.IsLegacy });
    }

    [GeneratedRegex(@"^-?(0|[1-9][0-9]{0,17})(\.[0-9]+)?([eE][-+]?[0-9]{1,2})?\z")]
    private static partial Regex TomlNumber();
}
