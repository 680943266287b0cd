using Sqp;

namespace ControlDesign.Cli;

/// <summary>Whatever goes wrong reaches the user as one line, never as a stack trace.</summary>
internal static class Faults
{
    private const string TraceVariable = "CONTROLDESIGN_TRACE";

    public static InputException AsInput(Exception error, Terminal terminal)
    {
        if (Environment.GetEnvironmentVariable(TraceVariable) == "1")
        {
            terminal.Error.WriteLine(error);
        }

        return (error is AggregateException several ? several.GetBaseException() : error) switch
        {
            InputException input => input,
            OutOfMemoryException => new("there is not enough memory for this input"),
            IOException or UnauthorizedAccessException => new(error.Message.TrimEnd('.')),
            var fault => new(
                $"the program failed with {fault.GetType().Name}: {fault.Message.TrimEnd('.')}",
                $"please report it with this input, and the output under {TraceVariable}=1"),
        };
    }
}
