using System.Runtime.ExceptionServices;

namespace ControlDesign.Tuning;

/// <summary>The threads that a search may use, and when it must end.</summary>
internal sealed record Effort(int Threads, CancellationToken Cancellation)
{
    public static Effort Unlimited => new(Environment.ProcessorCount, default);

    public bool IsSpent => Cancellation.IsCancellationRequested;

    /// <summary>
    /// Each item's result, in order; the default for those that time ran out on. The first item's error is the one thrown.
    /// </summary>
    public TResult?[] Map<T, TResult>(T[] items, Func<T, TResult> run)
    {
        var (results, errors) = (new TResult?[items.Length], new Exception?[items.Length]);
        var next = -1;
        Parallel.For(0, Math.Min(Threads, items.Length), _ =>
        {
            for (int i; (i = Interlocked.Increment(ref next)) < items.Length && !IsSpent;)
            {
                try
                {
                    results[i] = run(items[i]);
                }
                catch (Sqp.InputException error)
                {
                    errors[i] = error;
                }
            }
        });
        if (Array.Find(errors, error => error is not null) is { } first)
        {
            ExceptionDispatchInfo.Throw(first);
        }

        return results;
    }
}
