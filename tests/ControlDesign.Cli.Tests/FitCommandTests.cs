namespace ControlDesign.Cli.Tests;

public class FitCommandTests
{
    private static readonly string StepTest = Repository.PathOf("examples/heater/step-test.csv");

    [Fact]
    public void AStepTestGivesItsModelAReportAndADesign()
    {
        using var folder = new TemporaryFolder();

        var fit = Outcome.Of("fit", StepTest, "--json", "--report", folder["fit.html"], "--out", folder["loop.toml"]);

        Assert.Equal((0, "k*exp(-delay*s)/((tau1*s + 1)*(tau2*s + 1))"), (fit.Code, (string)fit.Result["tf"]!));
        foreach (var (name, truth) in new[] { ("k", 0.8), ("tau1", 95), ("tau2", 22), ("delay", 12) })
        {
            Assert.InRange(truth, (double)fit.Result["uncertain"]![name]!["min"]!, (double)fit.Result["uncertain"]![name]!["max"]!);
        }

        Assert.InRange((double)fit.Result["fit_percent"]!, 97, 99);
        Assert.Equal(3, File.ReadAllText(folder["fit.html"]).Split("<figure>").Length - 1);

        var tuned = Outcome.Of("tune", folder["loop.toml"], "--json", "--report", folder["loop.html"]);

        Assert.Equal((0, true), (tuned.Code, (bool)tuned.Result["robust"]!["stable"]!));
        Assert.InRange((double)tuned.Result["analysis"]![0]!["peak_sensitivity"]!, 1, 1.6001);
        Assert.True(File.Exists(folder["loop.html"]));
    }

    [Fact]
    public void ADesignsDataAreFittedAsItsPlantIs()
    {
        var design = Repository.PathOf("examples/heater/heater.toml");
        var model = (string)Outcome.Of("fit", design, "--json").Result["nominal_tf"]!;
        Assert.Contains(model, (string)Outcome.Of("check", design, "--json").Result["warnings"]![0]!, StringComparison.Ordinal);
    }

    [Fact]
    public void KeysAndAnOrderApplyToADataFile()
    {
        var result = Outcome.Of("fit", StepTest, "--json", "--order", "1", "--with", "time_unit=min; output_column=3").Result;
        Assert.Equal(1, (int)result["order"]!);
        Assert.InRange((double)result["uncertain"]!["tau"]!["nominal"]! / 60, 90, 120);
        Assert.Contains("time_unit", Outcome.Of("fit", StepTest, "--with", "time_units=min").Error, StringComparison.Ordinal);
    }

    [Fact]
    public void APoorFitWritesAReportButNoDesign()
    {
        using var folder = new TemporaryFolder();

        var fit = Outcome.Of(
            "fit", Repository.PathOf("examples/converter/buck-converter.csv"), "--order", "1", "--report", folder["fit.html"], "--out",
            folder["loop.toml"]);

        Assert.Equal((1, true, false), (fit.Code, File.Exists(folder["fit.html"]), File.Exists(folder["loop.toml"])));
        Assert.Contains("too poor", fit.Output, StringComparison.Ordinal);
    }
}
