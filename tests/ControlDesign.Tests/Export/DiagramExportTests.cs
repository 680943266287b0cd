using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;
using Sqp;
using static System.FormattableString;
using static ControlDesign.Tests.Export.Wiring;

namespace ControlDesign.Tests.Export;

/// <summary>Runs what diagrams export, and checks what is said of them.</summary>
public sealed partial class DiagramExportTests : IDisposable
{
    private static readonly Tf s = Tf.S, r = N("r"), y = N("y"), u = N("u"), v = N("v");

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Needs("gcc")]
    public void CReproducesEverySignal()
    {
        foreach (var (wiring, line) in All.Zip(RunC(All, string.Concat(All.Select(wiring => CRun(wiring, ""))), All.Length)))
        {
            AssertClose(wiring.Name, wiring.Respond(), line);
        }
    }

    [Needs("dotnet")]
    public void CSharpReproducesEverySignal()
    {
        var runs = All.Select(wiring => (wiring, Class: char.ToUpperInvariant(wiring.Name[0]) + wiring.Name[1..]))
            .Select(each => Invariant($$"""
            {
                var state = {{each.Class}}.Init();
                for (int n = 0; n < {{Samples}}; n++)
                {
                    var got = {{each.Class}}.Step(ref state, {{Arguments(each.wiring)}});
                    foreach (var value in new[] { {{Fields(each.wiring)}} })
                        System.Console.Write(System.FormattableString.Invariant($"{value} "));
                }
                System.Console.WriteLine();
            }
            """));
        string[] settings = ["PublishAot=false", "ImplicitUsings=disable", "TreatWarningsAsErrors=true", "NuGetAudit=false"];
        var classes = All.Select(wiring => wiring.Export(ExportFormat.CSharp).Text);
        scratch.Write("main.cs", string.Join('\n', settings.Select(setting => "#:property " + setting).Concat(runs).Concat(classes)));
        var lines = Parse(scratch.Run("dotnet", "run", "main.cs", "--artifacts-path", scratch.PathOf("build")), All.Length);
        foreach (var (wiring, line) in All.Zip(lines))
        {
            AssertClose(wiring.Name, wiring.Respond(), line);
        }
    }

    [Needs("gcc")]
    public void AnObserverSeesTheLimitedOutput()
    {
        var wiring = Named("observer");
        var line = RunC([wiring], CRun(wiring, "state.output_min.u = -1; state.output_max.u = 1;"), 1)[0];
        Assert.Contains(1, line);
        AssertClose(wiring.Name, wiring.Respond(limit: 1), line);
    }

    [Needs("gcc")]
    public void APidInOneFormulaNeitherDriftsNorWindsUp()
    {
        var lines = RunC([Named("pid")], """
            pid_state state;
            pid_init(&state);
            for (int n = 1; n <= 10000000; n++)
            {
                double u = pid_step(&state, 123.4, 123.4).u;
                if (n == 1000 || n == 10000000) printf("%.17g %.17g ", u, state.integral[0]);
            }
            pid_init(&state);
            state.output_max.u = 5;
            for (int n = 0; n < 100000; n++) pid_step(&state, 1, 0);
            printf("\n%.17g ", pid_step(&state, 1, 0).u);
            printf("%.17g\n", pid_step(&state, 0, 0).u);
            """, 2);
        Assert.Equal(lines[0][0], lines[0][2], 1e-7);
        Assert.Equal(lines[0][1], lines[0][3], 1e-7);
        Assert.Equal(5, lines[1][0]);
        Assert.InRange(lines[1][1], 3.7, 3.9);
    }

    [Theory]
    [InlineData("pid", 1, 1)]
    [InlineData("weighted", 1, 1)]
    [InlineData("resonant", 2, 3)]
    [InlineData("unstable", 0, 3)]
    [InlineData("compact", 1, 1)]
    public void AFormulaHasEachPoleOnce(string name, int integrators, int filters)
    {
        var text = Named(name).Export(ExportFormat.C).Text;
        Assert.Contains(Invariant($"double filter[{filters}];"), text, StringComparison.Ordinal);
        Assert.Equal(integrators > 0, text.Contains(Invariant($"double integral[{integrators}];"), StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("cascade")]
    [InlineData("pid")]
    [InlineData("resonant")]
    [InlineData("unstable")]
    [InlineData("decoupler")]
    [InlineData("digital")]
    [InlineData("hostile")]
    public void SectionsRunAsTheirCommentsSay(string name)
    {
        var wiring = Named(name);
        var signals = wiring.Formulas.ToDictionary(formula => formula.Signal, _ => new double[Samples]);
        foreach (var (j, argument) in wiring.Arguments.Index())
        {
            signals[argument] = [.. Enumerable.Range(0, Samples).Select(n => Argument(j, n))];
        }

        var blocks = SectionBlock().Matches(wiring.Export(ExportFormat.Sections).Text).Select(block => (
            Signal: block.Groups[1].Value, Adds: block.Groups[2].Value == "+", Taps: SectionTap().Matches(block.Groups[3].Value),
            Sections: block.Groups[4].Captures.Select(line => (C: Array.ConvertAll(line.Value.Split(','), Number), State: new double[2]))
                .ToArray())).ToArray();
        for (var n = 0; n < Samples; n++)
        {
            foreach (var (signal, adds, taps, sections) in blocks)
            {
                var x = taps.Select(tap => tap.Groups).Sum(tap => (tap[1].Success ? -1 : 1) * (tap[2].Success ? Number(tap[2].Value) : 1)
                    * signals[tap[3].Value].ElementAtOrDefault(n - (tap[4].Success ? (int)Number(tap[4].Value) : 0)));
                foreach (var (c, state) in sections)
                {
                    var next = c[0] * x + state[0];
                    (state[0], state[1], x) = (c[1] * x - c[4] * next + state[1], c[2] * x - c[5] * next, next);
                }

                signals[signal][n] = x + (adds ? signals[signal][n] : 0);
            }
        }

        var found = Enumerable.Range(0, Samples).SelectMany(n => wiring.Formulas.Select(formula => signals[formula.Signal][n]));
        AssertClose(name, wiring.Respond(), [.. found]);
    }

    [Needs("python3")]
    public void PythonHasEachEntryByName()
    {
        scratch.Write("control.py", PythonControl.Module);
        scratch.Write("main.py", Named("hostile").Export(ExportFormat.Python, new()).Text + "print(abs(C['Signals']['ω']))\n"
            + Named("compact").Export(ExportFormat.Python).Text + "print(abs(C['v']['u']))\n");
        var lines = Parse(scratch.Run("python3", "-B", "main.py"), 2);
        var warped = new Complex(0, 2 / SampleTime * Math.Tan(3 * SampleTime / 2));
        Assert.Equal(3 / Math.Sqrt(10), lines[0][0], 1e-12);
        Assert.Equal(((1 - Complex.Exp(new(0, -1.5))) / (warped + 1)).Magnitude, lines[1][0], 1e-12);
    }

    [Fact]
    public void MatlabNamesTheSignalsOfEachBlock()
    {
        var export = Named("smith").Export(ExportFormat.Matlab, new());
        Assert.Contains(
            "block = [zpk([], [], 1.0, 'IODelay', 0.5)];\nblock.InputName = {'v'};\nblock.OutputName = {'w'};\n",
            export.Text, StringComparison.Ordinal);
        Assert.Contains(export.Notes, note => note.StartsWith("The terms of 'u' share a pole", StringComparison.Ordinal));
    }

    [Fact]
    public void WhatCannotRunIsRefusedWithItsCause()
    {
        AssertRefused("sections cannot solve", Named("smith"), ExportFormat.Sections);
        AssertRefused("no single solution", new("a", ["r", "y"], ("u", r - y + 41 / (s + 1) * u)));
        AssertRefused("cancel a pole", new("a", ["r", "y"], ("u", r - y - v), ("v", (1 - Tf.Delay(0.5)) / s * u)));
        AssertRefused("divides by a sum", new("a", ["r", "y"], ("u", 1 / (s + 2 - Tf.Delay(0.5)) * (r - y))));
        AssertRefused("may be one", new("a", ["r", "y"], ("u", 1 / (s - 1) * r - 3 / (s - 1.000001) * y)));

        static void AssertRefused(string cause, Wiring wiring, ExportFormat format = ExportFormat.C) =>
            Assert.Contains(cause, Assert.Throws<InputException>(() => wiring.Export(format)).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void TheSampledDiagramIsCheckedWithItsPlantParametersFrozen()
    {
        var lag = new Parameter("lag", 0.1);
        var plant = Plant.FromSignals((v, 1 / (lag * s + 1) * u), (y, 1 / (s + 1) * v));
        var result = Design.Of(new([r], [plant], [(u, (2 + 4 / s) * r - (4 + 4 / s) * y)]))
            .Require(Spec.MaxGain(Diagram.S(u), 1.35).Named("robust"), Spec.MaxGain(v.To(y), 1).Named("inside")).Check();
        var (fast, slow, unstable) = (Export(0.001), Export(0.2), Export(2));

        Assert.True(result.IsMet);
        Assert.Contains("lag = 0.1 (in the plant", fast.Text, StringComparison.Ordinal);
        Assert.StartsWith("The spec 'inside' could not be checked", Assert.Single(fast.Problems), StringComparison.Ordinal);
        Assert.StartsWith("The spec 'robust' fails on the sampled loop", slow.Problems[0], StringComparison.Ordinal);
        Assert.Contains("unstable", Assert.Single(unstable.Problems), StringComparison.Ordinal);

        ControllerExport Export(double seconds) => result.Export(ExportFormat.C, new() { SampleTime = seconds });
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static string Arguments(Wiring wiring) =>
        string.Join(", ", wiring.Arguments.Select((_, j) => Invariant($"(n * {3 + j} % 17 - 7) / 8.0")));

    private static string Fields(Wiring wiring) =>
        string.Join(", ", wiring.Formulas.Select(formula => "got." + formula.Signal + (wiring.Name == "hostile" ? "_" : "")));

    private static string CRun(Wiring wiring, string setUp) => Invariant($$"""
        {
            {{wiring.Name}}_state state;
            {{wiring.Name}}_init(&state);
            {{setUp}}
            for (int n = 0; n < {{Samples}}; n++)
            {
                {{wiring.Name}}_signals got = {{wiring.Name}}_step(&state, {{Arguments(wiring)}});
                double all[] = { {{Fields(wiring)}} };
                for (int i = 0; i < {{wiring.Formulas.Length}}; i++) printf("%.17g ", all[i]);
            }
            printf("\n");
        }
        """);

    private static double[][] Parse(string output, int count)
    {
        var lines = output.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        Assert.Equal(count, lines.Length);
        return Array.ConvertAll(lines, line => Array.ConvertAll(line.Split(' '), Number));
    }

    private static void AssertClose(string name, double[] exact, double[] found)
    {
        Assert.Equal(exact.Length, found.Length);
        var error = exact.Zip(found, (a, b) => Math.Abs(a - b)).Aggregate(Math.Max) / exact.Max(Math.Abs);
        Assert.True(error <= 1e-9, Invariant($"{name} is off by {error:0e0} of its largest signal"));
    }

    [GeneratedRegex(@"^# (\w+) (\+?)= block\((.*)\)\n([^#\n]+\n)+", RegexOptions.Multiline)]
    private static partial Regex SectionBlock();

    [GeneratedRegex(@"(- ?)?(?:([0-9][^ ]*) \* )?(\w+)\[n(?:-([0-9]+))?\]")]
    private static partial Regex SectionTap();

    private double[][] RunC(Wiring[] wirings, string body, int lines)
    {
        foreach (var wiring in wirings)
        {
            scratch.Write(wiring.Name + ".h", wiring.Export(ExportFormat.C).Text);
        }

        var includes = string.Concat(wirings.Select(wiring => $"#include \"{wiring.Name}.h\"\n"));
        scratch.Write("main.c", $"#include <stdio.h>\n{includes}int main(void)\n{{\n{body}\nreturn 0;\n}}\n");
        scratch.Run("gcc", "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wshadow", "-Werror", "main.c", "-o", "main.exe");
        return Parse(scratch.Run(scratch.PathOf("main.exe")), lines);
    }
}
