using System.CommandLine;
using ControlDesign.Files;
using ControlDesign.Live.Serving;
using Sqp;

namespace ControlDesign.Cli.Commands;

internal sealed class ServeCommand : Command
{
    public ServeCommand(Terminal terminal)
        : base("serve", "Show a design as a live page on this machine.")
    {
        var file = new Argument<string>("FILE") { Description = "A design file. The page follows it as it is edited." };
        Add(file);
        var port = new Flag(this, "--port", "N", "The port to listen on; any that is free unless given.");
        SetAction(given =>
        {
            var path = given.GetRequiredValue(file);
            if (path is ['-', ..] && !File.Exists(path))
            {
                throw path == "-"
                    ? new InputException("serve needs a file to watch, not standard input")
                    : FileCommand.UnknownOption(this, path);
            }

            // A mistake in the file shows on the page, but a file that cannot be read at all is most likely mistyped.
            TextFile.Read(path, TomlReader.MostMegabytes);
            Serve(path, port.WholeNumber(given, 0, ushort.MaxValue) ?? 0, terminal).GetAwaiter().GetResult();
            return ExitCode.Met;
        });
    }

    private static async Task Serve(string path, int port, Terminal terminal)
    {
        var interruption = terminal.CatchInterruption("Stopping.");
        await using var server = await LiveServer.Start(path, port, error => Faults.AsInput(error, terminal));
        terminal.Output.WriteLine(server.Address);
        terminal.Note($"Open that address in a browser to see {path}. Press Ctrl-C to stop.");
        await Task.Delay(Timeout.Infinite, interruption).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }
}
