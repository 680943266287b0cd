using System.Diagnostics;

namespace Sqp.Problems;

/// <summary>Counts a run's evaluations, and watches the limits that can end it in the middle of a step.</summary>
internal sealed class Budget(SqpOptions options)
{
    private readonly long started = Stopwatch.GetTimestamp();

    public int Evaluations { get; private set; }

    public int GradientEvaluations { get; set; }

    /// <summary>The limit that refused an evaluation, or null.</summary>
    public StopReason? Exhausted { get; private set; }

    /// <summary>Takes one evaluation. The first is always granted, so that every result has values.</summary>
    public bool TrySpend()
    {
        Exhausted ??= Evaluations == 0 ? null
            : options.Cancellation.IsCancellationRequested ? StopReason.Cancelled
            : Evaluations >= options.MaxEvaluations ? StopReason.EvaluationLimit
            : options.TimeLimit is { } limit && Stopwatch.GetElapsedTime(started) >= limit ? StopReason.TimeLimit
            : null;
        Evaluations += Exhausted is null ? 1 : 0;
        return Exhausted is null;
    }
}
