namespace SemiInfinite.Formulas;

/// <summary>The short while in which a run's best point may still be verified, after its time limit or its cancellation.</summary>
internal sealed class Grace : IDisposable
{
    private const double Share = 0.06;

    private static readonly TimeSpan Least = TimeSpan.FromSeconds(0.12);

    private readonly CancellationTokenSource ending = new();
    private readonly CancellationTokenRegistration cancelling;

    public Grace(SemiInfiniteOptions options)
    {
        if (options.TimeLimit is { TotalDays: < 20 } limit)
        {
            ending.CancelAfter((1 + Share) * limit + Least);
        }

        cancelling = options.Cancellation.Register(() => ending.CancelAfter(Least));
    }

    /// <summary>Cancelled once it is over.</summary>
    public CancellationToken Ending => ending.Token;

    public void Dispose()
    {
        cancelling.Dispose();
        ending.Dispose();
    }
}
