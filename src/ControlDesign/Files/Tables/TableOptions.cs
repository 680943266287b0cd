namespace ControlDesign;

/// <summary>
/// Settles what a data file leaves open, and overrides what it says. A column is given by its number from 1, or by a
/// part of its heading. Each property has a key in a design file's <c>[plant]</c>, and messages name that key.
/// </summary>
public sealed record TableOptions
{
    /// <summary>The frequency that a 1 in the table stands for, such as <c>Frequency.FromHertz(1000)</c> for kHz.</summary>
    public Frequency? FrequencyUnit { get; init; }

    /// <summary>The unit of the magnitude.</summary>
    public MagnitudeUnit? MagnitudeUnit { get; init; }

    /// <summary>The unit of the phase.</summary>
    public PhaseUnit? PhaseUnit { get; init; }

    /// <summary>The column of frequencies.</summary>
    public string? FrequencyColumn { get; init; }

    /// <summary>The column of magnitudes.</summary>
    public string? MagnitudeColumn { get; init; }

    /// <summary>The column of phases.</summary>
    public string? PhaseColumn { get; init; }

    /// <summary>The column of real parts.</summary>
    public string? RealColumn { get; init; }

    /// <summary>The column of imaginary parts.</summary>
    public string? ImaginaryColumn { get; init; }

    /// <summary>Of several traces side by side, the one to read: its number from 1, or text in its headings, such as "CH2".</summary>
    public string? Trace { get; init; }

    /// <summary>Of several sweeps one below the other, the one to read, from 1.</summary>
    public int? Sweep { get; init; }

    /// <summary>A point or a comma.</summary>
    public char? DecimalMark { get; init; }

    /// <summary>Added to every phase: -180 for an analyser whose loop phase reads 180 degrees high.</summary>
    public double PhaseOffsetDegrees { get; init; }

    /// <summary>The frequencies whose rows are read.</summary>
    public Band? Range { get; init; }

    /// <summary>The column of times, in a recorded test.</summary>
    public string? TimeColumn { get; init; }

    /// <summary>The column of the plant's input: its values in a recorded test, or its amplitude in a frequency response.</summary>
    public string? InputColumn { get; init; }

    /// <summary>The column of the plant's output, likewise.</summary>
    public string? OutputColumn { get; init; }

    /// <summary>The seconds that a 1 in the column of times stands for.</summary>
    public double? TimeUnitSeconds { get; init; }

    /// <summary>Of a workbook's sheets, the one to read: its name, or its number from 1.</summary>
    public string? Sheet { get; init; }

    /// <summary>Of a MAT-file's variables, the one to read. A dot leads into a structure.</summary>
    public string? Variable { get; init; }

    /// <summary>Whether a MAT-file's plain matrices or polynomials are in z. If null, they are in s.</summary>
    public bool? IsDiscrete { get; init; }

    internal bool NamesValues => (MagnitudeColumn ?? PhaseColumn ?? RealColumn ?? ImaginaryColumn) is not null;
}

/// <summary>How a table gives magnitudes.</summary>
public enum MagnitudeUnit
{
    /// <summary>20 log10 of the ratio.</summary>
    Decibels,

    /// <summary>A plain ratio.</summary>
    Linear,

    /// <summary>Decibels of loss, which are those of gain with the other sign.</summary>
    Attenuation,
}

/// <summary>How a table gives phases.</summary>
public enum PhaseUnit
{
    /// <summary>Degrees.</summary>
    Degrees,

    /// <summary>Radians.</summary>
    Radians,
}
