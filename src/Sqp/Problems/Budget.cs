using System.Diagnostics;

namespace Sqp.Problems;

/// <summary>Counts a run's evaluations, and watches the limits that can end it in the middle of a step.</summary>
internal sealed class Budget(SqpOptions options)
{
    private readonly long started = Stopwatch.GetTimestamp();

    public int Evaluations { get; private set; }

    public int GradientEvaluations { get; set; }

    /// <summary>The limit that has been met, or null.</summary>
    public StopReason? Exhausted =>
        options.Cancellation.IsCancellationRequested ? StopReason.Cancelled
        : Evaluations >= options.MaxEvaluations ? StopReason.EvaluationLimit
        : options.TimeLimit is { } limit && Stopwatch.GetElapsedTime(started) >= limit ? StopReason.TimeLimit
        : null;

    /// <summary>Takes one evaluation. The first is always granted, so that every result has values.</summary>
    public bool TrySpend()
    {
        var isGranted = Evaluations == 0 || Exhausted is null;
        Evaluations += isGranted ? 1 : 0;
        return isGranted;
    }
}
