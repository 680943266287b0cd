using System.Text;
using static ControlDesign.Cli.Tests.Outcome;

namespace ControlDesign.Cli.Tests;

/// <summary>What a person reads in the terminal.</summary>
public sealed class ReadingTests : IDisposable
{
    private const string Oven = """
        [plant]
        tf = "k*exp(-5*s)/((40*s + 1)*(8*s + 1))"
        vary = { k = [1.6, 2.4] }
        [controller]
        tf = "kp + ki/s + kd*s/(2*s + 1)"
        [parameters]
        kp = { start = 0.5, min = 0 }
        ki = { start = 0.01, min = 0 }
        kd = { start = 1, min = 0 }
        [objective]
        maximize = "ki"
        [[spec]]
        type = "gain"
        of = "S"
        max = 1.5
        [[spec]]
        type = "step"
        of = "CS"
        max = 4
        [[spec]]
        name = "tracking"
        type = "step"
        of = "T"
        overshoot = 5

        """;

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("process")]
    [InlineData("motor")]
    [InlineData("cascade")]
    [InlineData("converter")]
    [InlineData("pll")]
    [InlineData("measured")]
    public void AStarterTunesAsWritten(string kind)
    {
        Assert.Equal(0, Of("new", folder["my loop"], "--kind", kind).Code);
        var result = Of("tune", folder["my loop.toml"], "--json").Result;
        Assert.Equal("optimal", (string?)result["status"]);
        Assert.All(result["warnings"]!.AsArray(), warning => Assert.StartsWith("Stability is sampled", (string?)warning));
    }

    [Fact]
    public void AStarterKeepsATableThatExists()
    {
        var table = folder.Write("rig.csv", "precious");
        var run = Of("new", folder["rig"], "--kind", "measured");
        Assert.Equal((2, "precious", false), (run.Code, File.ReadAllText(table), File.Exists(folder["rig.toml"])));
    }

    [Fact]
    public void EveryCommandReadsStandardInput()
    {
        var design = File.ReadAllText(Design("lag3-pi"));
        var tuned = Piped(design, "tune", "-", "--json", "--save", folder["saved.toml"]).Result;
        Assert.Equal(("-", "optimal"), ((string?)tuned["file"], (string?)tuned["status"]));
        Assert.Equal(0, Piped(File.ReadAllText(folder["saved.toml"]), "check", "-").Code);
        Assert.Contains("import control", Piped(design, "export", "-", "--to", "python").Output);
        Assert.Equal(0, Piped(File.ReadAllText(Sample("problem.toml")), "solve", "-").Code);
        Assert.Equal(0, Piped(design.Replace("1.4", "'ms'") + "[study]\nms = [1.4]", "study", "-", "--out", folder["study"]).Code);
        Assert.StartsWith("-:1:4: this is not valid TOML 1.1", Piped("a =", "check", "-").Error);
        Assert.Contains("only once", Piped(design, "check", "-", "-").Error);
    }

    [Fact]
    public void AFewPlantsFitOnOneScreen()
    {
        var lines = Piped(Oven.Replace("[1.6, 2.4]", "{ from = 1.6, to = 2.4, count = 4 }"), "tune", "-").Output.TrimEnd().Split('\n');
        Assert.InRange(lines.Length, 8, 20);
        Assert.All(lines, line => Assert.InRange(line.Length, 1, 80));
        Assert.StartsWith("optimal", lines[1]);
        Assert.Contains(lines, line => line.StartsWith("  C as a PID: Kc = ", StringComparison.Ordinal));
        Assert.Contains(lines, line => line.StartsWith("  met, active  tracking: overshoot <= 5%, is 5%", StringComparison.Ordinal));
    }

    [Fact]
    public void AConflictOffersTheLeastChangeOfOneLimit()
    {
        var way = Piped(Oven + "settling_time = 15", "tune", "-", "--json").Result["conflict"]!["relaxations"]![0]!;
        var broken = Assert.Single(Assert.Single(way["specs"]!.AsArray())!["limits"]!.AsArray(), limit => !(bool)limit!["satisfied"]!)!;
        Assert.Equal(("settling_time", 15), ((string?)broken["key"], (double)broken["limit"]!));
        Assert.InRange((double)broken["value"]!, 15, 54.15);

        var (gains, offered) = (way["parameters"]!, ((string)way["explanation"]!).Split(" to ")[1].Split(' ')[0]);
        var loosened = Oven.Replace("start = 0.5", $"start = {gains["kp"]}").Replace("start = 0.01", $"start = {gains["ki"]}")
            .Replace("start = 1,", $"start = {gains["kd"]},");
        Assert.Equal(0, Piped($"{loosened}settling_time = {offered}", "check", "-").Code);
    }

    [Fact]
    public void ADiskMarginIsLoosenedInBothItsLimits()
    {
        const string Design = "[plant]\ntf = '1/(s + 1)^3'\n[controller]\ntf = 'k'\n[parameters]\nk = { start = 3, min = 3 }\n"
            + "[spec]\ntype = 'disk-margin'\n";
        var way = (string)Piped(Design + "gain = 2.5\nphase = 40", "tune", "-", "--json").Result["conflict"]!["relaxations"]![0]!
            ["explanation"]!;
        var offered = way.Split(" to ").Skip(1).Select(part => part.Split(' ')[0]).ToArray();
        Assert.Equal(0, Piped($"{Design}gain = {offered[0]}\nphase = {offered[1]}", "check", "-").Code);
        Assert.Equal(1, Piped($"{Design}gain = {offered[0]}\nphase = 40", "check", "-").Code);
    }

    [Fact]
    public void ALimitWithRoomIsNotActive()
    {
        var design = Oven.Replace("maximize = \"ki\"", "") + "settling_time = 100";
        var limits = Piped(design, "tune", "-", "--json").Result["specs"]!.AsArray().SelectMany(spec => spec!["limits"]!.AsArray());
        Assert.Contains(limits, limit => limit!["active_at"]!.AsArray().Count > 0 && (double)limit["slack"]! > 1e-3);
        Assert.DoesNotContain("active", Piped(design, "tune", "-", "--verbose").Output);
    }

    [Fact]
    public void AnUnstableLoopShowsItsLimits()
    {
        var design = Oven.Replace("start = 0.5", "start = 50") + "[[spec]]\ntype = 'margins'\nphase = 45";
        var shown = Piped(design, "check", "-").Output;
        Assert.All(["max <= 1.5 (3.52 dB)", "max <= 4,", "overshoot <= 5%", "phase >= 45 deg"], limit => Assert.Contains(limit, shown));
    }

    [Fact]
    public void FrequenciesAreShownAsTheirSpecWroteThem()
    {
        const string Design = "[constants]\ntop = '2 kHz'\n[plant]\ntf = '1000/s'\n[controller]\ntf = 1\n"
            + "[[spec]]\ntype = 'gain'\nof = 'L'\nmax = 1\nband = ['top', inf]\n"
            + "[[spec]]\ntype = 'gain'\nof = 'T'\nmax = 1\nband = [3000, inf]\n"
            + "[[spec]]\ntype = 'poles'\ndecay = '100 Hz'";
        var shown = Piped(Design, "check", "-", "--report", folder["r.html"]).Output;
        Assert.All(
            ["at 2 kHz", "at 3000 rad/s", "decay >= 100 Hz, is 159.2 Hz", "90 deg at 159.2 Hz"], text => Assert.Contains(text, shown));
        Assert.All([">2\u00A0kHz<", "≥\u00A0100\u00A0Hz<"], text =>
            Assert.Contains(text, System.Net.WebUtility.HtmlDecode(File.ReadAllText(folder["r.html"]))));
        Assert.Equal(2000 * Math.Tau, (double)Piped(Design, "check", "-", "--json").Result["specs"]![0]!["worst_at"]!, 1e-6);
    }

    [Fact]
    public void TheJsonHasTheControllerAsNumbers()
    {
        var result = Piped("[plant]\ntf = '1/(s + 1)'\n[controller]\ntf = '2 + 6/s'", "check", "-", "--json").Result;
        var model = result["controller_model"]!;
        Assert.Equal(
            ("2 + 6/s", "[[0]]", "[[2]]"), ((string?)result["controller"], model["a"]!.ToJsonString(), model["d"]!.ToJsonString()));
        Assert.Equal(6, (double)model["b"]![0]![0]! * (double)model["c"]![0]![0]!, 1e-12);
        Assert.Equal((-3, 2), ((double)model["zeros"]![0]!["real"]!, (double)model["gain"]!));
        Assert.Equal(1.0 / 3, (double)result["pid"]![0]!["ti"]!, 1e-12);
    }

    [Fact]
    public void ResultsDescribeThemselves()
    {
        var result = DesignFile.Parse(
            "[plant]\ntf = '1/s'\n[controller]\ntf = 'k'\n[parameters]\nk = 2\n[spec]\ntype = 'margins'\nphase = 45").Check();
        Assert.Equal("Feasible: The loop is stable and meets every spec (proved). k = 2", result.ToString());
        Assert.Equal("margins: phase >= 45 deg, is 90 deg at 2 rad/s: met", result.Specs[0].ToString());
        Assert.Equal("plant 1: stable, gain margin inf, phase margin 90 deg at 2 rad/s, peak of S 1", result.Analysis[0].ToString());
    }

    private static Outcome Piped(string input, params string[] arguments)
    {
        var (output, error) = (new MemoryStream(), new MemoryStream());
        using var terminal = new Terminal(output, error) { OpenInput = () => new MemoryStream(Encoding.UTF8.GetBytes(input)), Width = 80 };
        var code = Tool.Run(arguments, terminal);
        return new(code, Encoding.UTF8.GetString(output.ToArray()), Encoding.UTF8.GetString(error.ToArray()));
    }
}
