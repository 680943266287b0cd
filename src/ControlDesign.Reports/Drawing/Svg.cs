using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using ControlDesign.Export;

namespace ControlDesign.Reports.Drawing;

/// <summary>Makes Skia's SVG small, scalable, repeatable and fit to share a page with others.</summary>
internal static partial class Svg
{
    private static readonly XNamespace Namespace = "http://www.w3.org/2000/svg";

    public static string Tidy(string drawn, string id, string description, IReadOnlyList<string> captions)
    {
        var root = XElement.Parse(drawn);
        root.SetAttributeValue("viewBox", $"0 0 {root.Attribute("width")!.Value} {root.Attribute("height")!.Value}");
        root.SetAttributeValue("role", "img");
        root.SetAttributeValue("font-family", "Arimo, Arial, 'Liberation Sans', Helvetica, sans-serif");
        root.SetAttributeValue("stroke-linejoin", "round");
        RenameIds(root, id);
        foreach (var element in root.Descendants().ToList())
        {
            Shorten(element);
        }

        // Captions are drawn last. The viewer's fonts may have the letters that ours lacks.
        foreach (var (element, caption) in root.Descendants(Namespace + "text").Reverse().Zip(captions.Reverse()).ToList())
        {
            element.Value = element.Value == Lettering.Drawable(caption) ? PlainText.Of(caption) : element.Value;
        }

        root.AddFirst(new XElement(Namespace + "title", PlainText.Of(description)));
        return root.ToString(SaveOptions.DisableFormatting);
    }

    private static void RenameIds(XElement root, string prefix)
    {
        var names = new Dictionary<string, string>();
        foreach (var (i, id) in root.Descendants().Attributes("id").Index())
        {
            var name = string.Create(CultureInfo.InvariantCulture, $"{prefix}-{i}");
            (names[$"#{id.Value}"], names[$"url(#{id.Value})"]) = ($"#{name}", $"url(#{name})");
            id.Value = name;
        }

        foreach (var attribute in root.Descendants().Attributes())
        {
            attribute.Value = names.GetValueOrDefault(attribute.Value, attribute.Value);
        }
    }

    private static void Shorten(XElement element)
    {
        element.SetAttributeValue("stroke-miterlimit", null);
        element.SetAttributeValue("font-family", null);
        if (element.Name == Namespace + "text")
        {
            // Skia places each letter; the first place alone lets the viewer's own font space them.
            element.Value = element.Value.Trim();
            element.SetAttributeValue("x", element.Attribute("x")?.Value.Split(',')[0]);
            element.SetAttributeValue("y", element.Attribute("y")?.Value.Split(',')[0]);
        }

        if (element.Attribute("d") is not { } path)
        {
            return;
        }

        path.Value = Decimals().Replace(
            path.Value, number => double.Parse(number.Value, CultureInfo.InvariantCulture).ToString("0.#", CultureInfo.InvariantCulture));
        if (element.Attribute("fill")?.Value == "none" && element.PreviousNode is XElement previous
            && Style(previous).SequenceEqual(Style(element)))
        {
            previous.Attribute("d")!.Value += path.Value;
            element.Remove();
        }
    }

    private static IEnumerable<string> Style(XElement element) =>
        element.Attributes().Select(each => each.Name == "d" ? "d" : each.ToString());

    [GeneratedRegex(@"\d+\.\d\d+(e[-+]?\d+)?")]
    private static partial Regex Decimals();
}
