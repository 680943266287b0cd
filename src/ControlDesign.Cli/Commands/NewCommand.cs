using System.CommandLine;
using ControlDesign.Files;
using Sqp;

namespace ControlDesign.Cli.Commands;

internal sealed class NewCommand : Command
{
    private const string Starter = """
        # Tune it:            controldesign tune FILE --report report.html
        # Keep the result:    controldesign tune FILE --save tuned.toml
        title = "PI for a lag with dead time"
        # sample_time = "10 ms"   # makes the loop discrete; write the controller in z

        [constants]
        tau = 4

        [plant]
        tf = "2*exp(-0.5*s)/(tau*s + 1)"   # delays are exact
        # vary = { tau = [3, 4, 6] }       # one controller for several plants
        # data = "measured.csv"            # a frequency-response table, in place of tf

        [controller]
        tf = "kp + ki/s"                   # any formula, in negative feedback
        # type = "pid"                     # in place of tf and [parameters]: finds its own start

        [parameters]
        kp = { start = 0.5, min = 0 }
        ki = { start = 0.1, min = 0 }

        [objective]
        maximize = "ki"                    # or minimize = "iae(PS)"; with none, the specs get the most slack

        # Stability is always required. The responses are L, S, T, CS and PS.
        [[spec]]
        name = "robustness"
        type = "gain"
        of = "S"
        max = "4 dB"
        # band = [0, "10 Hz"]              # a plain number is in rad/s

        [[spec]]
        name = "tracking"
        type = "step"
        of = "T"
        overshoot = 15                     # percent
        # settling_time = 10

        # [[spec]]
        # type = "margins"
        # gain = "6 dB"
        # phase = 45

        # For controldesign study FILE --out DIR:
        # [study]
        # tau = { from = 2, to = 8, count = 7 }

        """;

    public NewCommand(Terminal terminal)
        : base("new", "Write a commented starter design.")
    {
        var name = new Argument<string>("NAME") { Description = "The file to write; .toml is added if it is missing." };
        Add(name);
        SetAction(given =>
        {
            var text = given.GetRequiredValue(name);
            if (text is ['-', ..] || Path.GetFileName(text.AsSpan()).IsWhiteSpace())
            {
                throw new InputException($"{SourceText.Quote(text)} is not a name for a file", "write controldesign new my-loop");
            }

            var path = text.EndsWith(".toml", StringComparison.OrdinalIgnoreCase) ? text : text + ".toml";
            AtomicFile.Write(path, Path.Exists(path) ? throw new InputException($"{path} exists already", "choose another name") : Starter);
            terminal.Output.WriteLine(Terminal.Printable($"Wrote {path}. Put your plant in it, then run: controldesign tune {path}"));
            return ExitCode.Met;
        });
    }
}
