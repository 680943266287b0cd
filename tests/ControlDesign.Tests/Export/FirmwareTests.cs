using System.Text.RegularExpressions;
using static ControlDesign.Tests.Export.CProgram;
using static ControlDesign.Tests.Export.Wiring;

namespace ControlDesign.Tests.Export;

/// <summary>What firmware needs beside a step: single precision, transfers without a bump, and safety from bad samples.</summary>
public sealed partial class FirmwareTests
{
    private static readonly Tf s = Tf.S;

    [Needs("g++")]
    public void EveryFunctionIsCleanAsCAndAsCpp()
    {
        using var scratch = new Scratch();
        var single = new ExportOptions { SinglePrecision = true };
        var exports = Law.All.Where(law => law.Name is "gain" or "fast" or "two_by_two")
            .Select(law => law.Export(ExportFormat.C, single with { SampleTime = law.SampleTime }))
            .Concat(All.Where(wiring => wiring.Name is "resonant" or "compact" or "observer" or "hostile")
                .Select(wiring => wiring.Export(ExportFormat.C, single with { SampleTime = SampleTime })))
            .Append(Law.Named("notch").Export(ExportFormat.C)).Append(Servo(ExportFormat.C));
        scratch.Write("all.c", string.Concat(exports.Select(export => export.Text)));
        Assert.Empty(scratch.Run("gcc", ["-std=c99", .. Warnings, "-fsyntax-only", "all.c"]));
        Assert.Empty(scratch.Run("g++", ["-std=c++11", .. Warnings, "-fsyntax-only", "-x", "c++", "all.c"]));
    }

    [Needs("gcc")]
    public void SinglePrecisionKeepsSlowStatesAtFastSampling()
    {
        // Each increment of the integrator is a thousandth of its last digit, and the lag's is 1e-6 of what it lacks.
        var law = new Law("slow", 1 / s + 1 / (s + 1), 1e-6);
        var found = Run("""
            slow_state state;
            slow_init(&state);
            slow_start(&state, 0, 0, 4096);
            for (int n = 0; n < 4000000; n++) slow_step(&state, 0.5f, 0);
            show(slow_step(&state, 0.5f, 0));
            """, law.Export(ExportFormat.C, new() { SampleTime = 1e-6, SinglePrecision = true }));
        Assert.Equal(4096 + 2 + 0.5 * (1 - Math.Exp(-4)), found[0], 1e-3);
    }

    [Fact]
    public void TheSpecsAreCheckedWithTheRoundedCoefficients()
    {
        var loop = new FeedbackLoop(1 / (Tf.Z - 0.5), 0.1, sampleTime: 1);
        var export = new Design(loop).Require(Spec.MaxGain(loop.C, 1)).Check().Export(ExportFormat.C, new() { SinglePrecision = true });
        Assert.Equal(0.1f, export.Check!.Specs[0].Tightest.Value, 1e-14);
        Assert.DoesNotContain("double", export.Text, StringComparison.Ordinal);
    }

    [Needs("gcc")]
    public void AStartAndManualModeHandOverWithoutABump()
    {
        string[] names = ["pi", "pid_with_real_zeros", "two_integrators", "notch", "delayed", "digital_pid", "smith_predictor", "fast"];
        var runs = names.Select(name => $$"""
            {
                {{name}}_state state;
                {{name}}_init(&state);
                {{name}}_start(&state, 80, 80, 35);
                for (int n = 0; n < 50; n++) show({{name}}_step(&state, 80, 80));
                for (int n = 0; n < 500; n++) if ({{name}}_manual(&state, 80, 80, n / 10.0 - 14.9) != n / 10.0 - 14.9) return 1;
                for (int n = 0; n < 50; n++) show({{name}}_step(&state, 80, 80));
            }
            """);
        AssertClose(Enumerable.Repeat(35.0, 100 * names.Length), Run(
            string.Concat(runs), names.Select(name => Law.Named(name).Export(ExportFormat.C))), 1e-9);
    }

    [Needs("gcc")]
    public void InnerSignalsStartWhereTheyRest()
    {
        var found = Run("""
            cascade_state a;
            cascade_init(&a);
            cascade_start(&a, 5, 80, 5, 35);
            for (int n = 0; n < 50; n++) show(cascade_step(&a, 5, 80, 5).u);
            for (int n = 0; n < 5000; n++) cascade_manual(&a, 5, 60, n < 4999 ? 0 : 5, 35);
            for (int n = 0; n < 50; n++) show(cascade_step(&a, 5, 60, 5).u);
            smith_state b;
            smith_init(&b);
            smith_start(&b, 9, 9, 35);
            for (int n = 0; n < 50; n++) show(smith_step(&b, 9, 9).u);
            observer_state c;
            observer_init(&c);
            observer_start(&c, 9, 9, 35);
            show(observer_step(&c, 9, 9).u);
            """, ((string[])["cascade", "smith", "observer"]).Select(name => Named(name).Export(ExportFormat.C)));
        AssertClose(Enumerable.Repeat(35.0, 151), found, 1e-11);
    }

    [Needs("gcc")]
    public void NeitherLoopOfACascadeWindsUp()
    {
        // An error of 1 lasts a short or a long time, behind the code's own limit or an actuator that is stuck at 3.
        var found = Run("""
            for (int stuck = 0; stuck < 2; stuck++) for (int held = 20000; held < 300000; held *= 10)
            {
                cascade_state state;
                cascade_init(&state);
                state.output_max.u = stuck ? DBL_MAX : 3;
                for (int n = 0; n < held; n++)
                {
                    cascade_step(&state, 0, 0, -1);
                    if (stuck) cascade_track(&state, 3);
                }
                show(cascade_step(&state, 0, 0, 1).u);
            }
            pi_state state;
            pi_init(&state);
            for (int n = 0; n < 20000; n++) pi_step(&state, 1, 0), pi_track(&state, 3);
            show(state.integral[0]);
            """, Named("cascade").Export(ExportFormat.C), Law.Named("pi").Export(ExportFormat.C));
        AssertClose([found[0], found[2]], [found[1], found[3]], 1e-9);
        Assert.All(found[..4], output => Assert.True(output < 3));
        Assert.Equal(3, found[4], 1e-9);
    }

    [Needs("gcc")]
    public void ABadSampleHoldsTheOutputAndLeavesNoTrace()
    {
        var found = Run("""
            notch_state a, b;
            notch_init(&a);
            notch_init(&b);
            for (int n = 0; n < 40; n++)
            {
                double output = notch_step(&a, 1, n % 3);
                if (notch_step(&a, (double)NAN, 0) != output || notch_step(&a, 0, -(double)INFINITY) != output) return 1;
                if (notch_step(&a, 0, DBL_MAX) != output || a.rejected != 3) return 2;
                notch_track(&a, (double)NAN);
                show(output - notch_step(&b, 1, n % 3));
            }
            """, Law.Named("notch").Export(ExportFormat.C));
        Assert.Equal(new double[40], found);
    }

    [Needs("gcc")]
    public void StructuredTextDoesWhatCDoes()
    {
        var block = Servo(ExportFormat.StructuredText).Text;
        var found = Run("""
            servo_state state;
            servo_init(&state);
            state.output_max.u = output_max_u = 9;
            for (int n = 0; n < 400; n++)
            {
                in_r = (float)(n % 7), in_y = (float)(n % 3), in_w = n == 50 ? NAN : 1, in_load = (float)(n / 40), in_k = n < 300 ? 2 : 3;
                start = n == 0, manual = n / 100 == 1, track = n / 100 == 2, manual_u = 4, applied_u = 1;
                block();
                if (track) servo_track(&state, 1);
                if (n == 300) servo_tune(&state, 3);
                if (start) servo_start(&state, in_r, in_y, in_w, in_load, 4);
                show(manual ? servo_manual(&state, in_r, in_y, in_w, in_load, 4).u : servo_step(&state, in_r, in_y, in_w, in_load).u);
                show(out_u);
            }
            """, Servo(ExportFormat.C).Text + AsC(block));
        AssertClose(found.Where((_, n) => n % 2 == 0), found.Where((_, n) => n % 2 == 1), 1e-6);
        Assert.DoesNotMatch(@"__|_\b|[^:<>]=[^ ]|\+=|&&|[{}?!%]", Remark().Replace(block, ""));
    }

    [Needs("dotnet")]
    public void CSharpDoesWhatCDoes()
    {
        using var scratch = new Scratch();
        scratch.Write("main.cs", """
            #:property PublishAot=false
            #:property TreatWarningsAsErrors=true
            #:property NuGetAudit=false
            var state = Servo.Init();
            Servo.Start(ref state, 1, 1, 2, 3, 35);
            Servo.Tune(ref state, 5);
            Servo.Step(ref state, 1, 1, float.NaN, 4);
            Servo.Track(ref state, 35);
            Console.Write(FormattableString.Invariant($"{Servo.Step(ref state, 1, 1, 2, 5).u} {state.Setting_k}"));

            """ + Servo(ExportFormat.CSharp).Text);
        AssertClose([35, 5], Numbers(scratch.Run("dotnet", "run", "main.cs", "--artifacts-path", scratch.PathOf("build"))), 1e-6);
    }

    /// <summary>A scheduled and tunable cascade with a filter and a delay, in single precision.</summary>
    private static ControllerExport Servo(ExportFormat format)
    {
        var (k, load, r, y, w, v, u) =
            (new Parameter("k", 2, 0), RangedValue.Scheduled("load", 1, 6), N("r"), N("y"), N("w"), N("v"), N("u"));
        var diagram = new Diagram(
            [r],
            [Plant.FromSignals((w, 1 / (load * s + 1) * u), (y, 0.1 / (s + 1) * w))],
            [(v, (k + 1 / s) * (r - y) + Tf.Delay(0.1) * s / (s / k + 1) * r), (u, (load + 1 / s) * (v - w))]);
        return Design.Of(diagram).Check()
            .Export(format, new() { SampleTime = 0.02, Name = "servo", SinglePrecision = true, Tunable = true });
    }

    // No compiler of the language is packaged, so its statements are put into C word for word.
    private static string AsC(string block)
    {
        var text = Remark().Replace(block, "");
        (string, string)[] words =
        [
            (@"(?m)^(FUNCTION_BLOCK.*|VAR\w*|END_VAR)$", ""), (@"(\w+) : ARRAY\[0\.\.(\d+)\] OF (\w+)", "$3 $1[$2 + 1]"),
            (@"(\w+) : (\w+)", "$2 $1"),
            (@"\d\.\d+(E[-+]\d+)?", "$0f"), (" = ", " == "), (":=", "="),
            (@"FOR w0 = (\d+) TO (\d+) DO", "for (w0 = $1; w0 <= $2; w0++) {"),
            (@"\bIF (.*) THEN", "if ($1) {"), (@"\bELSE\b", "} else {"), ("END_(IF;|FOR;|FUNCTION_BLOCK)", "}"), (@"\bNOT ", "!"),
            (" AND ", " && "),
            (" OR ", " || "), (" MOD ", " % "), (@"\bREAL\b", "float"), (@"\b(D?INT|BOOL)\b", "int"), ("TRUE", "1"),
        ];
        text = text.Insert(text.IndexOf("VAR_TEMP", StringComparison.Ordinal), "static void block(void) {\n");
        return "#define LIMIT(low, x, high) fminf(fmaxf(x, low), high)\n"
            + words.Aggregate(text, (code, word) => Regex.Replace(code, word.Item1, word.Item2));
    }

    [GeneratedRegex("//.*")]
    private static partial Regex Remark();
}
