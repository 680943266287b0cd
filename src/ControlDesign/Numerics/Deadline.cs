using System.Diagnostics;
using SemiInfinite.Model;

namespace ControlDesign.Numerics;

/// <summary>
/// When a run must end. Searches stop once it is due, and the best point then has a short grace to be verified. Past that, whatever is
/// still computing is ended by an exception, so that no verdict ever rests on part of its work.
/// </summary>
internal sealed class Deadline(TimeSpan? limit, CancellationToken cancellation)
{
    private const double GraceSeconds = 0.12, GraceShare = 0.06;

    private readonly long started = Stopwatch.GetTimestamp();
    private double cancelledAt = double.PositiveInfinity;

    // A few milliseconds of work that are granted however late it is, so that a busy machine does not cost a small design its verdict.
    private long spareWork = 200_000;

    public static Deadline None { get; } = new(null, default);

    public TimeSpan Elapsed => Stopwatch.GetElapsedTime(started);

    /// <summary>The time until it is due; null with no limit.</summary>
    public TimeSpan? Left => limit - Elapsed is { Ticks: < 0 } ? TimeSpan.Zero : limit - Elapsed;

    /// <summary>The time until most of the grace is over too; null with no limit.</summary>
    public TimeSpan? LeftToVerify =>
        limit?.TotalDays < 20 ? Left + (IsDue ? 0 : 0.7) * (GraceShare * limit + TimeSpan.FromSeconds(GraceSeconds)) : Left;

    public bool IsDue => cancellation.IsCancellationRequested || (limit is not null && Elapsed >= limit);

    /// <summary>Whether it has a time limit, or has been cancelled.</summary>
    public bool Binds => limit is not null || cancellation.IsCancellationRequested;

    /// <summary>Whether the grace is over too.</summary>
    public bool HasPassed => Volatile.Read(ref spareWork) < 0;

    /// <summary>Comes before each piece of a long computation, whose work is about so many operations on complex numbers.</summary>
    /// <exception cref="OutOfTimeException">The grace is over.</exception>
    public void Spend(long work)
    {
        if (IsDue && IsPastTheGrace() && Interlocked.Add(ref spareWork, -work) < 0)
        {
            throw new OutOfTimeException();
        }
    }

    private bool IsPastTheGrace()
    {
        var now = Elapsed.TotalSeconds;
        cancelledAt = cancellation.IsCancellationRequested ? Math.Min(cancelledAt, now) : cancelledAt;
        return now > Math.Min(cancelledAt, (1 + GraceShare) * limit?.TotalSeconds ?? double.PositiveInfinity) + GraceSeconds;
    }
}
