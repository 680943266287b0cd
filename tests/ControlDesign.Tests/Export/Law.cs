namespace ControlDesign.Tests.Export;

/// <summary>A controller to export, and the formula that the export must equal where that is not its own.</summary>
internal sealed record Law(string Name, Tf Controller, double SampleTime, Tf? Prefilter = null, Tf? Expected = null)
{
    public const int Samples = 600;

    /// <summary>Ends comments, joins lines and names an encoding in each language, if it is ever taken for more than text.</summary>
    public const string AwkwardTitle = "coding: nonsense */ \n#error title\u2028error('title')\r%{ ??/ \\";

    private static readonly Tf s = Tf.S, z = Tf.Z;

    public static Law[] All { get; } =
    [
        new("gain", -2.5, 0.1),
        new("pi", 2 + 0.5 / s, 0.1),
        new("integrator", 3 / s, 0.1),
        new("pid_with_real_zeros", 2 + 0.5 / s + s / (0.1 * s + 1), 0.01, Prefilter: (0.6 * s + 0.5) / (2 * s + 0.5)),
        new("pid_with_complex_zeros", 1 + 4 / s + 2 * s / (0.05 * s + 1), 0.01),
        new("pid_with_complex_poles", (s * s + s + 4) * (s + 30) / (s * (s * s + 20 * s + 400)), 0.01),
        new("improper_pid", 2 * (1 + 0.25 / s + 0.5 * s), 0.01, Expected: 2 + 0.0025 * (z + 1) / (z - 1) + (z - 1) / (0.01 * z)),
        new("two_integrators", (s + 1) * (s + 2) * (s + 3) / (s * s * (s + 40)), 0.01),
        new("notch", (1 + 1 / s) * (s * s + 0.1 * s + 100) / (s * s + 14 * s + 100), 0.005),
        new("resonant", 1 + 20 * s / (s * s + 100), 0.005),
        new("pade", (1 - 0.05 * s) / (1 + 0.05 * s) / (s + 1), 0.1),
        new("delayed", Tf.Delay(0.3) * (1 + 1 / s), 0.1, Prefilter: 1 / (s + 1), Expected: z.Pow(-3) * (1 + 0.05 * (z + 1) / (z - 1))),
        new("fast", (s + 0.5) * (s * s + 0.2 * s + 4) * (s + 3).Pow(3) / (s * (s * s + 3 * s + 4) * (s + 20).Pow(3)), 1e-6),
        new("digital_pid", (0.3 + 0.02 * z / (z - 1) + 5 * (z - 1) / z) / z, 0.01),
        new("multiplied_out", (z * z - 1.5 * z + 0.56) / (z * z - 1.9 * z + 0.9), 0.01),
        new("long_fir", Enumerable.Range(0, 41).Select(k => (1 + Math.Sin(k)) / 40 * z.Pow(-k)).Aggregate((sum, tap) => sum + tap), 0.01),
        new("smith_predictor", (2 + 0.1 * z / (z - 1)) / (1 + (2 + 0.1 * z / (z - 1)) * 0.05 / (z - 0.95) * (1 - z.Pow(-60))), 0.05),
        new("cascade", Tf.Matrix([[2 * (1 + 0.1 / s), 2]]), 0.1, Prefilter: Tf.Matrix([1 / (s + 1)], [0])),
        new("two_by_two", Tf.Matrix([1 + 0.2 / s + s / (s + 3), -0.5 - 0.1 / s], [0, -2 / (s * s) - 1 / s]), 0.1,
            Prefilter: 1 / (2 * s + 1)),
    ];

    public int References => Prefilter is { IsScalar: false } ? Prefilter.Columns : Controller.Columns;

    public static Law Named(string name) => All.Single(law => law.Name == name);

    /// <summary>Test signals that generated programs can compute exactly: sawtooths with an offset, which integrators pile up.</summary>
    public static double[][] Signals(int channels, int seed) =>
        [.. Enumerable.Range(0, channels)
            .Select(j => Enumerable.Range(0, Samples).Select(n => (n * (seed + j) % 17 - seed) / 8.0).ToArray())];

    public ControllerExport Export(ExportFormat format, ExportOptions? options = null)
    {
        var plant = Tf.Matrix([.. Enumerable.Repeat(Enumerable.Repeat(0.1 / (s + 1), Controller.Rows).ToArray(), Controller.Columns)]);
        var loop = new FeedbackLoop(plant, Controller, Prefilter, Controller.Has(Systems.TfContent.Z) ? SampleTime : null);
        return new Design(loop).WithTitle(AwkwardTitle).Check()
            .Export(format, (options ?? new() { SampleTime = SampleTime }) with { Name = Name });
    }

    /// <summary>The exact output, by channel and then by sample.</summary>
    public double[][] Respond(double[][] references, double[][] measurements)
    {
        var targets = ExactFilter.Respond(Prefilter ?? 1, SampleTime, references);
        double[][] errors = [.. targets.Zip(measurements, (target, measured) => target.Zip(measured, (r, y) => r - y).ToArray())];
        return ExactFilter.Respond(Expected ?? Controller, SampleTime, errors);
    }
}
