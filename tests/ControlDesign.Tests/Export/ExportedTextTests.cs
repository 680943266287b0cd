using System.Globalization;
using System.Numerics;
using static System.FormattableString;

namespace ControlDesign.Tests.Export;

/// <summary>Runs the exported sections and scripts.</summary>
public sealed class ExportedTextTests
{
    private static readonly Tf s = Tf.S;

    public static TheoryData<string> ScalarLaws =>
        [.. Law.All.Where(law => law.Controller.IsScalar && law.Name != "fast").Select(law => law.Name)];

    [Theory]
    [MemberData(nameof(ScalarLaws))]
    public void SectionsReproduceTheResponse(string name)
    {
        var law = Law.Named(name) with { Prefilter = null };
        var signal = Law.Signals(1, 3)[0];
        var exact = law.Respond([signal], [new double[signal.Length]])[0];
        foreach (var section in Sections(law.Export(ExportFormat.Sections)))
        {
            Assert.Equal(6, section.Length);
            Assert.Equal(1, section[3]);
            double[] x = [0, 0, .. signal], y = new double[signal.Length + 2];
            for (var n = 2; n < x.Length; n++)
            {
                y[n] = section[0] * x[n] + section[1] * x[n - 1] + section[2] * x[n - 2] - section[4] * y[n - 1] - section[5] * y[n - 2];
            }

            signal = y[2..];
        }

        var tolerance = 1e-9 * exact.Max(Math.Abs);
        Assert.Equal(exact, signal, (a, b) => Math.Abs(a - b) <= tolerance);
    }

    [Fact]
    public void APidIsOneSection() => Assert.Single(Sections(Law.Named("improper_pid").Export(ExportFormat.Sections)));

    [Fact]
    public void PrewarpingKeepsANotchInPlace()
    {
        var law = new Law("notch", (s * s + 0.1 * s + 400) / (s * s + 20 * s + 400), 0.1);
        var b = Sections(law.Export(ExportFormat.Sections, new() { SampleTime = 0.1, Prewarp = 20 })).Single();
        var q = Complex.FromPolarCoordinates(1, -20 * 0.1);
        Assert.Equal(0, ((b[0] + b[1] * q + b[2] * q * q) / (1 + b[4] * q + b[5] * q * q) - 0.1 / 20).Magnitude, 1e-12);
    }

    [Theory]
    [InlineData(ExportFormat.Sections, true)]
    [InlineData(ExportFormat.Python, true)]
    [InlineData(ExportFormat.C, false)]
    public void FormatsThatLoseAccuracyAtFastSamplingSaySo(ExportFormat format, bool loses)
    {
        Assert.Equal(loses, Law.Named("fast").Export(format).Notes.Any(note => note.Contains("rounding", StringComparison.Ordinal)));
        Assert.DoesNotContain(Law.Named("notch").Export(format).Notes, note => note.Contains("rounding", StringComparison.Ordinal));
    }

    [Needs("octave")]
    public void OctaveRunsTheMatlabText()
    {
        using var scratch = new Scratch();
        var script = Scripts(ExportFormat.Matlab)
            .Select(each => Invariant($"{each.Text}v = freqresp(C(1, end), 3); printf('%.17g %.17g\\n', real(v), imag(v)); F; clear F;"));
        scratch.Write("all_exports.m", "pkg load control\n" + string.Join('\n', script));
        AssertValues(ExportFormat.Matlab, scratch.Run("octave", "--no-gui", "--quiet", "--norc", "all_exports.m"));
    }

    [Needs("python3")]
    public void PythonRunsItsText()
    {
        using var scratch = new Scratch();
        scratch.Write("control.py", PythonControl.Module);
        scratch.Write("main.py", string.Concat(Scripts(ExportFormat.Python).Select(each => each.Text + "print(C.real, C.imag)\ndel F\n")));
        AssertValues(ExportFormat.Python, scratch.Run("python3", "-B", "main.py"));
    }

    private static double[][] Sections(ControllerExport export) =>
    [
        .. export.Text.Split('\n').Where(line => line is not ("" or ['#', ..]))
            .Select(line => Array.ConvertAll(line.Split(','), number => double.Parse(number, CultureInfo.InvariantCulture))),
    ];

    /// <summary>Scripts, continuous and discrete, each with the value at 3 rad/s of the last entry in its controller's first row.</summary>
    private static IEnumerable<(string Text, Complex Value)> Scripts(ExportFormat format)
    {
        (string Name, Func<Complex, Complex> Value)[] cases =
        [
            ("gain", _ => -2.5),
            ("pid_with_real_zeros", v => 2 + 0.5 / v + v / (0.1 * v + 1)),
            ("notch", v => (1 + 1 / v) * (v * v + 0.1 * v + 100) / (v * v + 14 * v + 100)),
            ("cascade", _ => 2),
            ("two_by_two", v => -0.5 - 0.1 / v),
        ];
        foreach (var (law, value) in cases.Select(each => (Law.Named(each.Name), each.Value)))
        {
            yield return (law.Export(format, new()).Text, value(new(0, 3)));
            yield return (law.Export(format).Text, value(new(0, 2 / law.SampleTime * Math.Tan(3 * law.SampleTime / 2))));
        }
    }

    private static void AssertValues(ExportFormat format, string output)
    {
        var parts = output.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)
            .Select(part => double.Parse(part, CultureInfo.InvariantCulture));
        Assert.Equal(
            Scripts(format).Select(each => each.Value),
            parts.Chunk(2).Select(pair => new Complex(pair[0], pair[1])),
            (exact, found) => (found - exact).Magnitude <= 1e-9 * exact.Magnitude);
    }
}
