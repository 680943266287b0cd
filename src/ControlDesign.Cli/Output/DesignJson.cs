using System.Text.Json;
using ControlDesign.Files;

namespace ControlDesign.Cli.Output;

/// <summary>The members of the JSON results of <c>tune</c> and <c>check</c>.</summary>
internal static class DesignJson
{
    public static void Write(Utf8JsonWriter json, DesignResult result, Action<Utf8JsonWriter> writeRun)
    {
        json.WriteString("title", result.Design.Title);
        json.WriteFinite("objective", result.Objective);
        writeRun(json);
        json.WriteNamed("parameters", result.Parameters);
        json.WriteString("controller", result.Controller.ToString());
        json.WriteObjects("specs", result.Specs, spec => WriteSpec(json, spec));
        json.WriteList("warnings", result.Warnings, json.WriteStringValue);
        WriteConflict(json, result.Conflict);
        json.WriteObjects("analysis", result.Analysis, analysis => WriteAnalysis(json, analysis));
    }

    private static void WriteSpec(Utf8JsonWriter json, SpecResult spec)
    {
        json.WriteString("name", spec.Name);
        json.WriteString("type", spec.Spec.Type);
        json.WriteBoolean("soft", spec.Spec.IsSoft);
        WriteLimit(json, spec.Tightest with { Satisfied = spec.Satisfied, Evidence = spec.Evidence });
        json.WriteObjects("limits", spec.Limits, limit => WriteLimit(json, limit));
    }

    private static void WriteLimit(Utf8JsonWriter json, LimitResult limit)
    {
        json.WriteString("key", limit.Key);
        json.WriteBoolean("satisfied", limit.Satisfied);
        json.WriteFinite("value", limit.Value);
        json.WriteFinite("limit", limit.Limit);
        json.WriteString("unit", limit.Unit);
        json.WriteFinite("slack", limit.Slack);
        json.WriteFinite("worst_at", limit.WorstAt);
        json.WriteList("active_at", limit.ActiveAt, json.WriteFinite);
        json.WriteString("at_unit", limit.PlaceUnit);
        json.WriteString("plant", limit.Plant);
        json.WriteFinite("price", limit.Price);
        json.WriteString("explanation", limit.Explanation);
        json.WriteString("evidence", Words.Of(limit.Evidence));
    }

    private static void WriteConflict(Utf8JsonWriter json, Conflict? conflict)
    {
        if (conflict is null)
        {
            json.WriteNull("conflict");
            return;
        }

        json.WriteStartObject("conflict");
        json.WriteString("explanation", conflict.Explanation);
        json.WriteObjects("specs", conflict.Specs, spec => WriteSpec(json, spec));
        json.WriteObjects("relaxations", conflict.Relaxations, relaxation =>
        {
            json.WriteString("explanation", relaxation.Explanation);
            json.WriteNamed("parameters", relaxation.Parameters);
            json.WriteObjects("specs", relaxation.Specs, spec => WriteSpec(json, spec));
        });
        json.WriteEndObject();
    }

    private static void WriteAnalysis(Utf8JsonWriter json, LoopAnalysis analysis)
    {
        json.WriteString("plant", analysis.Plant);
        json.WriteBoolean("stable", analysis.Stable);
        json.WriteString("stability_evidence", Words.Of(analysis.StabilityEvidence));
        json.WriteString("stability_reason", analysis.StabilityReason);
        json.WriteObjects("phase_margins", analysis.PhaseMargins, margin =>
        {
            json.WriteFinite("frequency", margin.RadiansPerSecond);
            json.WriteFinite("degrees", margin.Degrees);
        });
        json.WriteObjects("gain_margins", analysis.GainMargins, margin =>
        {
            json.WriteFinite("frequency", margin.RadiansPerSecond);
            json.WriteFinite("ratio", margin.Ratio);
        });
        json.WriteFinite("gain_margin", analysis.GainMargin);
        json.WriteFinite("phase_margin", analysis.PhaseMargin);
        json.WriteFinite("peak_sensitivity", analysis.PeakSensitivity);
        WriteStep(json, analysis.Step);
        if (analysis.ObservedBand is { } band)
        {
            json.WriteList("observed_band", [band.Low.RadiansPerSecond, band.High.RadiansPerSecond], json.WriteFinite);
        }

        if (analysis.Poles is { } poles)
        {
            json.WriteObjects("poles", poles, pole =>
            {
                json.WriteFinite("real", pole.Real);
                json.WriteFinite("imaginary", pole.Imaginary);
            });
        }
    }

    private static void WriteStep(Utf8JsonWriter json, StepFigures? step)
    {
        if (step is null)
        {
            json.WriteNull("step");
            return;
        }

        json.WriteStartObject("step");
        json.WriteFinite("final_value", step.FinalValue);
        json.WriteFinite("overshoot", step.OvershootPercent);
        json.WriteFinite("undershoot", step.UndershootPercent);
        json.WriteFinite("rise_time", step.RiseTime);
        json.WriteFinite("settling_time", step.SettlingTime);
        json.WriteEndObject();
    }
}
