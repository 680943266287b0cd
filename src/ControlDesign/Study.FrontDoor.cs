using ControlDesign.Files;
using Sqp;

namespace ControlDesign;

public sealed partial class Study
{
    /// <summary>
    /// Tunes every case that is not finished yet. A case that fails is a result, and a cancelled run returns those it finished.
    /// </summary>
    /// <exception cref="InputException">An option is out of range, or the folder is another study's or cannot be written.</exception>
    public StudyResult Run(StudyOptions? options = null) => StudyFolder.Run(this, options ?? new());
}
