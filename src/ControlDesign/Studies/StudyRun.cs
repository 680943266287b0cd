using System.Collections.Concurrent;
using ControlDesign.Results;
using Sqp;

namespace ControlDesign.Studies;

/// <summary>
/// One run of a study. A walk through neighbouring cases is cut into chains by the count of cases alone. A chain's first case starts
/// as the design does and each later one from the last that was met, so no answer depends on which thread, shard or run takes the chain.
/// </summary>
internal sealed class StudyRun(
    Grid grid,
    Func<IReadOnlyDictionary<string, double>, Design> designAt,
    StudyOptions options,
    StudyCase?[] cases,
    Action<StudyCase>? record)
{
    // Longer chains save more iterations, and more chains keep more cores busy.
    private const int LongestChain = 16;
    private const int ChainsWanted = 16;

    private readonly int chainLength = Math.Clamp(grid.Count / ChainsWanted, 2, LongestChain);
    private readonly TuneOptions tuning = options.Tuning with { Threads = 1, Progress = null, GlobalProgress = null };
    private readonly Lock recording = new();
    private int finished;
    private int wanted;

    /// <summary>Whether a failure is recorded as its case's result. A lack of memory is the machine's, so a rerun must try again.</summary>
    public static bool EndsOnlyItsCase(Exception error) => error is not OutOfMemoryException;

    /// <summary>The finished cases of this run's shard, in order.</summary>
    public List<StudyCase> Finish()
    {
        var (number, count) = options.Shard ?? (1, 1);
        var chains = Enumerable.Range(0, grid.Count).Select(grid.Serpentine).Chunk(chainLength)
            .Where((_, i) => i % count == number - 1).ToList();
        var indices = chains.SelectMany(chain => chain).Order().ToList();
        (finished, wanted) = (indices.Count(index => cases[index] is not null), indices.Count);
        options.Progress?.Invoke(finished, wanted);
        try
        {
            Parallel.ForEach(
                Partitioner.Create(chains, EnumerablePartitionerOptions.NoBuffering),
                new ParallelOptions { MaxDegreeOfParallelism = options.Tuning.Threads ?? Environment.ProcessorCount },
                Follow);
        }
        catch (AggregateException several)
        {
            System.Runtime.ExceptionServices.ExceptionDispatchInfo.Throw(several.InnerExceptions[0]);
        }

        return [.. indices.Select(index => cases[index]).OfType<StudyCase>()];
    }

    private static bool IsBetter(DesignResult cold, DesignResult warm) =>
        cold.Status == Status.Optimal || warm.Status != Status.Feasible
        || (cold.Status == Status.Feasible
            && (cold.Design.IsMaximizing ? cold.Objective > warm.Objective : cold.Objective < warm.Objective));

    private void Follow(int[] chain)
    {
        IReadOnlyDictionary<string, double>? start = null;
        foreach (var index in chain)
        {
            if (cases[index] is null)
            {
                // A case that was interrupted is dropped, since a whole run might have ended elsewhere.
                var tuned = tuning.Cancellation.IsCancellationRequested ? null : Tune(index, start);
                if (tuned is null || tuning.Cancellation.IsCancellationRequested)
                {
                    return;
                }

                Record(tuned);
            }

            start = options.WarmStarts && cases[index] is { IsMet: true } met ? met.Parameters : start;
        }
    }

    private StudyCase Tune(int index, IReadOnlyDictionary<string, double>? start)
    {
        var outcome = new StudyCase { Index = index, Constants = grid[index] };
        try
        {
            var design = designAt(grid[index]);
            var fits = start?.Count == design.Parameters.Count && design.Parameters.All(parameter => start.ContainsKey(parameter.Name));
            var result = fits ? DesignRun.Tune(design.StartingFrom(start!), tuning) : null;

            // A neighbour's answer can be a worse start than the design's own, and must not cost a case its success.
            if (result?.Status != Status.Optimal && DesignRun.Tune(design, tuning) is var cold
                && (result is null || IsBetter(cold, result)))
            {
                result = cold;
            }

            return outcome with
            {
                Status = result!.Status,
                Message = result.Message,
                Objective = result.Objective,
                Parameters = result.Parameters,
            };
        }
        catch (Exception error) when (EndsOnlyItsCase(error))
        {
            // Without the file's path, which may be spelled differently from shard to shard.
            return outcome with { Message = error is InputException input ? input.At(null, null, null).Message : error.Message };
        }
    }

    private void Record(StudyCase tuned)
    {
        lock (recording)
        {
            record?.Invoke(tuned);
            cases[tuned.Index] = tuned;
            finished++;
            options.Progress?.Invoke(finished, wanted);
        }
    }
}
