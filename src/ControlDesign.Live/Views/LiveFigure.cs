using System.Runtime.InteropServices;
using System.Text.Json;
using ControlDesign.Figures;
using ControlDesign.Files;
using ControlDesign.Reports.Drawing;
using ControlDesign.Reports.Html;

namespace ControlDesign.Live.Views;

/// <summary>One figure as the page gets it: a drawing, and the numbers for reading, pinning and dragging it.</summary>
internal sealed class LiveFigure(string id, Chart chart, Markup? badge, List<Handle> handles)
{
    private const int MostTraces = 40;

    private readonly string frame = Page.Framed(chart, new ChartSvg(chart).Frame(), badge).ToString();
    private readonly string shapes = new ChartSvg(chart).Shapes(), grips = new ChartSvg(chart).Grips(handles);

    public void Write(Utf8JsonWriter json)
    {
        json.WriteString("id", id);
        json.WriteString("frame", frame);
        json.WriteString("shapes", shapes);
        json.WriteString("grips", grips);
        json.WriteBoolean("plane", chart.Source?.Figure.IsComplexPlane == true);
        json.WriteBoolean("hertz", chart.Below.Axis.Unit == "Hz");
        WriteScale(json, "x", chart.X);
        WriteScale(json, "y", chart.Y);
        json.WriteObjects("traces", chart.Traces.Take(MostTraces), trace => WriteTrace(json, trace.Name, trace.Curve));
        var limits = chart.Source?.Figure.Forbidden.Where(region => region.Side is RegionSide.Above or RegionSide.Below) ?? [];
        json.WriteObjects(
            "limits", limits, limit => WriteTrace(json, limit.Side == RegionSide.Above ? "at most" : "at least", new(limit.X, limit.Y)));
        json.WriteObjects("handles", handles, handle =>
        {
            json.WriteList("knobs", handle.Knobs, knob => json.WriteStringValue(knob.Id));
            WriteNumbers(json, "track", [.. handle.Track.SelectMany(stop => stop)]);
        });
    }

    private static void WriteScale(Utf8JsonWriter json, string name, Scale scale)
    {
        json.WriteStartObject(name);
        json.WriteString("label", scale.Axis.Label);
        json.WriteString("unit", scale.Axis.Unit);
        json.WriteBoolean("logarithmic", scale.Axis.IsLogarithmic);
        json.WriteFinite("low", scale.Ends.Low);
        json.WriteFinite("high", scale.Ends.High);
        json.WriteNumber("length", scale.Length);
        json.WriteEndObject();
    }

    private static void WriteTrace(Utf8JsonWriter json, string name, Curve curve)
    {
        json.WriteString("name", name);
        json.WriteString("style", curve.Style switch { CurveStyle.Points => "points", CurveStyle.Stairs => "stairs", _ => "line" });
        WriteNumbers(json, "x", curve.X);
        WriteNumbers(json, "y", curve.Y);
    }

    // Packed, since most are never looked at, and so need be neither printed nor parsed.
    private static void WriteNumbers(Utf8JsonWriter json, string name, double[] numbers) =>
        json.WriteBase64String(name, MemoryMarshal.AsBytes(Array.ConvertAll(numbers, number => (float)number).AsSpan()));
}
