using ControlDesign.Files;
using ControlDesign.Results;
using ControlDesign.Studies;
using Sqp;

namespace ControlDesign;

/// <summary>A design read from TOML. It is immutable, and holds the same objects that typed C# builds.</summary>
public sealed class DesignFile
{
    private readonly TomlTable root;
    private readonly DataTables data;
    private readonly DesignReader reader;

    internal DesignFile(TomlTable root, string? folder = null, DataTables? tables = null)
    {
        if (root.Find("variables") is { } variables && root["plant"] is null)
        {
            throw variables.Error("this is a problem file, not a design file", "solve it");
        }

        Declarations.RequireKnownFormat(root);
        root.Allow(DesignKeys.TopLevel, "a design file");
        this.root = root;
        data = tables ?? new(folder ?? Path.GetDirectoryName(root.Source.Path) ?? "");
        var nominal = new Dictionary<string, double>();
        var sweeps = root["study"] is { } study ? ReadSweeps(study, nominal) : null;
        reader = new(root, nominal, data);
        Study = sweeps is null ? null : new(new Grid(sweeps), CaseAt, Identify);
    }

    /// <summary>The design. A constant that only <c>[study]</c> names has its first value there.</summary>
    public Design Design => reader.Design;

    /// <summary>The file's <c>[study]</c>, or null.</summary>
    public Study? Study { get; }

    /// <summary>Reads a design file, and the tables that it names.</summary>
    /// <exception cref="InputException">A file has a mistake, which the exception places by line and column.</exception>
    public static DesignFile Load(string path) => new(TomlReader.Load(path));

    /// <summary>Reads the text of a design file.</summary>
    /// <param name="text">The TOML.</param>
    /// <param name="folder">What <c>data</c> paths are relative to; the current folder if null.</param>
    /// <inheritdoc cref="Load"/>
    public static DesignFile Parse(string text, string? folder = null) => new(TomlReader.Parse(text), folder);

    /// <summary>Tunes the design.</summary>
    /// <exception cref="InputException">The design makes no sense as a whole; the exception has the line of the part at fault.</exception>
    public DesignResult Tune(TuneOptions? options = null) => reader.Placing(() => DesignRun.Tune(Design, options ?? new()));

    /// <summary>Analyses the design at its start values and tests its specs.</summary>
    /// <inheritdoc cref="Tune"/>
    public DesignResult Check() => reader.Placing(() => DesignRun.Check(Design));

    /// <summary>
    /// Writes this file again with a result's parameters as its starts. Comments and layout are kept, and data paths follow the move.
    /// </summary>
    /// <exception cref="InputException">The result is of another design, or the path cannot be written.</exception>
    public void Save(DesignResult result, string path)
    {
        if (!Design.Parameters.Select(parameter => parameter.Name).ToHashSet().SetEquals(result.Parameters.Keys))
        {
            throw new InputException("the result does not have this design's parameters");
        }

        AtomicFile.Write(path, DesignRewriter.Rewrite(root, Design.Parameters, result.Parameters, data, path));
    }

    /// <summary>The file as it will run at a sample time, if one is given. A design in z takes none but its own.</summary>
    internal static DesignFile At(TomlTable root, double? sampleTime)
    {
        if (sampleTime is not { } seconds || root["sample_time"] is not { } own)
        {
            return new(sampleTime is null ? root : DesignRewriter.WithSampleTime(root, sampleTime.Value));
        }

        var file = new DesignFile(root);
        return Math.Abs(file.Design.Diagram.SampleTime!.Value / seconds - 1) <= 1e-12 ? file : throw own.Error(
            FormattableString.Invariant($"the controller was designed for this sample time, not {seconds} s"), "change it here");
    }

    /// <summary>Runs something on the design, and places its mistakes as <see cref="Tune"/> does.</summary>
    internal T Placing<T>(Func<T> run) => reader.Placing(run);

    private List<Sweep> ReadSweeps(TomlValue study, Dictionary<string, double> nominal)
    {
        var constants = new Constants(root);
        var undeclared = root.EntriesOf("study").Where(entry => root["constants"]?.Table?[entry.Key] is null)
            .Select(entry => entry.Key).ToList();

        // The sweeps' own numbers may use the constants, unless these may in turn depend on a value that only a sweep gives.
        var scope = undeclared.Count == 0 ? constants.Evaluate(constants.Empty(), nominal) : constants.Empty();
        var sweeps = SweepReader.Read(study, scope, Sweep.RequireCount);
        foreach (var entry in root.EntriesOf("study"))
        {
            if (root["parameters"]?.Table?[entry.Key] is not null)
            {
                throw entry.Error($"{entry.Key} is a parameter, and a study sweeps constants", "move it to [constants]");
            }

            constants.RequireUse(entry, root, "the design");
        }

        undeclared.ForEach(name => nominal[name] = sweeps.Find(sweep => sweep.Name == name)!.Values[0]);
        return sweeps;
    }

    private Design CaseAt(IReadOnlyDictionary<string, double> swept) => new DesignReader(root, swept, data).Design;

    private void Identify(Fingerprint fingerprint)
    {
        TomlFingerprint.Add(fingerprint, root);
        data.Identify(fingerprint);
        foreach (var response in Design.Diagram.Plants.Select(plant => plant.Data).OfType<MeasuredResponse>().Distinct())
        {
            fingerprint.Add(response);
        }
    }
}
