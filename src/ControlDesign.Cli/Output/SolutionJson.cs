using System.Text.Json;
using ControlDesign.Cli.Commands;
using ControlDesign.Files;
using SemiInfinite;
using Sqp;

namespace ControlDesign.Cli.Output;

/// <summary>The members of <c>solve</c>'s JSON result.</summary>
internal static class SolutionJson
{
    public static void Write(Utf8JsonWriter json, ProblemFile file, SemiInfiniteResult result, SemiInfiniteMethod method, double seconds)
    {
        json.WriteString("title", file.Title);
        json.WriteFinite("objective", result.Objective);
        json.WriteFinite("violation", result.Violation);
        WriteRun(json, method, result.StopReason, result.Iterations, result.Evaluations, seconds);
        json.WriteNamed("variables", result.Variables.Select((variable, i) => KeyValuePair.Create(variable.Name, result.Values[i])));
        json.WriteObjects("constraints", result.Constraints.Zip(file.ConstraintNames), named =>
        {
            var (constraint, name) = named;
            json.WriteString("name", name);
            json.WriteBoolean("satisfied", constraint.IsSatisfied);
            json.WriteFinite("value", constraint.Excess);
            json.WriteFinite("worst_at", constraint.WorstAt ?? double.NaN);
            json.WriteFinite("multiplier", constraint.Multiplier);
            json.WriteString("evidence", Words.Of(constraint.Evidence));
            json.WriteObjects("active", constraint.Active, point =>
            {
                json.WriteFinite("at", point.Place);
                json.WriteFinite("multiplier", point.Multiplier);
            });
        });
    }

    /// <summary>What <c>solve</c> and <c>tune</c> both say of their run.</summary>
    public static void WriteRun(
        Utf8JsonWriter json, SemiInfiniteMethod method, StopReason reason, int iterations, int evaluations, double seconds)
    {
        json.WriteString("method", SolverFlags.NameOf(method));
        json.WriteString("stop_reason", Words.Of(reason));
        json.WriteNumber("iterations", iterations);
        json.WriteNumber("evaluations", evaluations);
        json.WriteNumber("seconds", seconds);
    }
}
