using static System.FormattableString;

namespace ControlDesign.Tests.Export;

/// <summary>Runs exported code on an emulated Cortex-M4F, with no C library and no routines for double arithmetic to link to.</summary>
public sealed class CortexTests
{
    private const double SampleTime = 0.001, Delay = 0.0004, Lag = 0.05;
    private const int Samples = 400;

    [NeedsAll("arm-none-eabi-gcc", "qemu-system-arm")]
    public void TheClosedLoopHasTheLibrarysStepResponse()
    {
        var s = Tf.S;
        var (kp, ki, kd) = (new Parameter("kp", 1, 0), new Parameter("ki", 10, 0), new Parameter("kd", 0.001, 0));
        var loop = new FeedbackLoop(2 / (Lag * s + 1), kp + ki / s + kd * s / (0.004 * s + 1), prefilter: 1 / (0.01 * s + 1));
        var result = new Design(loop).Require(Spec.MaxGain(loop.S, 1.3), Spec.MaxGain(loop.CS, 6)).Maximize(ki)
            .Implemented(new(SampleTime) { Delay = Delay }).Tune();
        var options = new ExportOptions { SinglePrecision = true };
        ControllerExport[] exports =
            [result.Export(ExportFormat.C, options with { Name = "baked" }), result.Export(
                ExportFormat.C, options with { Name = "live", Tunable = true })];
        Assert.All(exports, export => Assert.Empty(export.Problems));

        using var scratch = new Scratch();
        scratch.Write("link.ld", "SECTIONS { .text 0 : { KEEP(*(.vectors)) *(.text* .rodata*) } }\n");
        scratch.Write("main.c", string.Concat(exports.Select(export => export.Text)) + Program());
        scratch.Run("arm-none-eabi-gcc",
        [
            "-std=c99", .. CProgram.Warnings, "-O2", "-mcpu=cortex-m4", "-mfpu=fpv4-sp-d16", "-mfloat-abi=hard", "-ffreestanding",
            "-nostdlib",
            "-fkeep-inline-functions", "-T", "link.ld", "main.c", "-o", "main.elf",
        ]);
        scratch.Run(
            "qemu-system-arm", "-M", "mps2-an386", "-nodefaults", "-display", "none", "-chardev", "file,id=out,path=out.txt",
            "-semihosting-config", "enable=on,chardev=out", "-kernel", "main.elf");

        var found = File.ReadLines(scratch.PathOf("out.txt"))
            .Select(bits => (double)BitConverter.Int32BitsToSingle(Convert.ToInt32(bits, 16)));
        var step = result.Analysis[0].StepResponse(loop.T * loop.F);
        var samples = step.Times.Select(time => (int)Math.Round(time / SampleTime)).Zip(step.Values).GroupBy(point => point.First)
            .Where(points => points.Key < Samples).Select(points => points.Last()).ToList();
        Assert.InRange(samples.Count, 40, Samples);
        Assert.Equal(2, found.Chunk(Samples).Count());
        Assert.All(found.Chunk(Samples), run =>
            CProgram.AssertClose(samples.Select(point => point.Second), samples.Select(point => run[point.First]), 2e-6));
    }

    // The plant is solved exactly, under the old output until the new one is ready.
    private static string Program() => Invariant($$"""
        static void host(int request, const void *argument)
        {
            register int r0 __asm__("r0") = request;
            register const void *r1 __asm__("r1") = argument;
            __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
        }

        static void show(float value)
        {
            union { float number; unsigned bits; } word = { value };
            for (int shift = 28; shift >= 0; shift -= 4) host(3, &"0123456789abcdef"[word.bits >> shift & 15]);
            host(3, "\n");
        }

        __attribute__((noinline)) static void run(int is_live)
        {
            baked_state baked;
            live_state live;
            baked_init(&baked);
            live_init(&live);
            float y = 0, u = 0;
            for (int n = 0; n < {{Samples}}; n++)
            {
                show(y);
                float next = is_live ? live_step(&live, 1, y) : baked_step(&baked, 1, y);
                y += {{1 - Math.Exp(-Delay / Lag)}}f * (2 * u - y) + {{1 - Math.Exp((Delay - SampleTime) / Lag)}}f * (2 * next - y)
                    - {{(1 - Math.Exp(-Delay / Lag)) * (1 - Math.Exp((Delay - SampleTime) / Lag))}}f * (2 * u - y);
                u = next;
            }
        }

        static void reset(void)
        {
            *(volatile unsigned *)0xE000ED88 |= 0xFu << 20; // switches the floating-point unit on
            __asm__ volatile("dsb\n isb");
            run(0);
            run(1);
            host(0x18, (const void *)0x20026);
        }

        __attribute__((used, section(".vectors")))
        static const struct { unsigned stack; void (*entry)(void); } vectors = { 0x20010000, reset };

        """);
}
