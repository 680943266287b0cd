using ControlDesign.Files;
using Sqp;

namespace ControlDesign.Live.Editing;

/// <summary>A design file as it stood on disk at one moment, and the state of its data files then.</summary>
internal sealed class Snapshot
{
    private readonly TomlTable? root;
    private readonly InputException? fault;
    private readonly List<string> dataPaths = [];
    private readonly string stamps;

    /// <param name="revision">Counts the changes seen.</param>
    /// <param name="path">The design file.</param>
    /// <param name="source">Its text, unless it could not be read.</param>
    /// <param name="unreadable">Why it could not.</param>
    public Snapshot(int revision, string path, SourceText? source, InputException? unreadable)
    {
        (Revision, Path, Source, fault) = (revision, path, source, unreadable);
        Data = new(System.IO.Path.GetDirectoryName(path) ?? "");
        try
        {
            root = source is null ? null : TomlReader.Read(source);
            var plants = root is null ? [] : Declarations.Tables(root, "plant");
            dataPaths.AddRange(plants.Select(plant => plant["data"]).OfType<TomlValue>().Select(Data.PathOf).Distinct());
        }
        catch (InputException error)
        {
            fault = error;
        }

        stamps = Stamps();
    }

    public int Revision { get; }

    public string Path { get; }

    public SourceText? Source { get; }

    /// <summary>Shared by every move of a slider, so that data are read and fitted once.</summary>
    public DataTables Data { get; }

    /// <exception cref="InputException">The file cannot be read, or is not TOML.</exception>
    public TomlTable Root => fault is null ? root! : throw fault;

    public bool IsStill(SourceText? source, InputException? unreadable) =>
        source?.Text == Source?.Text && (source is not null || unreadable?.Message == fault?.Message) && Stamps() == stamps;

    private static string Stamp(string path)
    {
        try
        {
            var file = (FileInfo?)File.ResolveLinkTarget(path, returnFinalTarget: true) ?? new(path);
            return FormattableString.Invariant($"{file.Length} {file.LastWriteTimeUtc.Ticks}");
        }
        catch (Exception error) when (FileFault.Is(error))
        {
            return "absent";
        }
    }

    private string Stamps() => string.Join('\n', dataPaths.Select(Stamp));
}
