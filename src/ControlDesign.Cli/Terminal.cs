using System.Globalization;
using System.Text;

namespace ControlDesign.Cli;

/// <summary>What a command has of the world besides files: two streams and Ctrl-C.</summary>
internal sealed class Terminal(Stream output, Stream error, CancellationToken interruption)
{
    private static readonly UTF8Encoding Utf8 = new(encoderShouldEmitUTF8Identifier: false);

    public TextWriter Output { get; } = new StreamWriter(output, Utf8) { AutoFlush = true };

    public TextWriter Error { get; } = new StreamWriter(error, Utf8) { AutoFlush = true };

    public CancellationToken Interruption => interruption;

    /// <summary>Whether a person is reading standard output, so that it may have colours and must fit the window.</summary>
    public bool OutputIsWatched => IsOfProcess && !Console.IsOutputRedirected;

    /// <summary>Whether a person is reading standard error, so that progress may redraw its line.</summary>
    public bool ErrorIsWatched => IsOfProcess && !Console.IsErrorRedirected;

    private bool IsOfProcess { get; init; }

    public static Terminal OfProcess(CancellationToken interruption)
    {
        if (OperatingSystem.IsWindows() && !(Console.IsOutputRedirected && Console.IsErrorRedirected))
        {
            Console.OutputEncoding = Utf8;
        }

        return new(Console.OpenStandardOutput(), Console.OpenStandardError(), interruption) { IsOfProcess = true };
    }

    /// <summary>A user's text with nothing in it that a terminal would obey.</summary>
    public static string Printable(string text) => string.Concat(text.Select(character =>
        char.IsWhiteSpace(character) ? ' '
            : char.GetUnicodeCategory(character) is UnicodeCategory.Control or UnicodeCategory.Format ? '\uFFFD'
            : character));

    public void WriteBytes(byte[] bytes)
    {
        output.Write(bytes);
        output.Flush();
    }

    /// <summary>A line on standard error.</summary>
    public void Note(string text) => Error.WriteLine(Printable(text));
}
