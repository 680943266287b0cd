using ControlDesign.Results;
using Sqp;

namespace ControlDesign;

public sealed partial class Design
{
    /// <summary>Finds parameters that meet the specs, and verifies them. A run that fails returns its best point and says why.</summary>
    /// <exception cref="InputException">The design makes no sense, such as a spec that its plant cannot have.</exception>
    public DesignResult Tune(TuneOptions? options = null) => DesignRun.Tune(this, options ?? new());

    /// <summary>Analyses the design at its start values and tests its specs.</summary>
    /// <exception cref="InputException">The design makes no sense, such as a spec that its plant cannot have.</exception>
    public DesignResult Check() => DesignRun.Check(this);
}
