namespace ControlDesign;

/// <summary>What a controller is written as.</summary>
public enum ExportFormat
{
    /// <summary>A C99 header with a state struct and a step function.</summary>
    C,

    /// <summary>A C# class with a state struct and a step method.</summary>
    CSharp,

    /// <summary>Second-order sections, one <c>b0, b1, b2, 1, a1, a2</c> to a line.</summary>
    Sections,

    /// <summary>A script for python-control.</summary>
    Python,

    /// <summary>A script for MATLAB's Control System Toolbox or Octave's control package.</summary>
    Matlab,

    /// <summary>A function block in the Structured Text of IEC 61131-3.</summary>
    StructuredText,
}

/// <summary>How to export a controller.</summary>
public sealed record ExportOptions
{
    /// <summary>The sample time in seconds at which a continuous controller is discretised, if its design does not say.</summary>
    public double? SampleTime { get; init; }

    /// <summary>A frequency, such as that of a notch, at which the discrete controller matches the continuous one exactly.</summary>
    public Frequency? Prewarp { get; init; }

    /// <summary>The identifier that names the generated type and functions.</summary>
    public string Name { get; init; } = "controller";

    /// <summary>The lower limit that generated code starts with on every output.</summary>
    public double OutputMin { get; init; } = double.NegativeInfinity;

    /// <summary>The upper limit that generated code starts with on every output.</summary>
    public double OutputMax { get; init; } = double.PositiveInfinity;

    /// <summary>Whether code computes in single precision. The specs are then checked with the coefficients as they are rounded.</summary>
    public bool SinglePrecision { get; init; }

    /// <summary>Whether code computes its coefficients from the parameters, so that those can be changed while it runs.</summary>
    public bool Tunable { get; init; }
}
