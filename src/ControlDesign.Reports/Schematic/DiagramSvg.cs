using System.Drawing;
using ControlDesign.Reports.Html;
using static System.FormattableString;

namespace ControlDesign.Reports.Schematic;

/// <summary>Writes a laid-out diagram as inline SVG, which the report's style sheet colours.</summary>
internal static class DiagramSvg
{
    // On a narrower screen it scrolls, rather than shrink past reading.
    private const double LeastScale = 0.8;

    public static Markup Of(Layout layout, ILookup<string, Tag> tags)
    {
        var (area, wires) = (layout.Bounds, layout.Wires);
        var size = Invariant($"min-width:{(int)(LeastScale * area.Width)}px;max-width:{area.Width * 9 / 8}px");
        var lines = wires.Where(wire => wire.From != wire.To).Select(wire => $"M{At(wire.From)}L{At(wire.To)}");
        var heads = wires.Where(wire => wire.IsArrow).Select(wire => $"M{At(wire.To)}l-8 -4v8z");
        var dots = layout.Junctions.Select(point => $"M{At(point)}m-3 0a3 3 0 0 0 6 0a3 3 0 0 0 -6 0");
        Markup[] parts =
        [
            $"<path d=\"{string.Concat(lines)}\"/>\n<path class=\"solid\" d=\"{string.Concat(heads.Concat(dots))}\"/>\n",
            .. layout.Boxes.Select(box => Box(box.Block, box.Area)),
            .. layout.Returns.Select(at => Text("again", at.Value.X + 8, at.Value.Y - 4, Layout.NameOf(at.Key))),
            .. layout.Stubs.Select(at => Signal(at.Key, at.Value, [.. tags[at.Key]])),
        ];
        var frame = Invariant($"{area.X} {area.Y} {area.Width} {area.Height}");
        return $"<svg role=\"img\" aria-label=\"Block diagram\" viewBox=\"{frame}\" style=\"{size}\">\n{parts}</svg>";
    }

    private static string At(Point point) => Invariant($"{point.X} {point.Y}");

    private static Markup Text(string kind, int x, int y, string text) =>
        $"<text class=\"{kind}\" {Markup.Trusted(Invariant($"x=\"{x}\" y=\"{y}\""))}>{text}</text>";

    private static Markup Frame(Rectangle area, int radius) => Markup.Trusted(
        Invariant($"<rect x=\"{area.X}\" y=\"{area.Y}\" width=\"{area.Width}\" height=\"{area.Height}\" rx=\"{radius}\"/>"));

    private static Markup Box(Block block, Rectangle area)
    {
        var (side, radius) = block.Kind == BlockKind.Controller ? ("controller", 8) : ("plant", 0);
        var first = area.Y + (area.Height - Layout.LineHeight * (block.Lines.Count - 1)) / 2 + 4;
        var lines = block.Lines.Select((line, i) => Text("formula", area.X + area.Width / 2, first + Layout.LineHeight * i, line));
        return $"<g class=\"{side}\"><title>{Page.Shortened(block.Definition)}</title>{Frame(area, radius)}{lines}</g>\n";
    }

    private static Markup Signal(string name, Point at, Tag[] tags)
    {
        var labels = tags.Select((tag, i) => Label(tag, at.X, at.Y + 10 + Layout.TagPitch * i));
        var marks = string.Concat(tags.Take(1).Select(tag => tag.Kind switch
        {
            TagKind.Open => "m-5 5l4 -10h6l-4 10z",
            TagKind.At => "m-4 0a4 4 0 0 0 8 0a4 4 0 0 0 -8 0m4 4v6",
            TagKind.In => "m0 2l3 5h-6zm0 5v3",
            _ => "m0 1v9",
        }));
        var mark = tags.Length == 0 ? null : Markup.Of($"<path class=\"mark\" d=\"M{At(at)}{marks}\"/>");
        return $"<g><title>{Page.Shortened(name)}</title>{Text("name", at.X, at.Y - 9, Layout.NameOf(name))}</g>{mark}{labels}\n";
    }

    private static Markup Label(Tag tag, int x, int top)
    {
        var frame = Frame(new(x - Layout.WidthOf(tag) / 2, top, Layout.WidthOf(tag), Layout.TagPitch - 2), 7);
        var whole = Page.Shortened($"{tag.Signal}: {tag.Word} {string.Join(", ", tag.Specs)}");
        return $"<g class=\"tag\"><title>{whole}</title>{frame}{Text(tag.Word, x, top + 11, tag.Text)}</g>";
    }
}
