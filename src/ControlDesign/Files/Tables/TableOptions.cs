namespace ControlDesign;

/// <summary>
/// Settles what a frequency-response table leaves open, and overrides what it says. A column is given by its number from 1, or by a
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
}

/// <summary>How a table gives magnitudes.</summary>
public enum MagnitudeUnit
{
    /// <summary>20 log10 of the ratio.</summary>
    Decibels,

    /// <summary>A plain ratio.</summary>
    Linear,
}

/// <summary>How a table gives phases.</summary>
public enum PhaseUnit
{
    /// <summary>Degrees.</summary>
    Degrees,

    /// <summary>Radians.</summary>
    Radians,
}
