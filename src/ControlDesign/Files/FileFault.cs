using Sqp;

namespace ControlDesign.Files;

/// <summary>Turns the file system's exceptions into the one that the libraries throw.</summary>
internal static class FileFault
{
    public static bool Is(Exception error) =>
        error is IOException or UnauthorizedAccessException or ArgumentException or NotSupportedException;

    /// <param name="error">What the file system threw.</param>
    /// <param name="path">The file.</param>
    /// <param name="participle">"read" or "written".</param>
    public static InputException Of(Exception error, string path, string participle)
    {
        var reason = error switch
        {
            UnauthorizedAccessException => "permission is denied",
            ArgumentException or NotSupportedException => "this is not a valid path",
            _ => error.Message.TrimEnd('.'),
        };
        return new InputException($"the file cannot be {participle}: {reason}").At(path, null, null);
    }
}
