using System.Numerics;
using Sqp;
using static ControlDesign.Tests.Export.CProgram;
using static ControlDesign.Tests.Export.Wiring;

namespace ControlDesign.Tests.Export;

/// <summary>Exports whose coefficients follow scheduled values, or gains that change.</summary>
public sealed class ScheduleTests
{
    private static readonly Tf s = Tf.S, r = N("r"), y = N("y"), u = N("u"), v = N("v");
    private static readonly RangedValue Speed = RangedValue.Scheduled("speed", 2, 10);

    private static readonly Func<Expression, Tf>[] Controllers =
    [
        q => 4 / q + 1 / (q * s) + 0.2 * q * s / (s / q + 1),
        q => Expression.Sqrt(q) * (s + q) / (s + 10 * q) * (s * s + 0.1 * q * s + q * q) / (s * s + q * s + q * q),
        q => q * (s + 1) * (s + q) / (s * s) * Tf.Delay(0.03),
        q => q + 0.1 * q * s + 3 * s / (s * s + q * q),
    ];

    [Needs("gcc")]
    public void AtEachPointTheCodeIsTheFrozenControllersAndOutsideItIsClamped()
    {
        var exports =
            Controllers.SelectMany((controller, i) => new[] { Export(controller(Speed), $"live{i}"), Export(controller(10), $"fixed{i}") });
        var runs = Controllers.Select((_, i) => $$"""
            {
                live{{i}}_state a;
                fixed{{i}}_state b;
                live{{i}}_init(&a);
                fixed{{i}}_init(&b);
                for (int n = 0; n < 300; n++)
                {
                    show(live{{i}}_step(&a, n % 7, n % 3, n % 2 ? (double)NAN : 10 + n));
                    show(fixed{{i}}_step(&b, n % 7, n % 3));
                }
            }
            """);
        foreach (var run in Run(string.Concat(runs), exports).Chunk(600))
        {
            AssertClose(run.Where((_, n) => n % 2 == 1), run.Where((_, n) => n % 2 == 0), 1e-10);
        }
    }

    [Needs("gcc")]
    public void AMoveOfTheScheduleIsNoJump()
    {
        // The derivative's filter holds 100 times its gain, and the proportional terms differ by 50 times theirs.
        var pid = Diagram((u, (2 / Speed + 1 / s) * r - (4 / Speed + 1 / s + Speed * s / (s / Speed + 1)) * y));
        var found = Run("""
            pid_state a;
            pid_init(&a);
            pid_start(&a, 100, 100, 2, 7);
            for (int n = 0; n < 200; n++) show(pid_step(&a, 100, 100, n < 5 ? 2 : 10).u);
            gain_state b;
            gain_init(&b);
            for (int n = 0; n < 20000; n++)
            {
                double output = gain_step(&b, 1, 0, n < 5 ? 2 : 10);
                if (n == 4 || n == 5 || n == 19999) show(output);
            }
            """, Design.Of(pid).Check().Export(ExportFormat.C, new() { SampleTime = 0.01, Name = "pid" }), Export(Speed, "gain"));
        AssertClose(Enumerable.Repeat(7.0, 200), found[..200], 1e-11);
        AssertClose([2, 2, 10], found[200..], 1e-12);
    }

    [Needs("gcc")]
    public void NewGainsAreTheirOwnDesignsAndComeWithoutABump()
    {
        var methods = Enum.GetValues<Discretisation>();
        var exports =
            methods.SelectMany(method => new[] { Tuned(method, 1, 0.2, isTunable: true), Tuned(method, 3, 0.05, isTunable: false) });
        var runs = methods.Select(method => $$"""
            {
                live{{method}}_state a;
                fixed{{method}}_state b;
                live{{method}}_init(&a);
                fixed{{method}}_init(&b);
                if (!live{{method}}_tune(&a, 0.05, 3) || live{{method}}_tune(&a, -1, 3)) return 1;
                if (live{{method}}_tune(&a, 1, (double)NAN)) return 2;
                for (int n = 0; n < 99; n++)
                {
                    show(live{{method}}_step(&a, n % 7, n % 3).u);
                    show(fixed{{method}}_step(&b, n % 7, n % 3).u);
                }
                live{{method}}_start(&a, 5, 1, 35);
                live{{method}}_tune(&a, 0.3, 0.5);
                show(live{{method}}_step(&a, 5, 1).u);
                show(35);
            }
            """);
        foreach (var run in Run(string.Concat(runs), exports).Chunk(200))
        {
            AssertClose(run.Where((_, n) => n % 2 == 1), run.Where((_, n) => n % 2 == 0), 1e-10);
        }

        // A Smith predictor, whose loop closes within the sample.
        static ControllerExport Tuned(Discretisation method, double gain, double lag, bool isTunable)
        {
            var (k, tau) = (new Parameter("k", gain), new Parameter("tau", lag, 0));
            return Design.Of(
                Diagram((v, (1 - Tf.Delay(0.1)) / (tau * s + 1) * u), (u, (k + 2 / s) * (r - y - v) - 0.1 * s / (tau * s + 1) * y)))
                .Implemented(new(0.01) { Method = method }).Check()
                .Export(ExportFormat.C, new() { Name = (isTunable ? "live" : "fixed") + method, Tunable = isTunable });
        }
    }

    [Fact]
    public void TheCheckCoversTheBoxWithTheControllerThatIsWritten()
    {
        var loop = new FeedbackLoop(Speed / (s + 1), 4 / Speed * (1 + 1 / s));
        var result = new Design(loop).Require(Spec.MaxGain(loop.S, 1.13)).Check();
        var sections = result.Export(ExportFormat.Sections, new() { SampleTime = 0.05 });

        Assert.Empty(result.Export(ExportFormat.C, new() { SampleTime = 0.05 }).Problems);
        Assert.EndsWith("where speed = 10.", Assert.Single(sections.Problems), StringComparison.Ordinal);
        Assert.Equal(1 / (1 - 40.0 / 6 * Math.Tanh(0.025)), sections.Check!.Specs[0].Tightest.Value, 1e-6);
        Assert.Contains(sections.Notes, note => note.Contains("nominal speed = 6", StringComparison.Ordinal));
    }

    [Fact]
    public void AControllerCannotKnowAnUncertainValue()
    {
        var gain = RangedValue.Uncertain("gain", 1, 9);
        var loop = new FeedbackLoop(gain / (s + 1).Pow(3), 6 / gain);
        var result = new Design(loop).Check();
        Assert.True(result.IsMet);
        Assert.Contains("stable", Assert.Single(result.Export(ExportFormat.Matlab).Problems), StringComparison.Ordinal);
    }

    [Needs("python3")]
    public void PythonIsAFunctionOfTheSchedule()
    {
        using var scratch = new Scratch();
        scratch.Write("control.py", PythonControl.Module);
        scratch.Write(
            "main.py", Script(ExportFormat.Python) + "for q in 3, 99, math.nan:\n    C, F = law(q)\n    print(C.real, C.imag, F.real)\n");
        AssertScript(scratch.Run("python3", "-B", "main.py"));
    }

    [Needs("octave")]
    public void MatlabIsAFunctionOfTheSchedule()
    {
        using var scratch = new Scratch();
        scratch.Write("law.m", Script(ExportFormat.Matlab));
        AssertScript(
            scratch.Run("octave", "--no-gui", "--quiet", "--norc", "--eval", "pkg load control; for q = [3, 99, NaN], [C, F] = law(q); "
            + "v = freqresp(C, 3); printf('%.17g %.17g %.17g\\n', real(v), imag(v), dcgain(F)); end"));
    }

    private static string Script(ExportFormat format) =>
        new Design(new(0.01 / (s + 1), Controllers[0](Speed))).Check().Export(format, new() { Name = "law" }).Text;

    private static void AssertScript(string output) => AssertClose(
        ((double[])[3, 10, 6]).Select(q => 4 / q + 1 / new Complex(0, 3 * q) + new Complex(0, 0.6 * q) / new Complex(1, 3 / q))
            .SelectMany(value => new[] { value.Real, value.Imaginary, 1 }),
        Numbers(output),
        1e-12);

    private static Diagram Diagram(params (Tf, Tf)[] controller) => new([r], [Plant.FromSignals((y, 0.01 / (s + 1) * u))], controller);

    private static ControllerExport Export(Tf controller, string name) =>
        new Design(new(0.01 / (s + 1), controller)).Check().Export(ExportFormat.C, new() { SampleTime = 0.01, Name = name });
}
