using ControlDesign.Export;
using Sqp;
using static System.FormattableString;

namespace ControlDesign;

/// <summary>Writes a result's controller as code, sections or a script.</summary>
public static class Exporter
{
    /// <summary>
    /// The controller and the prefilter, or a diagram's controller signals, at the result's parameters and as functions of any scheduled
    /// values. A continuous controller is discretised as its design is implemented, or else by Tustin's method at the options' sample
    /// time. The specs are checked again with the controller as it is written out.
    /// </summary>
    /// <exception cref="InputException">The options make no sense, or the format cannot hold this controller.</exception>
    public static ControllerExport Export(this DesignResult result, ExportFormat format, ExportOptions? options = null)
    {
        options ??= new();
        Validate(format, options, result.Design);
        return new ExportRun(result, format, options).Run();
    }

    private static void Validate(ExportFormat format, ExportOptions options, Design design)
    {
        var (loopSampleTime, isCode) = (design.Diagram.SampleTime, ExportRun.IsCode(format));
        var sampled = (options.SampleTime ?? loopSampleTime) is not null;
        var limited = options.OutputMin != double.NegativeInfinity || options.OutputMax != double.PositiveInfinity;
        InputException? fault = options switch
        {
            _ when !Enum.IsDefined(format) => new(Invariant($"there is no export format {format}")),
            { SampleTime: { } asked } when loopSampleTime is { } own && asked != own =>
                new(Invariant($"the controller was designed for a sample time of {own} s, not {asked} s"),
                    "change sample_time and tune again"),
            _ when !sampled && format is not (ExportFormat.Python or ExportFormat.Matlab) =>
                new("a continuous controller needs a sample time to run as code or sections", "give a sample time"),
            { Prewarp: not null } when design.Implementation is not null =>
                new("the design says how it is discretised", "put prewarp under [implementation], and tune again"),
            { Prewarp: not null } when options.SampleTime is null || loopSampleTime is not null =>
                new("prewarping applies only where a continuous controller is given a sample time"),
            _ when !(options.OutputMin < options.OutputMax) =>
                new(Invariant($"the output limits {options.OutputMin} and {options.OutputMax} leave no range"), "put the lower one first"),
            _ when limited && !isCode => new("only C and C# code and Structured Text have output limits"),
            { SinglePrecision: true } or { Tunable: true } when !isCode =>
                new($"only C and C# code and Structured Text can be {(options.Tunable ? "tunable" : "in single precision")}"),
            _ => null,
        };
        if (fault is not null)
        {
            throw fault;
        }
    }
}
