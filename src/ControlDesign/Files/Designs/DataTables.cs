using System.Security.Cryptography;
using ControlDesign.Studies;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Files;

/// <summary>The data files of one design file. Each is read once, however many plants and study cases use it.</summary>
/// <param name="folder">What the paths are relative to; empty for the current folder.</param>
internal sealed class DataTables(string folder)
{
    public static readonly string[] Keys =
    [
        "data", "sheet", "variable", "domain", "trace", "sweep", "range", "decimal_mark",
        "frequency_unit", "magnitude_unit", "phase_unit", "phase_offset", "time_unit",
        "frequency_column", "magnitude_column", "phase_column", "real_column", "imaginary_column",
        "time_column", "input_column", "output_column",
    ];

    private readonly List<(string Path, TableOptions Options, DataFile File)> files = [];

    /// <summary>Where a <c>data</c> key points. A file written on Windows may have backslashes.</summary>
    public string PathOf(TomlValue data) =>
        data.AsText() is { Length: > 0 and < 4096 } path && !path.Contains('\0')
            ? Path.Combine(folder, path.Replace('\\', '/'))
            : throw data.Error("this is not a path");

    public Plant PlantOf(TomlTable plant, Scope scope, int unstablePoles) => Read(plant, scope).ToPlant(unstablePoles);

    /// <summary>Fits the data of a design file's one plant. The rest of the design need not be there yet.</summary>
    public static ModelFit Fit(TomlTable root, int? order)
    {
        var plants = Declarations.Tables(root, "plant").Where(plant => plant["data"] is not null).ToList();
        if (plants is not [var plant])
        {
            throw root.Error($"the design has {(plants.Count == 0 ? "no" : "more than one")} plant with 'data'", "give fit a data file");
        }

        plant.Allow(DesignKeys.Plant, "a plant", DesignKeys.TopLevelValues);
        var constants = new Constants(root);
        var scope = constants.Evaluate(constants.Empty(), new Dictionary<string, double>());
        try
        {
            return new DataTables(Path.GetDirectoryName(root.Source.Path) ?? "").Read(plant, scope)
                .Fit(order, plant["unstable_poles"] is { } count ? scope.WholeNumber(count) : 0);
        }
        catch (InputException error)
        {
            throw error.Subject is string ? plant.Place(error) : plant["data"]!.Value.Place(error);
        }
    }

    /// <summary>Adds the files that hold models and recorded tests. A frequency response is known by its rows.</summary>
    public void Identify(Fingerprint fingerprint)
    {
        lock (files)
        {
            foreach (var path in files.Where(known => known.File.Response is null).Select(known => known.Path).Distinct())
            {
                fingerprint.Add(Convert.ToHexString(SHA256.HashData(File.ReadAllBytes(path))));
            }
        }
    }

    /// <summary>What a plant's keys settle about its file.</summary>
    public static TableOptions OptionsOf(TomlTable plant, Scope scope)
    {
        string? Choice(string key) => plant[key] is not { } value ? null : value.Text ?? Invariant($"{scope.WholeNumber(value)}");

        return new()
        {
            FrequencyUnit = plant["frequency_unit"] is { } unit
                ? unit.Placing(() => Units.Frequency.ScaleOf(unit.AsText().Trim()))
                    ?? throw unit.Error("this is no unit of frequency", "write \"Hz\", \"kHz\" or \"rad/s\"")
                : (Frequency?)null,
            TimeUnitSeconds = plant["time_unit"] is not { } time ? null
                : (time.Text?.All(char.IsLetter) == true ? Headings.TimeScale(time.Text) : null) ?? scope.Number(time, Units.Time),
            MagnitudeUnit = (MagnitudeUnit?)plant["magnitude_unit"]?.AsChoice(["dB", "linear", "attenuation"], "magnitude unit"),
            PhaseUnit = (PhaseUnit?)plant["phase_unit"]?.AsChoice(["deg", "rad"], "phase unit"),
            DecimalMark = plant["decimal_mark"]?.AsChoice([".", ","], "decimal mark") is { } mark ? ".,"[mark] : null,
            PhaseOffsetDegrees = plant["phase_offset"] is { } offset ? scope.Number(offset, Units.Angle) : 0,
            Sweep = plant["sweep"] is { } sweep ? scope.WholeNumber(sweep) : null,
            Range = plant["range"] is { } range && range.AsPair("a pair of frequencies, [low, high]") is var (low, high)
                ? range.Placing(() => new Band(scope.NumberOrInfinity(low, Units.Frequency), scope.NumberOrInfinity(high, Units.Frequency)))
                : null,
            IsDiscrete = plant["domain"]?.AsChoice(["s", "z"], "domain") is { } domain ? domain == 1 : null,
            Sheet = Choice("sheet"),
            Variable = plant["variable"]?.AsText(),
            Trace = Choice("trace"),
            FrequencyColumn = Choice("frequency_column"),
            MagnitudeColumn = Choice("magnitude_column"),
            PhaseColumn = Choice("phase_column"),
            RealColumn = Choice("real_column"),
            ImaginaryColumn = Choice("imaginary_column"),
            TimeColumn = Choice("time_column"),
            InputColumn = Choice("input_column"),
            OutputColumn = Choice("output_column"),
        };
    }

    private DataFile Read(TomlTable plant, Scope scope)
    {
        var data = plant["data"]!.Value;
        var (path, options) = (PathOf(data), OptionsOf(plant, scope));
        lock (files)
        {
            if (files.Find(known => known.Path == path && known.Options == options).File is { } known)
            {
                return known;
            }

            try
            {
                files.Add((path, options, DataFile.Load(path, options)));
                return files[^1].File;
            }
            catch (InputException error) when (error is { File: not null, Line: null })
            {
                throw data.Error(
                    $"{path}: {error.Cause}", error.Suggestion ?? (File.Exists(path) ? null : "the path counts from the design file"));
            }
        }
    }
}
