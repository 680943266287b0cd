using Sqp;

namespace ControlDesign.Tests.Export;

/// <summary>The check of the sampled loop, and what is refused.</summary>
public sealed class ExporterTests
{
    private static readonly Tf s = Tf.S;
    private static readonly FeedbackLoop Loop = new(1 / (s + 1), 4 + 4 / s);

    [Fact]
    public void FastSamplingKeepsASpecThatHasSlack()
    {
        var export = At(0.001, Spec.MaxGain(Loop.S, 1.1), Spec.MaxGain(Loop.S * (s + 2) / (s + 0.01), 1.2));

        Assert.Empty(export.Problems);
        Assert.Equal([true, true], export.Check!.Specs.Select(spec => spec.Satisfied));
        Assert.DoesNotContain("WARNING", export.Text);
    }

    [Fact]
    public void ASpecThatSamplingBreaksIsReportedWithItsValue()
    {
        var export = At(0.2, Spec.MaxGain(Loop.S, 1.1).Named("robustness"));

        // The peak is at the Nyquist frequency, where Tustin's integrator vanishes and the held plant is -tanh(Ts/2).
        Assert.Equal(1 / (1 - 4 * Math.Tanh(0.1)), export.Check!.Specs[0].Tightest.Value, 1e-6);
        Assert.StartsWith("The spec 'robustness' fails on the sampled loop: 1.6629", Assert.Single(export.Problems));
        Assert.Contains("WARNING: The spec 'robustness' fails", export.Text);
    }

    [Fact]
    public void ALoopThatSamplingDestabilisesIsReportedThoughItHasNoSpecs() => Assert.Contains("unstable", Assert.Single(At(1).Problems));

    [Fact]
    public void ASpecThatCannotBeCheckedIsNeverPassed()
    {
        var export = At(0.01, Spec.MaxGain(Loop.T, 0.1, new Band(1000, 2000)).Named("noise"), Spec.MaxGain(Loop.S, 1.1));

        Assert.StartsWith("The spec 'noise' could not be checked on the sampled loop", Assert.Single(export.Problems));
        Assert.True(Assert.Single(export.Check!.Specs).Satisfied);
    }

    [Fact]
    public void APlantThatCannotBeSampledIsNeverPassed()
    {
        var export = new Design(new(Tf.Exp(-Tf.Sqrt(s)), 1 + 1 / s)).Check().Export(ExportFormat.C, new() { SampleTime = 0.001 });

        Assert.Null(export.Check);
        Assert.StartsWith("Neither stability nor any spec could be checked", Assert.Single(export.Problems));
    }

    [Fact]
    public void ASoftSpecThatFailsIsOnlyANote()
    {
        var export = At(0.2, Spec.MaxGain(Loop.S, 1.1).AsSoft());

        Assert.Empty(export.Problems);
        Assert.Contains(export.Notes, note => note.StartsWith("The soft spec", StringComparison.Ordinal));
    }

    [Fact]
    public void ABoundThatNamesAParameterKeepsItsTunedValue()
    {
        var (k, gamma) = (new Parameter("k", 1, 0.1, 4), new Parameter("gamma", 100, 0));
        var loop = new FeedbackLoop(1 / (s + 1), k * (1 + 1 / s));
        var result = new Design(loop).Require(Spec.MaxGain(loop.S, gamma, new Band(0.1, 1))).Minimize(gamma).Tune();

        var check = result.Export(ExportFormat.C, new() { SampleTime = 0.01 }).Check!;

        Assert.Equal(1 / Math.Sqrt(17), check.Specs[0].Tightest.Limit, 1e-6);
    }

    [Fact]
    public void AChangeOfTheObjectiveIsNoted()
    {
        var export = new Design(Loop).Minimize(Metric.Peak(Loop.S)).Check().Export(ExportFormat.C, new() { SampleTime = 0.2 });
        Assert.Contains("moves the objective from 1 to 1.6629", string.Concat(export.Notes));
    }

    [Fact]
    public void ARoundedDelayIsNoted() =>
        Assert.Contains("rounded to 0.3 s", string.Concat(new Law("late", Tf.Delay(0.27) / s, 0.1).Export(ExportFormat.C).Notes));

    [Theory]
    [InlineData(ExportFormat.C, "//")]
    [InlineData(ExportFormat.CSharp, "//")]
    [InlineData(ExportFormat.Sections, "#")]
    [InlineData(ExportFormat.Python, "#")]
    [InlineData(ExportFormat.Matlab, "%")]
    public void TitlesAndNamesStayInComments(ExportFormat format, string mark)
    {
        var loop = new FeedbackLoop(Plant.FromTf(1 / (s + 1)).Named(Law.AwkwardTitle), new Parameter(Law.AwkwardTitle, 4));
        var design = new Design(loop).WithTitle(Law.AwkwardTitle).Require(Spec.MaxGain(loop.S, 0.5).Named(Law.AwkwardTitle));

        var lines = design.Check().Export(format, new() { SampleTime = 0.1 }).Text.ReplaceLineEndings("\n").Split('\n');

        Assert.Contains(lines, line => line.Contains("#error title", StringComparison.Ordinal));
        Assert.All(lines.Where(line => line.Contains("title", StringComparison.Ordinal)), line => Assert.StartsWith(mark + " ", line));
        Assert.DoesNotContain(lines, line => line.EndsWith('\\') || line.Contains("??/", StringComparison.Ordinal));
    }

    [Fact]
    public void WhatCannotBeExportedIsRefusedWithItsCause()
    {
        var pi = Law.Named("pi");
        Refused("needs a sample time", () => pi.Export(ExportFormat.C, new()));
        Refused("positive and finite", () => pi.Export(ExportFormat.C, new() { SampleTime = double.NaN }));
        Refused("Nyquist", () => pi.Export(ExportFormat.C, new() { SampleTime = 1, Prewarp = 4 }));
        Refused("leave no range", () => pi.Export(ExportFormat.C, new() { SampleTime = 1, OutputMin = 1, OutputMax = -1 }));
        Refused("only C and C#", () => pi.Export(ExportFormat.Sections, new() { SampleTime = 1, OutputMax = 1 }));
        Refused("cannot name code", () => (pi with { Name = "x; exit()" }).Export(ExportFormat.C));
        Refused("designed for a sample time", () => Law.Named("digital_pid").Export(ExportFormat.C, new() { SampleTime = 1 }));
        Refused("no continuous delays", () => Law.Named("delayed").Export(ExportFormat.Python, new()));
        Refused("irrational", () => (pi with { Controller = 1 / Tf.Sqrt(s + 1) }).Export(ExportFormat.C));
        Refused("delay inside a sum", () => (pi with { Controller = (2 - Tf.Delay(1)) / (s + 1) }).Export(ExportFormat.C));
        Refused("share an unstable", () => (pi with { Controller = Tf.Matrix([[1 / (s - 1), 2 / (s - 1)]]) }).Export(ExportFormat.C));

        static void Refused(string cause, Func<ControllerExport> export) =>
            Assert.Contains(cause, Assert.Throws<InputException>(export).Message);
    }

    private static ControllerExport At(double sampleTime, params Spec[] specs) =>
        new Design(Loop).Require(specs).Check().Export(ExportFormat.C, new() { SampleTime = sampleTime });
}
