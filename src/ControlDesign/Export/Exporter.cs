using ControlDesign.Export;
using Sqp;
using static System.FormattableString;

namespace ControlDesign;

/// <summary>Writes a result's controller as code, sections or a script.</summary>
public static class Exporter
{
    /// <summary>
    /// The controller and the prefilter, or a diagram's controller signals, at the result's parameters. Given a sample time, a continuous
    /// controller is discretised by Tustin's method, and the specs are checked again on the sampled loop.
    /// </summary>
    /// <exception cref="InputException">The options make no sense, or the format cannot hold this controller.</exception>
    public static ControllerExport Export(this DesignResult result, ExportFormat format, ExportOptions? options = null)
    {
        options ??= new();
        var diagram = result.Design.Diagram;
        Validate(format, options, diagram.SampleTime);
        var sampling = (diagram.SampleTime ?? options.SampleTime) is { } seconds ? new Sampling(seconds, options.Prewarp) : null;
        var notes = new List<string>();
        if (sampling is not null && diagram.SampleTime is null)
        {
            notes.Add(sampling.Description);
        }

        var (body, sampled) = diagram.Loop is { } loop ? OfLoop(loop) : OfDiagram();
        var recheck = sampling is null ? Recheck.Unchanged(result) : Recheck.Sampled(result, sampled);
        string[] remarks = [.. notes.Concat(recheck.Notes).Distinct()];
        return new(Heading.Of(format, result, remarks, recheck.Problems) + body, remarks, recheck.Problems, recheck.Result);

        (string, Func<Diagram>) OfLoop(FeedbackLoop loop)
        {
            var law = new FactoredLaw(
                Factor(result.Controller, "controller", loop.Controller), Factor(result.Prefilter, "prefilter", loop.Prefilter),
                sampling?.Seconds);
            var text = format switch
            {
                ExportFormat.C => CodeText.C(law, options),
                ExportFormat.CSharp => CodeText.CSharp(law, options),
                ExportFormat.Sections => SectionsText.Of(law, notes),
                ExportFormat.Python => ScriptText.Python(law, notes),
                _ => ScriptText.Matlab(law, notes),
            };
            return (text, () => law.Round(loop.Plants));
        }

        (string, Func<Diagram>) OfDiagram()
        {
            var law = DiagramLaw.Of(result, sampling?.Seconds, Entry);
            var text = format switch
            {
                ExportFormat.C => CodeText.C(law, options, notes),
                ExportFormat.CSharp => CodeText.CSharp(law, options, notes),
                ExportFormat.Sections => SectionsText.Of(law, notes),
                ExportFormat.Python => ScriptText.Python(law, notes),
                _ => ScriptText.Matlab(law, notes),
            };
            return (text, () => law.Within(diagram));
        }

        ZeroPoleGain Entry(Tf entry, string role) => diagram.SampleTime is not null ? Factoring.OfDiscrete(entry, role, notes)
            : sampling?.Discretise(entry, role, notes) ?? Factoring.OfContinuous(entry, role);

        ZeroPoleGain[][] Factor(Tf system, string role, Tf subject)
        {
            try
            {
                return [.. Enumerable.Range(0, system.Rows).Select(row => Enumerable.Range(0, system.Columns)
                    .Select(column => Entry(system.ScalarAt(row, column), role)).ToArray())];
            }
            catch (InputException error)
            {
                throw error.About(subject);
            }
        }
    }

    private static void Validate(ExportFormat format, ExportOptions options, double? loopSampleTime)
    {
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
            { Prewarp: not null } when options.SampleTime is null || loopSampleTime is not null =>
                new("prewarping applies only where a continuous controller is given a sample time"),
            _ when !(options.OutputMin < options.OutputMax) =>
                new(Invariant($"the output limits {options.OutputMin} and {options.OutputMax} leave no range"), "put the lower one first"),
            _ when limited && format is not (ExportFormat.C or ExportFormat.CSharp) => new("only C and C# code has output limits"),
            _ => null,
        };
        if (fault is not null)
        {
            throw fault;
        }
    }
}
