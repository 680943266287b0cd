using System.Text.Json;
using ControlDesign.Files;
using ControlDesign.Live.Editing;
using ControlDesign.Reports;
using ControlDesign.Reports.Html;
using Sqp;

namespace ControlDesign.Live.Views;

/// <summary>Tunes or checks what a page asks for, and writes all that the page then shows. Page/protocol.d.ts has the form.</summary>
internal static class Answer
{
    // As many digits as the report gives.
    private const int GainDigits = 8;

    private const int LongestExcerpt = 160;

    private static readonly TimeSpan TimeLimit = TimeSpan.FromMinutes(2);

    /// <param name="snapshot">The file.</param>
    /// <param name="request">What the page has changed.</param>
    /// <param name="explain">Words a fault for the user.</param>
    /// <param name="cancellation">Fires once the page has moved on.</param>
    /// <returns>What writes the members of the answer, once all of it is worked out.</returns>
    /// <exception cref="OperationCanceledException">It fired. A run that was cut short is never shown.</exception>
    public static Action<Utf8JsonWriter> To(
        Snapshot snapshot, Request request, Func<Exception, InputException> explain, CancellationToken cancellation)
    {
        Draft? draft = null;
        try
        {
            draft = new(snapshot, request.Edits);
            var result = draft.File.Placing(() => Run(draft.File.Design, request, cancellation)).WithoutStart();
            cancellation.ThrowIfCancellationRequested();
            var (figures, report) = (new LiveFigures(draft, result, request.Hold, cancellation), new DesignReport(new(), result));
            var (groups, verdict, findings) = (figures.Groups(), report.Headline().ToString(), "");
            Parallel.Invoke([.. groups.Select(group => (Action)group.Draw), () => findings = report.Findings().ToString()]);
            return Write(snapshot, draft, json =>
            {
                json.WriteStartObject("result");
                json.WriteString("title", result.Design.Title is { Length: > 0 } title ? title : Path.GetFileName(snapshot.Path));
                json.WriteBoolean("tuned", result.IsTuned);
                json.WriteBoolean("met", result.IsMet);
                json.WriteString("verdict", verdict);
                json.WriteString("findings", findings);
                json.WriteObjects("gains", result.Design.Parameters, parameter => WriteGain(json, parameter, result, request));
                json.WriteObjects("figures", groups.SelectMany(group => group.Drawn), figure => figure.Write(json));
                json.WriteEndObject();
            });
        }
        catch (Exception error)
        {
            cancellation.ThrowIfCancellationRequested();
            var mistake = explain(error);
            return Write(snapshot, draft, json => WriteMistake(json, snapshot, draft, mistake));
        }
    }

    private static DesignResult Run(Design design, Request request, CancellationToken cancellation)
    {
        var gains = request.ValuesFor(design);
        if (!request.Tunes || design.Parameters.Count == 0)
        {
            return design.StartingFrom(gains).Check();
        }

        var options = new TuneOptions { Cancellation = cancellation, TimeLimit = TimeLimit };
        var warm = gains.Count > 0 ? TryFrom(gains) : null;
        if (warm is { IsMet: true } && (warm.Status != Status.Feasible || design.Objective is null))
        {
            return warm;
        }

        // The last result can be a poor start, as when a gain has shrunk to nothing. The page must do no worse than the tool would.
        cancellation.ThrowIfCancellationRequested();
        var cold = design.Tune(options);
        var gain = (cold.Objective - warm?.Objective) * (design.IsMaximizing ? 1 : -1);
        return warm is { IsMet: true } && !(cold.IsMet && gain >= 0) ? warm : cold;

        DesignResult? TryFrom(Dictionary<string, double> starts)
        {
            try
            {
                return design.StartingFrom(starts).Tune(options);
            }
            catch (InputException)
            {
                return null;
            }
        }
    }

    private static Action<Utf8JsonWriter> Write(Snapshot snapshot, Draft? draft, Action<Utf8JsonWriter> writeOutcome) => json =>
    {
        json.WriteNumber("revision", snapshot.Revision);
        if (draft is not null)
        {
            json.WriteObjects("knobs", draft.Knobs, knob =>
            {
                WriteKnob(json, knob.Id, knob.Group, knob.Label, knob.Text, knob.Dial, knob.Units);
                json.WriteString("written", knob.Written);
            });
        }

        writeOutcome(json);
    };

    private static void WriteGain(Utf8JsonWriter json, Parameter parameter, DesignResult result, Request request)
    {
        var typed = result.IsTuned ? null : Array.Find(request.Gains, gain => gain.Name == parameter.Name)?.Text;
        var text = typed ?? Numbers.Of(parameter, result[parameter], GainDigits).Replace('−', '-');
        WriteKnob(json, IdOfGain(parameter.Name), "Gains", parameter.Name, text, Dial.Of(text, Units.None, _ => false), Units.None);
        json.WriteFinite("value", result[parameter]);
    }

    private static string IdOfGain(string name) => "gain/" + name;

    private static void WriteKnob(Utf8JsonWriter json, string id, string group, string label, string text, Dial? dial, Units units)
    {
        json.WriteString("id", id);
        json.WriteString("group", group);
        json.WriteString("label", label);
        json.WriteString("text", text);
        if (dial?.Travel(units) is var (low, high, isLogarithmic) && double.IsFinite(high - low))
        {
            json.WriteStartObject("dial");
            json.WriteString("before", dial.Before);
            json.WriteNumber("number", dial.Number);
            json.WriteString("after", dial.After);
            json.WriteNumber("low", low);
            json.WriteNumber("high", high);
            json.WriteBoolean("logarithmic", isLogarithmic);
            json.WriteEndObject();
        }
    }

    private static void WriteMistake(Utf8JsonWriter json, Snapshot snapshot, Draft? draft, InputException mistake)
    {
        // No line of a data file is sent.
        var source = mistake.File == snapshot.Path && mistake.Line is not null ? snapshot.Source : null;
        var moved = draft?.Knobs.FirstOrDefault(knob => knob.Text != knob.Written && source?.LineAt(knob.Place.Offset) == mistake.Line);
        var culprit = mistake.Subject is GivenGain gain ? IdOfGain(gain.Name) : source is null ? null : moved?.Id;
        json.WriteStartObject("mistake");
        json.WriteString("knob", culprit);
        json.WriteString("message", culprit is null || moved is null || source is null
            ? mistake.Message
            : $"{moved.Label} = {moved.Text}: {mistake.At(null, null, null).Message}");
        json.WriteString("excerpt", source is null || culprit is not null ? "" : Excerpt(source, mistake.Line!.Value, mistake.Column ?? 1));
        json.WriteEndObject();
    }

    /// <summary>The line, with a caret under the column.</summary>
    private static string Excerpt(SourceText source, int line, int column)
    {
        var text = source.Text.Split('\n', line + 1).ElementAtOrDefault(line - 1)?.TrimEnd().Replace('\t', ' ') ?? "";
        var skipped = Math.Clamp(column - LongestExcerpt / 2, 0, text.Length);
        return Page.Shortened(text[skipped..], LongestExcerpt) + "\n" + "^".PadLeft(Math.Clamp(column - skipped, 1, LongestExcerpt));
    }
}
