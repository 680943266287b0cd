using ControlDesign.Studies;
using Sqp;

namespace ControlDesign;

/// <summary>A design tuned at every combination of some constants. It is immutable.</summary>
public sealed partial class Study
{
    private readonly Grid grid;
    private readonly Func<IReadOnlyDictionary<string, double>, Design> designAt;
    private readonly Action<Fingerprint>? identifyFile;

    /// <summary>A study of the designs that a function builds.</summary>
    /// <param name="designAt">Builds the design for the constants' values, by name. It is called on several threads at once.</param>
    /// <param name="sweeps">The constants.</param>
    /// <exception cref="InputException">There is no sweep, two share a name, or they make over 100,000 cases.</exception>
    public Study(Func<IReadOnlyDictionary<string, double>, Design> designAt, params IEnumerable<Sweep> sweeps)
    {
        grid = new([.. sweeps]);
        this.designAt = Sweeps.Count > 0 ? designAt : throw new InputException("a study needs at least one sweep");
    }

    internal Study(Grid grid, Func<IReadOnlyDictionary<string, double>, Design> designAt, Action<Fingerprint> identify) =>
        (this.grid, this.designAt, identifyFile) = (grid, designAt, identify);

    /// <summary>The swept constants.</summary>
    public IReadOnlyList<Sweep> Sweeps => grid.Sweeps;

    internal Grid Grid => grid;

    private IEnumerable<int> Indices => Enumerable.Range(0, grid.Count);

    internal static void Validate(StudyOptions options)
    {
        if (options.Shard is var (number, count) && !(number >= 1 && number <= count))
        {
            throw new InputException("a shard's number runs from 1 to the count of shards");
        }

        if (options.Tuning.Threads < 1)
        {
            throw new InputException("a study needs at least one thread");
        }
    }

    /// <summary>Tunes the cases that are null in <paramref name="known"/>, and hands each to <paramref name="record"/>.</summary>
    internal StudyResult Finish(StudyOptions options, StudyCase?[] known, Action<StudyCase>? record)
    {
        var cases = new StudyRun(grid, designAt, options, known, record).Finish();
        var design = FirstDesign(Indices);
        return new(Sweeps, cases)
        {
            Title = design?.Title,
            Source = design?.Source,
            Objective = design?.Objective?.ToString(),
            IsMaximizing = design?.IsMaximizing ?? false,
        };
    }

    /// <summary>The fingerprint by which a folder knows this study, and a test for one that an earlier version gave it.</summary>
    internal (string Current, Func<string?, bool> IsOlder) Fingerprints(StudyOptions options)
    {
        if (identifyFile is not null)
        {
            return (Identity(options, identifyFile), _ => false);
        }

        Design?[] ends = [FirstDesign(Indices), FirstDesign(Indices.Reverse())];
        var canonical = Identity(options, fingerprint => Array.ForEach(ends, end => fingerprint.Add(DesignDescription.DigestOf(end))));
        return (canonical, recorded =>
            ReleasedLayout.Of(DesignDescription.Of(ends)) is { } words
            && recorded == Identity(options, fingerprint => words.ForEach(fingerprint.Add)));
    }

    private Design? FirstDesign(IEnumerable<int> indices)
    {
        foreach (var index in indices)
        {
            try
            {
                // A design whose parameters cannot be listed is not valid.
                var design = designAt(grid[index]);
                _ = design.Parameters;
                return design;
            }
            catch (Exception error) when (StudyRun.EndsOnlyItsCase(error))
            {
                // The case's own result reports it.
            }
        }

        return null;
    }

    private string Identity(StudyOptions options, Action<Fingerprint> identify)
    {
        using var fingerprint = new Fingerprint();
        identify(fingerprint);
        var tuning = options.Tuning;
        fingerprint.Add([(int)tuning.Method, tuning.Grid ?? 0, tuning.Starts, tuning.Seed, options.WarmStarts ? 1 : 0]);
        if (tuning.Global)
        {
            fingerprint.Add([tuning.Gap]);
        }

        foreach (var sweep in Sweeps)
        {
            fingerprint.Add(sweep.Name);
            fingerprint.Add(sweep.Values);
        }

        return fingerprint.Finish();
    }
}
