using ControlDesign.Numerics;

namespace ControlDesign;

public sealed partial class Design
{
    /// <summary>That of the run which made this copy. Every variant of it, and every model of those, has the same.</summary>
    internal Deadline Deadline { get; private set; } = Deadline.None;

    internal Design Until(Deadline deadline) => deadline == Deadline ? this : Changed(copy => copy.Deadline = deadline);
}
