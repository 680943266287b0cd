using ControlDesign.Reports.Schematic;
using static ControlDesign.Reports.Html.Page;

namespace ControlDesign.Reports.Html;

/// <summary>The block diagram round the first plant, with a key to its tags.</summary>
internal static class DiagramSection
{
    // Past this many arrows into blocks, nobody could follow a wire.
    private const int MostArrows = 600;

    public static Markup Of(Design design)
    {
        var plants = design.Diagram.Plants;
        var (blocks, tags) = (Block.Round(design.Diagram, plants[0]), Tag.Of(design));
        if (blocks.Sum(block => block.Inputs.Length) is var arrows and > MostArrows)
        {
            return Note($"The diagram has {Numbers.Count(arrows, "connection")}, too many to draw. Its formulas are listed below.");
        }

        var all = tags.SelectMany(signal => signal).OrderBy(tag => tag.Kind).ToList();
        var key = all.DistinctBy(tag => tag.Kind).Select(tag => Markup.Of($"<li><b>{tag.Word}</b> {Meaning(tag.Kind)}</li>"));
        string?[] notes =
        [
            design.Specs.Count > 0 ? "Numbers are those of the specs below; a spec with no tag is not about one place." : null,
            all.Exists(tag => tag.Specs.Contains(Tag.Objective)) ? $"The objective is “{Tag.Objective}”." : null,
            plants.Count > 1 ? $"The plant drawn is the first of {Numbers.Count(plants.Count, "plant")}: {plants[0].Name}." : null,
        ];
        var note = string.Join(' ', notes.OfType<string>()) is [_, ..] text ? Note(text) : null;
        return $"""
            <div class="diagram" tabindex="0">{DiagramSvg.Of(new(blocks, tags), tags)}</div>
            <ul class="key"><li><b class="controller">controller</b></li><li><b class="plant">plant</b></li>{key}</ul>
            {note}
            """;
    }

    private static string Meaning(TagKind kind) => kind switch
    {
        TagKind.Open => "cut for that spec alone",
        TagKind.At => "loop broken to measure it",
        TagKind.In => "test signal added",
        _ => "response read",
    };
}
