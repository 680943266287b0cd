using System.Text.Json;
using ControlDesign.Studies;
using Sqp;

namespace ControlDesign.Files;

/// <summary>
/// A study on disk. Each run appends its cases to a journal of its own, so runs that share the folder need no lock, and a kill can
/// tear at most the last line of a file that nobody writes to again.
/// </summary>
internal sealed class StudyFolder : IDisposable
{
    public const string Manifest = "study.json";
    public const string Table = "results.csv";
    public const string Lines = "results.jsonl";
    public const string Report = "report.html";
    private const string Journals = "journal";

    private static readonly TimeSpan LongestClaim = TimeSpan.FromSeconds(3);

    private readonly string path;
    private readonly Grid grid;
    private FileStream? journal;

    /// <summary>Claims the folder for this study, or finds that it has it already, under this fingerprint or an older one.</summary>
    public StudyFolder(string path, Grid grid, string fingerprint, Func<string?, bool> isOlderFingerprint)
    {
        (this.path, this.grid) = (path, grid);
        if (path.Length == 0 || File.Exists(path))
        {
            throw Refusal("this is not a folder");
        }

        // Another shard writes the manifest before anything else, so what it has written is looked for first.
        var taken = Array.Find([Table, Lines, Report, Journals], name => Path.Exists(PathOf(name)));
        if (!File.Exists(PathOf(Manifest)))
        {
            var manifest = taken is null ? Describe(fingerprint) : throw Refusal($"this folder holds {taken}, but no {Manifest}");
            Guarded(PathOf(Manifest), "written", () => Claim(manifest));
        }

        // One that stays empty was left by a run that was killed as it claimed the folder.
        if (!SpinWait.SpinUntil(() => Guarded(PathOf(Manifest), "read", () => new FileInfo(PathOf(Manifest)).Length) > 0, LongestClaim)
            && taken is null)
        {
            AtomicFile.Write(PathOf(Manifest), Describe(fingerprint));
        }

        var recorded = Guarded(PathOf(Manifest), "read", ReadFingerprint);
        if (recorded != fingerprint && !isOlderFingerprint(recorded))
        {
            throw Refusal("this folder holds a study of another design, or one run with other options");
        }
    }

    /// <summary>Runs a study, resuming from and recording in the folder that its options name, if any.</summary>
    public static StudyResult Run(Study study, StudyOptions options)
    {
        Study.Validate(options);
        if (options.Folder is not { } path)
        {
            return study.Finish(options, new StudyCase?[study.Grid.Count], record: null);
        }

        var (fingerprint, isOlder) = study.Fingerprints(options);
        using var folder = new StudyFolder(path, study.Grid, fingerprint, isOlder);
        var result = study.Finish(options, folder.ReadFinished(), folder.Append);
        if (options.Shard is null)
        {
            folder.WriteTables(result);
        }

        return result;
    }

    /// <summary>The cases that any run has recorded, by index.</summary>
    public StudyCase?[] ReadFinished() => Guarded(PathOf(Journals), "read", () =>
    {
        var cases = new StudyCase?[grid.Count];
        var journals = Directory.Exists(PathOf(Journals)) ? Directory.GetFiles(PathOf(Journals), "*.jsonl") : [];
        foreach (var file in journals.Order(StringComparer.Ordinal).Append(PathOf(Lines)).Where(File.Exists))
        {
            using var reader = new StreamReader(
                new FileStream(file, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete));
            while (reader.ReadLine() is { } line)
            {
                if (CaseText.FromJson(line, grid) is { } finished)
                {
                    cases[finished.Index] ??= finished;
                }
            }
        }

        return cases;
    });

    /// <summary>Hands a case to the operating system in one write, so that it outlives this process.</summary>
    public void Append(StudyCase finished) => Guarded(PathOf(Journals), "written", () =>
    {
        journal ??= new(
            Path.Combine(Directory.CreateDirectory(PathOf(Journals)).FullName, $"{Guid.NewGuid():N}.jsonl"),
            FileMode.CreateNew,
            FileAccess.Write,
            FileShare.ReadWrite,
            bufferSize: 0);
        journal.Write(CaseText.ToJson(finished));
        return journal;
    });

    public void WriteTables(StudyResult result)
    {
        using var lines = new MemoryStream();
        foreach (var finished in result.Cases)
        {
            lines.Write(CaseText.ToJson(finished));
        }

        AtomicFile.Write(PathOf(Lines), lines.GetBuffer().AsSpan(0, (int)lines.Length));
        AtomicFile.Write(PathOf(Table), CaseText.ToCsv(result));
    }

    public void Dispose() => journal?.Dispose();

    private static T Guarded<T>(string file, string participle, Func<T> access)
    {
        try
        {
            return access();
        }
        catch (Exception error) when (FileFault.Is(error))
        {
            throw FileFault.Of(error, file, participle);
        }
    }

    private string PathOf(string name) => Path.Combine(path, name);

    // Of shards that start together, only one can create the manifest, and the others read what it writes. A rename would let each
    // replace the last one's.
    private bool Claim(byte[] manifest)
    {
        Directory.CreateDirectory(path);
        try
        {
            using var file = new FileStream(PathOf(Manifest), FileMode.CreateNew, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
            file.Write(manifest);
            file.Flush(flushToDisk: true);
            return true;
        }
        catch (IOException) when (File.Exists(PathOf(Manifest)))
        {
            return false;
        }
    }

    private InputException Refusal(string cause) =>
        new InputException(cause, "choose another folder, or empty this one").At(path, null, null);

    private byte[] Describe(string fingerprint) => JsonLine.Of(json =>
    {
        json.WriteString("fingerprint", fingerprint);
        json.WriteNumber("cases", grid.Count);
        json.WriteObjects("sweeps", grid.Sweeps, sweep =>
        {
            json.WriteString("name", sweep.Name);
            json.WriteList("values", sweep.Values, json.WriteFinite);
        });
    });

    private string? ReadFingerprint()
    {
        try
        {
            using var manifest = JsonDocument.Parse(File.ReadAllText(PathOf(Manifest)));
            return manifest.RootElement.GetProperty("format").GetInt32() == Declarations.Format
                ? manifest.RootElement.GetProperty("fingerprint").GetString()
                : throw Refusal("this folder's study is in a format that this version does not read");
        }
        catch (Exception error) when (CaseText.IsDamage(error))
        {
            throw Refusal($"this folder's {Manifest} is damaged");
        }
    }
}
