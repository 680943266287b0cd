using System.Globalization;
using System.Numerics;
using System.Text;

namespace ControlDesign.Tests.Files;

public class DesignFileTests
{
    private const string Clean = """
        title = "Lag at 20 °C"
        [plant]
        tf = "exp(-0.5*s)/(s + 1)^3"
        [controller]
        tf = "kp + ki/s"
        [parameters]
        kp = { start = 0.25, min = -1.5 }
        ki = 0.1
        [[spec]]
        type = "gain"
        of = "S"
        max = "3 dB"
        band = [0.5, "1.5 kHz"]
        """;

    [Fact]
    public void AFileTunesToTheSameBitsAsTypedCode()
    {
        var (kp, ki) = (new Parameter("kp", 0.1, min: 0), new Parameter("ki", 0.01, min: 0));
        var loop = new FeedbackLoop(1 / (Tf.S + 1).Pow(3), kp + ki / Tf.S);
        var typed = new Design(loop).Require(Spec.MaxGain(loop.S, 1.4)).Maximize(ki).Tune();
        Assert.Equal(typed.Parameters, DesignFile.Load(Repository.PathOf("tests/Cases/designs/lag3-pi.toml")).Tune().Parameters);
    }

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    [InlineData("iso-8859-1", false)]
    public void EveryEncodingReadsAlike(string name, bool hasMark)
    {
        using var folder = new TemporaryFolder();
        var encoding = Encoding.GetEncoding(name);
        File.WriteAllBytes(
            folder["d.toml"], [.. hasMark ? encoding.GetPreamble() : [], .. encoding.GetBytes(Clean.ReplaceLineEndings("\r\n"))]);
        Assert.Equal(Meaning(DesignFile.Parse(Clean)), Meaning(DesignFile.Load(folder["d.toml"])));
    }

    [Theory]
    [InlineData("-", "−")]
    [InlineData(" = ", "\u00A0=\u00A0")]
    [InlineData("\"gain\"", "“Gain”")]
    [InlineData("\n", "\r")]
    [InlineData("3 dB", "3dB")]
    [InlineData("3 dB", " +3 db ")]
    [InlineData("3 dB", "10^(3/20)")]
    [InlineData("1.5 kHz", "1500hz")]
    [InlineData("1.5 kHz", "3000*pi rad/s")]
    [InlineData("0.5*s)/(s + 1)^3", "0.5s)/(s + 1)**3")]
    [InlineData("kp = { start = 0.25, min = -1.5 }", "kp.start = \"1/4\"\nkp.min = -1.5")]
    public void EverySpellingReadsAlike(string clean, string typed) =>
        Assert.Equal(Meaning(DesignFile.Parse(Clean)), Meaning(DesignFile.Parse(Clean.ReplaceLineEndings("\n").Replace(clean, typed))));

    [Fact]
    public void TheCultureChangesNothing()
    {
        var (expected, culture) = (Meaning(DesignFile.Parse(Clean)), CultureInfo.CurrentCulture);
        try
        {
            CultureInfo.CurrentCulture = new("de-DE");
            Assert.Equal(expected, Meaning(DesignFile.Parse(Clean)));
        }
        finally
        {
            CultureInfo.CurrentCulture = culture;
        }
    }

    [Fact]
    public void AUnitDoesNotSwallowADeclaredName()
    {
        const string Rest = "\n[constants]\nms = 3\nk2 = 4\nk2h = 5\n[plant]\ntf = '1/s'\n[controller]\ntf = 1";
        double? Horizon(string text) => DesignFile.Parse($"horizon = '{text}'{Rest}").Design.Horizon;

        Assert.Equal([6, 5, 4 * 3600, 120, 2], new[] { "2ms", "k2h", "k2 h", "2min", "2 s" }.Select(Horizon));
    }

    [Fact]
    public void VaryMakesEachCombinationAndRecomputesWhatFollowsFromIt()
    {
        var plants = DesignFile.Parse("""
            constants = { k = 1, m = 1, wn = "sqrt(k/m)" }
            controller.tf = 1
            [[plant]]
            name = "soft"
            tf = "wn"
            vary = { k = [4, 36], m = { from = 1, to = 4, count = 2 } }
            [[plant]]
            tf = "7*wn"
            """).Design.Loop.Plants;
        Assert.Equal(
            ["soft (k=4, m=1)", "soft (k=4, m=4)", "soft (k=36, m=1)", "soft (k=36, m=4)", "plant 2"], plants.Select(plant => plant.Name));
        Assert.Equal([2, 1, 6, 3, 7], plants.Select(plant => plant.Transfer!.Coefficient!.Number));
    }

    [Fact]
    public void AHeadingMayReturnToAnEarlierTable()
    {
        var design = DesignFile.Parse("[[plant]]\ntf = 'k/s'\n[controller]\ntf = 1\n[plant.vary]\nk = [1, 2]\n[[plant]]\ntf = '3/s'")
            .Design;
        Assert.Equal(["plant 1 (k=1)", "plant 1 (k=2)", "plant 2"], design.Loop.Plants.Select(plant => plant.Name));
    }

    [Fact]
    public void StateSpaceTakesFormulasAndFlatVectors()
    {
        var design = DesignFile.Parse("""
            constants.k = 2
            plant = { a = [[0, 1], ["-k", -3]], b = [0, 1], c = ["2k", 0], d = 0, delay = "500 ms" }
            controller.tf = 0.1
            """).Design;
        var s = new Complex(0, 2);
        var response = design.Check().Analysis[0].FrequencyResponse(design.Loop.P, [2]).Values[0];
        Assert.Equal(0, (response - 4 * Complex.Exp(-0.5 * s) / (s * s + 3 * s + 2)).Magnitude, 1e-12);
    }

    [Fact]
    public void TableKeysReachTheReader()
    {
        using var folder = new TemporaryFolder();
        folder.Write("data/t.txt", "9\t1,000\t20\t90\n9\t2,000\t0\t45\n");
        var data = DesignFile.Load(folder.Write("d.toml", """
            controller.tf = 1
            [plant]
            data = 'data\t.txt'
            frequency_column = 2
            magnitude_column = 3
            phase_column = 4
            frequency_unit = "kHz"
            magnitude_unit = "db"
            phase_unit = "deg"
            decimal_mark = ","
            phase_offset = -180
            """)).Design.Loop.Plants[0].Data!;
        Assert.Equal(1000 * Math.Tau, data.RadiansPerSecond[0], 1e-9);
        Assert.Equal(0, (data.Values[0] - new Complex(0, -10)).Magnitude, 1e-12);
    }

    [Fact]
    public void APresetKeepsWhatTheFileLeavesOut()
    {
        const string Preset = "plant.tf = '1/(s + 1)^3'\ncontroller.type = 'pid'\n";
        var own = DesignFile.Parse(Preset).Design.Parameters;
        var changed = DesignFile.Parse(Preset + "parameters = { kp = { max = 100 }, ki = 0.125, tf = 1e-9 }").Design.Parameters;
        Assert.Equal(own.Select(parameter => parameter.Name), changed.Select(parameter => parameter.Name));
        Assert.Equal((own[0].Start, own[0].Min, 100), (changed[0].Start, changed[0].Min, changed[0].Max));
        Assert.Equal((0.125, own[1].Min, own[1].Max), (changed[1].Start, changed[1].Min, changed[1].Max));
        Assert.InRange(changed[3].Min, double.Epsilon, 1e-9);
    }

    [Fact]
    public void APresetTakesAPrefilterAndOtherParameters()
    {
        var result = DesignFile.Parse("""
            plant.tf = "1/(s + 1)^3"
            controller = { type = "pi", prefilter = "1/(lag*s + 1)" }
            parameters = { lag = { start = 5, min = 0.01 }, gamma = 3, ki = { start = 0.3, min = 0.3 } }
            objective.minimize = "gamma + 0.001*lag"
            spec = [{ type = "gain", of = "S", max = "gamma" }, { type = "gain", of = "T*F", max = 0.1, band = [1, inf] }]
            """).Tune();
        Assert.Equal(["kp", "ki", "lag", "gamma"], result.Parameters.Keys);
        Assert.Equal(result.Parameters["gamma"], result.Analysis[0].PeakSensitivity, 1e-5);
        Assert.Equal(0.1, result.Specs[1].Tightest.Value, 1e-6);
    }

    private static string Meaning(DesignFile file)
    {
        var (result, kp) = (file.Check(), file.Design.Parameters[0]);
        var limit = result.Specs[0].Tightest;
        return FormattableString.Invariant(
            $"{file.Design.Title} {kp.Start} {kp.Min} {limit.Limit:G10} {limit.Value:G10} {result.Controller} {result.Message}");
    }
}
