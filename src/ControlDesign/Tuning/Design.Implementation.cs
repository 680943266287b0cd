using ControlDesign.Implementing;
using Sqp;

namespace ControlDesign;

// A continuous design as it will run.
public sealed partial class Design
{
    // Lazy, since a design with ranges is rebuilt at many points that nobody asks this of.
    private Lazy<Diagram>? written;
    private IReadOnlyList<string> samplingNotes = [];

    /// <summary>How its continuous controller will run, or null. If it is set, <see cref="Diagram"/> is the sampled one.</summary>
    public Implementation? Implementation { get; private set; }

    /// <summary>The diagram as it was given, before any <see cref="Implementation"/>.</summary>
    internal Diagram Written => written?.Value ?? Diagram;

    /// <summary>The design with that diagram.</summary>
    internal Design AsWritten => written is null ? this
        : Changed(copy => (copy.Diagram, copy.written, copy.Implementation, copy.samplingNotes) = (Written, null, null, []));

    /// <summary>
    /// The same design, to be tuned, verified and exported as it will run: with its controller discretised, the computing delay and
    /// the hold. The controller stays written in s. It replaces any earlier implementation.
    /// </summary>
    /// <exception cref="InputException">A setting is out of range, the design is discrete, or its controller is irrational.</exception>
    public Design Implemented(Implementation implementation)
    {
        var (continuous, notes) = (Written, new List<string>());
        var sampled = continuous.SampleTime is null
            ? ComputingDelay.AddedTo(new Discretiser(implementation.Validated(), notes).Of(continuous), implementation)
            : throw new InputException(
                "the design has its own sample_time, and so is discrete already",
                "write the controller in s and remove that, or keep it in z")
                .About("implementation");
        sampled = HeldTable.InPlaceOfIrrational(sampled, notes);
        return Changed(copy =>
        {
            (copy.declared, copy.declaredRanges, copy.samplingNotes) = ([.. Parameters], [.. Ranges], [.. notes.Distinct()]);
            (copy.Diagram, copy.written, copy.Implementation) = (sampled, new(continuous), implementation);
        });
    }
}
