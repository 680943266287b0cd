using SemiInfinite;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Cli.Output;

/// <summary>How results are spelled, in JSON and in the terminal alike.</summary>
internal static class Words
{
    public static string Of(Evidence evidence) => evidence.ToString().ToLowerInvariant();

    public static string Of(StopReason reason) => reason switch
    {
        StopReason.Converged => "converged",
        StopReason.Diverged => "diverged",
        StopReason.Stalled => "stalled",
        StopReason.UndefinedStart => "undefined-start",
        StopReason.IterationLimit => "iteration-limit",
        StopReason.EvaluationLimit => "evaluation-limit",
        StopReason.TimeLimit => "time-limit",
        _ => "cancelled",
    };

    public static string Message(SemiInfiniteResult result) => result.Status switch
    {
        Status.Optimal => "The point meets every constraint and is a local optimum.",
        Status.Feasible => $"The point meets every constraint, but is not shown to be optimal: {Why(result.StopReason)}.",
        Status.Infeasible => Invariant($"No nearby point meets the constraints; this one has the least violation, {result.Violation:G3}."),
        Status.Unbounded => "The objective has no limit.",
        _ when result.StopReason == StopReason.UndefinedStart => "The problem has no value at its start; choose another.",
        _ => Invariant($"The best point found breaks a constraint by {result.Violation:G3}: {Why(result.StopReason)}."),
    };

    /// <summary>A number for a person to read; a dash where it is undefined.</summary>
    public static string Number(double value, int digits = 5) =>
        double.IsNaN(value) ? "-"
            : double.IsInfinity(value) ? (value > 0 ? "inf" : "-inf")
            : (value + 0.0).ToString(Invariant($"g{digits}"), System.Globalization.CultureInfo.InvariantCulture);

    public static string Count(int count, string noun) => Invariant($"{count} {noun}{(count == 1 ? "" : "s")}");

    public static string Effort(int iterations, int evaluations, double seconds) =>
        $"{Count(iterations, "iteration")}, {Count(evaluations, "evaluation")}, {Duration(seconds)}";

    public static string Duration(double seconds) => seconds < 1 ? Invariant($"{seconds * 1e3:F1} ms") : Invariant($"{seconds:F1} s");

    private static string Why(StopReason reason) => reason switch
    {
        StopReason.IterationLimit => "the iteration limit was reached",
        StopReason.EvaluationLimit => "the evaluation limit was reached",
        StopReason.TimeLimit => "the time limit was reached",
        StopReason.Cancelled => "the run was interrupted",
        _ => "no step made progress",
    };
}
