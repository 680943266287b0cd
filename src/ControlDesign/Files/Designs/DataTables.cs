using Sqp;
using static System.FormattableString;

namespace ControlDesign.Files;

/// <summary>The frequency-response tables of one design file. Each is read once, however many plants and study cases use it.</summary>
/// <param name="folder">What the paths are relative to; empty for the current folder.</param>
internal sealed class DataTables(string folder)
{
    public static readonly string[] Keys =
    [
        "data", "frequency_unit", "magnitude_unit", "phase_unit", "phase_offset", "trace", "sweep", "decimal_mark",
        "frequency_column", "magnitude_column", "phase_column", "real_column", "imaginary_column",
    ];

    private readonly List<(string Path, TableOptions Options, MeasuredResponse Response)> tables = [];

    /// <summary>Where a <c>data</c> key points. A file written on Windows may have backslashes.</summary>
    public string PathOf(TomlValue data) =>
        data.AsText() is { Length: > 0 and < 4096 } path && !path.Contains('\0')
            ? Path.Combine(folder, path.Replace('\\', '/'))
            : throw data.Error("this is not a path");

    public Plant PlantOf(TomlTable plant, Scope scope, int unstablePoles) => Plant.FromData(Read(plant, scope), unstablePoles);

    private MeasuredResponse Read(TomlTable plant, Scope scope)
    {
        var data = plant["data"]!.Value;
        var (path, options) = (PathOf(data), OptionsOf(plant, scope));
        lock (tables)
        {
            if (tables.Find(table => table.Path == path && table.Options == options).Response is { } known)
            {
                return known;
            }

            try
            {
                tables.Add((path, options, ResponseTable.Load(path, options)));
                return tables[^1].Response;
            }
            catch (InputException error) when (error is { File: not null, Line: null })
            {
                throw data.Error(
                    $"{path}: {error.Cause}", error.Suggestion ?? (File.Exists(path) ? null : "the path counts from the design file"));
            }
        }
    }

    private static TableOptions OptionsOf(TomlTable plant, Scope scope)
    {
        string? Choice(string key) => plant[key] is not { } value ? null : value.Text ?? Invariant($"{scope.WholeNumber(value)}");

        return new()
        {
            FrequencyUnit = plant["frequency_unit"] is { } unit
                ? unit.Placing(() => Units.Frequency.ScaleOf(unit.AsText().Trim()))
                    ?? throw unit.Error("this is no unit of frequency", "write \"Hz\", \"kHz\" or \"rad/s\"")
                : (Frequency?)null,
            MagnitudeUnit = (MagnitudeUnit?)plant["magnitude_unit"]?.AsChoice(["dB", "linear"], "magnitude unit"),
            PhaseUnit = (PhaseUnit?)plant["phase_unit"]?.AsChoice(["deg", "rad"], "phase unit"),
            DecimalMark = plant["decimal_mark"]?.AsChoice([".", ","], "decimal mark") is { } mark ? ".,"[mark] : null,
            PhaseOffsetDegrees = plant["phase_offset"] is { } offset ? scope.Number(offset, Units.Angle) : 0,
            Sweep = plant["sweep"] is { } sweep ? scope.WholeNumber(sweep) : null,
            Trace = Choice("trace"),
            FrequencyColumn = Choice("frequency_column"),
            MagnitudeColumn = Choice("magnitude_column"),
            PhaseColumn = Choice("phase_column"),
            RealColumn = Choice("real_column"),
            ImaginaryColumn = Choice("imaginary_column"),
        };
    }
}
