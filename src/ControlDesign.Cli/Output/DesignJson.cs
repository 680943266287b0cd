using System.Numerics;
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
        json.WriteString("choice", result.Choice);
        writeRun(json);
        json.WriteNamed("parameters", result.Parameters);
        WriteController(json, result);
        WriteModel(json, result.ControllerModel);
        json.WriteObjects("pid", result.Pids, pid =>
        {
            json.WriteString("name", pid.Name);
            json.WriteFinite("kc", pid.Kc);
            json.WriteFinite("ti", pid.Ti);
            json.WriteFinite("td", pid.Td);
            json.WriteFinite("tf", pid.Tf);
        });
        json.WriteObjects("specs", result.Specs, spec => WriteSpec(json, spec));
        WriteImplementation(json, result.Design.Implementation);
        json.WriteFinite("unrounded_objective", result.UnroundedObjective);
        WriteRobust(json, result.Robust);
        WriteGlobal(json, result.Global);
        json.WriteList("warnings", result.Warnings, json.WriteStringValue);
        WriteConflict(json, result.Conflict);
        json.WriteObjects("analysis", result.Analysis, analysis => WriteAnalysis(json, analysis, result.Design.Diagram.Loop is null));
    }

    private static void WriteController(Utf8JsonWriter json, DesignResult result)
    {
        if (result.Design.Diagram.Loop is not null)
        {
            json.WriteString("controller", result.Controller.ToString());
            return;
        }

        json.WriteString("controller", string.Join("; ", result.ControllerSignals.Select(signal => $"{signal.Key} = {signal.Value}")));
        json.WriteStartObject("controller_signals");
        foreach (var (name, formula) in result.ControllerSignals)
        {
            json.WriteString(name, formula.ToString());
        }

        json.WriteEndObject();
    }

    private static void WriteImplementation(Utf8JsonWriter json, Implementation? how)
    {
        if (how is null)
        {
            json.WriteNull("implementation");
            return;
        }

        json.WriteStartObject("implementation");
        json.WriteFinite("sample_time", how.SampleTime);
        json.WriteFinite("delay", how.Delay);
        json.WriteString("method", how.MethodName);
        json.WriteFinite("prewarp", how.Prewarp?.RadiansPerSecond ?? double.NaN);
        json.WriteEndObject();
    }

    private static void WriteModel(Utf8JsonWriter json, ControllerModel model)
    {
        json.WriteStartObject("controller_model");
        json.WriteList("inputs", model.Inputs, json.WriteStringValue);
        json.WriteList("outputs", model.Outputs, json.WriteStringValue);
        json.WriteFinite("sample_time", model.SampleTime ?? double.NaN);
        if (model.Matrices is { } matrices)
        {
            WriteMatrix(json, "a", matrices.A);
            WriteMatrix(json, "b", matrices.B);
            WriteMatrix(json, "c", matrices.C);
            WriteMatrix(json, "d", matrices.D);
        }

        if (model is { Zeros: { } zeros, Poles: { } poles, Gain: { } gain })
        {
            WriteRoots(json, "zeros", zeros);
            WriteRoots(json, "poles", poles);
            json.WriteFinite("gain", gain);
        }

        json.WriteEndObject();
    }

    private static void WriteMatrix(Utf8JsonWriter json, string name, double[,] matrix) =>
        json.WriteList(name, Enumerable.Range(0, matrix.GetLength(0)), row =>
        {
            json.WriteStartArray();
            for (var column = 0; column < matrix.GetLength(1); column++)
            {
                json.WriteFinite(matrix[row, column] + 0.0);
            }

            json.WriteEndArray();
        });

    private static void WriteRoots(Utf8JsonWriter json, string name, IEnumerable<Complex> roots) => json.WriteObjects(name, roots, root =>
    {
        json.WriteFinite("real", root.Real);
        json.WriteFinite("imaginary", root.Imaginary);
    });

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
        if (limit.Signal is { } signal)
        {
            json.WriteString("signal", signal);
        }

        json.WriteBoolean("satisfied", limit.Satisfied);
        json.WriteFinite("value", limit.Value);
        json.WriteFinite("limit", limit.Limit);
        json.WriteString("unit", limit.Unit);
        json.WriteFinite("slack", limit.Slack);
        json.WriteFinite("worst_at", limit.WorstAt);
        json.WriteList("active_at", limit.ActiveAt, json.WriteFinite);
        json.WriteString("at_unit", limit.PlaceUnit);
        json.WriteString("plant", limit.Plant);
        if (limit.WorstFor.Count > 0)
        {
            json.WriteNamed("worst_for", limit.WorstFor);
        }

        json.WriteFinite("price", limit.Price);
        json.WriteString("explanation", limit.Explanation);
        json.WriteString("evidence", Words.Of(limit.Evidence));
    }

    private static void WriteRobust(Utf8JsonWriter json, RobustResult? robust)
    {
        if (robust is null)
        {
            return;
        }

        json.WriteStartObject("robust");
        json.WriteBoolean("stable", robust.Stable);
        json.WriteString("stability_evidence", Words.Of(robust.StabilityEvidence));
        if (robust.UnstableFor is { } point)
        {
            json.WriteNamed("unstable_for", point);
        }
        else
        {
            json.WriteNull("unstable_for");
        }

        json.WriteFinite("range_margin", robust.RangeMargin);
        json.WriteString("range_margin_evidence", Words.Of(robust.RangeMarginEvidence));
        json.WriteNamed("costs", robust.Costs);
        json.WriteString("explanation", robust.Dearest);
        json.WriteEndObject();
    }

    private static void WriteGlobal(Utf8JsonWriter json, GlobalResult? global)
    {
        if (global is null)
        {
            return;
        }

        json.WriteStartObject("global");
        json.WriteFinite("bound", global.Bound);
        json.WriteFinite("gap", global.Gap);
        json.WriteString("evidence", Words.Of(global.Evidence));
        json.WriteStartObject("box");
        foreach (var (name, (min, max)) in global.Box)
        {
            json.WriteList(name, [min, max], json.WriteFinite);
        }

        json.WriteEndObject();
        json.WriteNumber("boxes", global.Boxes);
        json.WriteString("explanation", global.ToString());
        json.WriteEndObject();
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

    private static void WriteAnalysis(Utf8JsonWriter json, LoopAnalysis analysis, bool hasSignals)
    {
        json.WriteString("plant", analysis.Plant);
        json.WriteBoolean("stable", analysis.Stable);
        json.WriteString("stability_evidence", Words.Of(analysis.StabilityEvidence));
        json.WriteString("stability_reason", analysis.StabilityReason);
        WriteCrossovers(json, analysis.PhaseMargins, analysis.GainMargins);
        WriteMargins(json, analysis.GainMargin, analysis.PhaseMargin, analysis.PeakSensitivity);
        if (hasSignals)
        {
            json.WriteStartObject("loops");
            foreach (var (signal, loop) in analysis.Loops)
            {
                json.WriteStartObject(signal);
                WriteCrossovers(json, loop.PhaseMargins, loop.GainMargins);
                WriteMargins(json, loop.GainMargin, loop.PhaseMargin, loop.PeakSensitivity);
                json.WriteEndObject();
            }

            json.WriteEndObject();
        }

        WriteStep(json, analysis.Step);
        if (analysis.ObservedBand is { } band)
        {
            json.WriteList("observed_band", [band.Low.RadiansPerSecond, band.High.RadiansPerSecond], json.WriteFinite);
        }

        if (analysis.Poles is { } poles)
        {
            WriteRoots(json, "poles", poles);
        }
    }

    private static void WriteCrossovers(Utf8JsonWriter json, IReadOnlyList<PhaseMargin> phases, IReadOnlyList<GainMargin> gains)
    {
        json.WriteObjects("phase_margins", phases, margin =>
        {
            json.WriteFinite("frequency", margin.RadiansPerSecond);
            json.WriteFinite("degrees", margin.Degrees);
        });
        json.WriteObjects("gain_margins", gains, margin =>
        {
            json.WriteFinite("frequency", margin.RadiansPerSecond);
            json.WriteFinite("ratio", margin.Ratio);
        });
    }

    private static void WriteMargins(Utf8JsonWriter json, double gain, double phase, double peak)
    {
        json.WriteFinite("gain_margin", gain);
        json.WriteFinite("phase_margin", phase);
        json.WriteFinite("peak_sensitivity", peak);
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
