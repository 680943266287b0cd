using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;

namespace ControlDesign.Cli;

/// <summary>What a command has of the world besides files: three streams and Ctrl-C.</summary>
internal sealed class Terminal(Stream output, Stream error) : IDisposable
{
    private static readonly UTF8Encoding Utf8 = new(encoderShouldEmitUTF8Identifier: false);

    private readonly CancellationTokenSource interruption = new();
    private PosixSignalRegistration? signal;

    public TextWriter Output { get; } = new StreamWriter(output, Utf8) { AutoFlush = true };

    public TextWriter Error { get; } = new StreamWriter(error, Utf8) { AutoFlush = true };

    /// <summary>Opens standard input.</summary>
    public Func<Stream> OpenInput { get; init; } = () => Stream.Null;

    /// <summary>The columns that readable output must fit where it goes to no window; null for no limit.</summary>
    public int? Width { get; init; }

    /// <summary>Whether a person is reading standard output, so that it may have colours and must fit the window.</summary>
    public bool OutputIsWatched => IsOfProcess && !Console.IsOutputRedirected;

    /// <summary>Whether a person is reading standard error, so that progress may redraw its line.</summary>
    public bool ErrorIsWatched => IsOfProcess && !Console.IsErrorRedirected;

    private bool IsOfProcess { get; init; }

    public static Terminal OfProcess()
    {
        if (OperatingSystem.IsWindows() && !(Console.IsOutputRedirected && Console.IsErrorRedirected))
        {
            Console.OutputEncoding = Utf8;
        }

        return new(Console.OpenStandardOutput(), Console.OpenStandardError()) { IsOfProcess = true, OpenInput = Console.OpenStandardInput };
    }

    /// <summary>A user's text with nothing in it that a terminal would obey.</summary>
    public static string Printable(string text) => string.Concat(text.Select(character =>
        char.IsWhiteSpace(character) ? ' '
            : char.GetUnicodeCategory(character) is UnicodeCategory.Control or UnicodeCategory.Format ? '\uFFFD'
            : character));

    /// <summary>From now on the first Ctrl-C cancels the token, and only the second ends the process.</summary>
    public CancellationToken CatchInterruption(string note = "Stopping with the best result so far; press Ctrl-C again to end at once.")
    {
        signal ??= !IsOfProcess ? null : PosixSignalRegistration.Create(PosixSignal.SIGINT, context =>
        {
            context.Cancel = !interruption.IsCancellationRequested;
            interruption.Cancel();
            Note(context.Cancel ? note : "");
        });
        return interruption.Token;
    }

    public void WriteBytes(byte[] bytes)
    {
        output.Write(bytes);
        output.Flush();
    }

    /// <summary>A line on standard error.</summary>
    public void Note(string text) => WriteError(Printable(text) + Environment.NewLine);

    /// <summary>Progress, notes and Ctrl-C each come on their own thread.</summary>
    public void WriteError(string text)
    {
        lock (Error)
        {
            Error.Write(text);
        }
    }

    public void Dispose()
    {
        signal?.Dispose();
        interruption.Dispose();
    }
}
