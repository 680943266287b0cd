using System.Globalization;
using static System.FormattableString;

namespace ControlDesign.Tests.Export;

/// <summary>Compiles and runs the exported C and C#.</summary>
public sealed class GeneratedCodeTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Needs("gcc")]
    public void CReproducesEachControllersResponse()
    {
        foreach (var law in Law.All)
        {
            scratch.Write(law.Name + ".h", law.Export(ExportFormat.C).Text);
        }

        var runs = Law.All.Select(law => Invariant($$"""
            {
                {{law.Name}}_state state;
                {{law.Name}}_init(&state);
                for (int n = 0; n < {{Law.Samples}}; n++)
                {
                    double r[{{law.References}}] = { {{Signals(law.References, 3)}} };
                    double y[{{law.Controller.Columns}}] = { {{Signals(law.Controller.Columns, 7)}} };
                    double u[{{law.Controller.Rows}}];
                    {{(law.Controller.IsScalar ? $"u[0] = {law.Name}_step(&state, r[0], y[0]);" : $"{law.Name}_step(&state, r, y, u);")}}
                    for (int i = 0; i < {{law.Controller.Rows}}; i++) printf("%.17g ", u[i]);
                }
                printf("\n");
            }
            """));
        AssertResponses(RunC(Law.All.Select(law => law.Name), string.Join('\n', runs)));
    }

    [Needs("dotnet")]
    public void CSharpReproducesEachControllersResponse()
    {
        var runs = Law.All.Select(law => (Law: law, Class: CultureInfo.InvariantCulture.TextInfo.ToTitleCase(law.Name).Replace("_", "")))
            .Select(each => Invariant($$"""
            {
                var state = {{each.Class}}.Init();
                for (int n = 0; n < {{Law.Samples}}; n++)
                {
                    double[] r = { {{Signals(each.Law.References, 3)}} }, y = { {{Signals(each.Law.Controller.Columns, 7)}} };
                    var u = new double[{{each.Law.Controller.Rows}}];
                    {{(each.Law.Controller.IsScalar ? $"u[0] = {each.Class}.Step(ref state, r[0], y[0]);"
                        : $"{each.Class}.Step(ref state, r, y, u);")}}
                    foreach (var value in u) System.Console.Write(System.FormattableString.Invariant($"{value} "));
                }
                System.Console.WriteLine();
            }
            """));
        string[] settings = ["PublishAot=false", "ImplicitUsings=disable", "TreatWarningsAsErrors=true", "NuGetAudit=false"];
        var classes = Law.All.Select(law => law.Export(ExportFormat.CSharp).Text);
        scratch.Write("main.cs", string.Join('\n', settings.Select(setting => "#:property " + setting).Concat(runs).Concat(classes)));
        AssertResponses(Parse(scratch.Run("dotnet", "run", "main.cs", "--artifacts-path", scratch.PathOf("build"))));
    }

    [Needs("gcc")]
    public void AnIntegratorDoesNotWindUpAtALimit()
    {
        string[] names = ["pi", "integrator", "pid_with_complex_zeros", "two_integrators", "digital_pid", "multiplied_out"];
        foreach (var law in names.Select(Law.Named))
        {
            scratch.Write(
                law.Name + ".h", law.Export(ExportFormat.C, new() { SampleTime = law.SampleTime, OutputMin = -4, OutputMax = 5 }).Text);
        }

        // The error pushes at a limit for a short or a long time, and then turns round.
        var runs = from name in names from sign in (int[])[1, -1] from held in (int[])[2000, 200_000] select Invariant($$"""
            {
                {{name}}_state state;
                {{name}}_init(&state);
                for (int n = 1 - {{held}}; n <= 5; n++)
                {
                    double u = {{name}}_step(&state, n <= 0 ? {{sign}} : {{-sign}}, 0);
                    if (u < -4 || u > 5) return 1;
                    if (n >= 0) printf("%.17g ", u);
                }
                printf("\n");
            }
            """);
        foreach (var pair in RunC(names, string.Join('\n', runs)).Chunk(2))
        {
            var (brief, lasting) = (pair[0], pair[1]);
            Assert.Contains(lasting[0], new[] { -4.0, 5.0 });
            Assert.Contains(lasting, output => output != lasting[0]);
            Assert.Equal(brief, lasting, (a, b) => Math.Abs(a - b) <= 1e-9);
        }
    }

    [Needs("gcc")]
    public void ALimitOnOneOutputLeavesTheOtherIntegrating()
    {
        var s = Tf.S;
        var law = new Law("pair", Tf.Matrix([1 + 1 / s, 1 / s], [1 / s, 2 + 3 / s]), 0.1);
        scratch.Write("pair.h", law.Export(ExportFormat.C).Text);
        var state = RunC(["pair"], """
            pair_state state;
            pair_init(&state);
            state.output_max[0] = 2;
            double r[2] = { 1, 1 }, y[2] = { 0, 0 }, u[2];
            for (int n = 0; n < 1000; n++) pair_step(&state, r, y, u);
            printf("%.17g %.17g %.17g %d\n", u[0], u[1], state.integral[0], (int)(sizeof state.integral / sizeof(double)));
            """)[0];

        Assert.Equal(2, state[0]);
        Assert.Equal(2 + 4 * 0.1 * 999.5, state[1], 1e-9);
        Assert.InRange(state[2], 0.9, 1.1 + 1e-9);
        Assert.Equal(2, state[3]);
    }

    private static string Signals(int channels, int seed) =>
        string.Join(", ", Enumerable.Range(0, channels).Select(j => Invariant($"(n * {seed + j} % 17 - {seed}) / 8.0")));

    private static double[][] Parse(string output) =>
    [
        .. output.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            .Select(line => Array.ConvertAll(line.Split(' '), number => double.Parse(number, CultureInfo.InvariantCulture))),
    ];

    private static void AssertResponses(double[][] lines)
    {
        Assert.Equal(Law.All.Length, lines.Length);
        foreach (var (law, line) in Law.All.Zip(lines))
        {
            foreach (var (i, exact) in law.Respond(Law.Signals(law.References, 3), Law.Signals(law.Controller.Columns, 7)).Index())
            {
                var error = exact.Select((value, n) => Math.Abs(line[n * law.Controller.Rows + i] - value))
                    .Aggregate(Math.Max) / exact.Max(Math.Abs);
                Assert.True(error <= 1e-9, Invariant($"{law.Name} is off by {error:0e0} of its largest output"));
            }
        }
    }

    private double[][] RunC(IEnumerable<string> headers, string body)
    {
        var includes = string.Concat(headers.Select(name => $"#include \"{name}.h\"\n"));
        scratch.Write("main.c", $"#include <stdio.h>\n{includes}int main(void)\n{{\n{body}\nreturn 0;\n}}\n");
        scratch.Run("gcc", "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wshadow", "-Werror", "main.c", "-o", "main.exe");
        return Parse(scratch.Run(scratch.PathOf("main.exe")));
    }
}
