using Sqp;

namespace ControlDesign.Cli;

/// <summary>How the process ends. Of several files, the highest counts.</summary>
internal static class ExitCode
{
    public const int Met = 0;
    public const int NotMet = 1;
    public const int BadInput = 2;

    public static int Of(Status status) => status is Status.Optimal or Status.Feasible ? Met : NotMet;
}
