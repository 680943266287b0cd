using ControlDesign.Files;
using Sqp;

namespace ControlDesign.Tests.Files;

public class NotationTests
{
    private const string Loop = "[plant]\ntf = '1/(s + 1)^2'\n[controller]\ntf = 'x'\n";

    [Theory]
    [InlineData("4.7k", 4700)]
    [InlineData("4k7", 4700)]
    [InlineData("4K7", 4700)]
    [InlineData("4R7", 4.7)]
    [InlineData("2u2F", 2.2e-6)]
    [InlineData("22 nF", 22e-9)]
    [InlineData("6.8 µH", 6.8e-6)]
    [InlineData("10 mohm", 0.01)]
    [InlineData("1.5 MΩ", 1.5e6)]
    [InlineData("1Meg", 1e6)]
    [InlineData("−5m", -0.005)]
    [InlineData("1e3 pF", 1e-9)]
    [InlineData("2 ms", 0.002)]
    [InlineData("2 s", 2)]
    [InlineData("3 min", 180)]
    [InlineData("1 kHz", Math.Tau * 1000)]
    [InlineData("2 krad/s", 2000)]
    [InlineData("30 MHz/V", Math.Tau * 30e6)]
    [InlineData("20 dB", 10)]
    [InlineData("2 kg", 2)]
    [InlineData("500 g", 0.5)]
    [InlineData("5 mm", 0.005)]
    [InlineData("3 mm^2", 3e-6)]
    [InlineData("40 g*mm^2", 40e-9)]
    [InlineData("5 mV/us", 5000)]
    public void AQuantityIsItsPlainNumber(string text, double value) => Assert.Equal(value, StartOf($"'{text}'"));

    [Theory]
    [InlineData("k = 3", "2k", 6)]
    [InlineData("m = 3", "5 m", 15)]
    [InlineData("k7 = 3", "4k7", 12)]
    [InlineData("nF = 3", "2 nF", 6)]
    [InlineData("Ts = 3", "2 Ts", 6)]
    [InlineData("F = 3", "2 nF", 2e-9)]
    [InlineData("V = '12 V'", "V", 12)]
    [InlineData("a = '2*Ts'", "a + Ts", 0.75)]
    public void ADeclaredNameWins(string constant, string text, double value) =>
        Assert.Equal(value, StartOf($"'{text}'", $"sample_time = '250 ms'\n[constants]\n{constant}\n"));

    [Theory]
    [InlineData("[constants]\na = '5 m'\n", "1", "milli, metres or minutes")]
    [InlineData("[constants]\na = '10K'\n", "1", "kilo or kelvin")]
    [InlineData("[constants]\na = '5%'\n", "1", "plain number")]
    [InlineData("[constants]\na = '2k'\nk = 1\n", "1", "never a unit or a prefix")]
    [InlineData("[constants]\na = '2k*3'\n", "1", "follows a lone number")]
    [InlineData("[constants]\na = '1e308 G'\n", "1", "too large")]
    [InlineData("horizon = '5m'\n", "1", "milliseconds or minutes")]
    [InlineData("horizon = '5 nF'\n", "1", "not a unit of a time")]
    [InlineData("horizon = '5 kHz'\n", "1", "not a unit of a time")]
    [InlineData("", "'Ts'", "this design has none")]
    [InlineData("", "{ start = '22 nF', max = '47 nH' }", "both in F and in H")]
    public void ADoubtfulOrWrongUnitIsRefused(string head, string start, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => StartOf(start, head)).Message);

    [Fact]
    public void InAFormulaOfFrequencySIsNeverSeconds()
    {
        Assert.Equal("2*s", DesignFile.Parse(Loop.Replace("'x'", "'2 s'")).Design.Loop.Controller.ToString());
        Assert.Equal("4700", DesignFile.Parse(Loop.Replace("'x'", "'4k7'")).Design.Loop.Controller.ToString());
        Assert.Throws<InputException>(() => DesignFile.Parse(Loop.Replace("'x'", "'2 K/s'")));
    }

    [Fact]
    public void WhatIsWrittenInANotationIsReadBack()
    {
        var random = new Random(1);
        foreach (var sample in (string[])["4k7", "22 nF", "470p", "1 kHz", "3 min", "6 dB", "2 kg", "30 MHz/V", "3 mm^2"])
        {
            var notation = Quantity.Parse(sample, _ => false)!.Value.Notation;
            for (var i = 0; i < 100; i++)
            {
                var value = Math.Pow(10, 50 * random.NextDouble() - 25);
                Assert.Equal(1, StartOf($"'{notation.ExactText(value)}'") / value, sample == "6 dB" ? 1e-13 : 3e-16);
                Assert.Equal(1, StartOf($"'{notation.Text(value, 7)}'") / value, 1e-5);
            }
        }
    }

    [Theory]
    [InlineData("", "{ start = '2k2', min = 3300, max = 3300 }", "3k3", "start = \"3k3\"")]
    [InlineData("", "{ start = '22 nF', min = '470 pF', max = '470 pF' }", "470 pF", "start = \"470 pF\"")]
    [InlineData("", "{ start = '1 kHz', min = '20 kHz', max = '20 kHz' }", "20 kHz", "start = \"20 kHz\"")]
    [InlineData("[constants]\nk = 1\n", "{ start = '1M', min = 4700, max = 4700 }", "4.7k", "start = 4700,")]
    public void AParameterIsShownAndSavedAsItWasWritten(string head, string parameter, string shown, string saved)
    {
        using var folder = new TemporaryFolder();
        var file = DesignFile.Parse($"{head}{Loop}[parameters]\nx = {parameter}");
        var result = file.Tune();
        file.Save(result, folder["saved.toml"]);
        Assert.EndsWith($"x = {shown}", result.ToString());
        Assert.Contains(saved, File.ReadAllText(folder["saved.toml"]));
        Assert.Equal(result.Parameters["x"], DesignFile.Load(folder["saved.toml"]).Design.Parameters[0].Start);
    }

    [Fact]
    public void ALetterIsTheResponseOnlyWhereAResponseIsWanted()
    {
        var result = DesignFile.Parse("""
            [constants]
            L = 3
            S = 7
            [plant]
            tf = "L/(s + 1)"
            [controller]
            tf = "C"
            [parameters]
            C = 2
            [objective]
            minimize = "C + peak([L, C])"
            [[spec]]
            type = "gain"
            of = "L"
            max = "S"
            [[spec]]
            type = "frequency"
            require = "abs(S) <= 1.5"
            """).Check();
        Assert.Equal(2 + Math.Sqrt(40), result.Objective, 1e-6);
        Assert.Equal(6, result.Specs[0].Tightest.Value, 1e-6);
        Assert.Equal(7, result.Specs[0].Tightest.Limit, 1e-9);
        Assert.True(result.IsMet);
    }

    [Fact]
    public void AStackMayHoldArrowsBesideAnArrowOfLists()
    {
        const string Diagram = "inputs = ['r']\n[plant.signals]\ny = 'u/(s + 1)'\n[controller.signals]\nu = '3*(r - y)'\n[objective]\n";
        Assert.Equal(
            DesignFile.Parse(Diagram + "minimize = 'peak(r -> [y, u])'").Check().Objective,
            DesignFile.Parse(Diagram + "minimize = 'peak([r -> y, [r] -> u])'").Check().Objective,
            1e-9);
    }

    [Theory]
    [InlineData("fz = '1 kHz'", "1 + s/(2*pi*fz)", true)]
    [InlineData("fz = '1 kHz'\nf2 = 'fz/2'\nw2 = '2*pi*f2'", "1 + s/w2", true)]
    [InlineData("fz = '1 kHz'", "1 + s/fz", false)]
    [InlineData("fz = '1 kHz'", "fz/(2*pi)", false)]
    [InlineData("fz = '1k'", "1 + s/(2*pi*fz)", false)]
    public void ASecondTwoPiGetsAWarning(string constants, string controller, bool warns) => Assert.Equal(
        warns, WarningsOf($"[constants]\n{constants}\n{Loop.Replace("'x'", $"'{controller}'")}").Contains("rad/s already"));

    [Fact]
    public void ANameThatHidesAPrefixGetsAWarningOnlyBesideOtherQuantities()
    {
        Assert.Contains("'10k' is a multiple of the declared k", WarningsOf($"[constants]\nk = 2\nx = '10k'\nc = '1 nF'\n{Loop}"));
        Assert.Equal("", WarningsOf($"[constants]\nk = 2\nx = '10k'\n{Loop}"));
    }

    [Fact]
    public void TheSineOfDegreesGetsAWarning() =>
        Assert.Contains("a is in degrees", WarningsOf($"[constants]\na = '30 deg'\nx = 'sin(a)^2'\n{Loop}"));

    [Theory]
    [InlineData("1/L", "S", "in the controller it keeps")]
    [InlineData("half", "S", "in the controller it keeps")]
    [InlineData("1", "half*S", "in the specs it keeps")]
    [InlineData("1", "L", null)]
    public void AVariedConstantOutsideThePlantGetsAWarning(string controller, string of, string? message)
    {
        var warnings = WarningsOf($"[constants]\nL = 2\nhalf = 'L/2'\n[plant]\ntf = 'L/(s + 1)'\nvary = {{ L = [1, 4] }}\n"
            + $"[controller]\ntf = '{controller}'\n[[spec]]\ntype = 'gain'\nof = '{of}'\nmax = 9");
        Assert.Matches(message is null ? "^$" : $@"^L varies.*{message}.*\[schedule\]", warnings);
    }

    [Theory]
    [InlineData("[spec]\na = 1\n[ spec ] # again\nb = 1", "[spec] heads both line 1 and line 3, which TOML 1.1 forbids")]
    [InlineData("[spec]\na = 1\n[x]\n['spec']\nb = 1", "head each with [[spec]]")]
    [InlineData("[[p]]\n[p.v]\na = 1\n[p.v]\nb = 1", "[p.v] heads both line 2 and line 4")]
    [InlineData("[[p]]\n[p.v]\na = 1\n[[p]]\n[p.v]\na = 1", null)]
    [InlineData("[p.v]\na = [\n[1]\n,\n[1]\n]\n[p]\nt = '''\n[p]\n''' # [p]", null)]
    public void ARepeatedHeadingGetsAWarning(string text, string? message)
    {
        var warnings = TomlReader.Parse(text).Warnings;
        Assert.Equal(message is null ? 0 : 1, warnings.Count);
        Assert.All(warnings, warning => Assert.Contains(message!, warning));
    }

    [Fact]
    public void AVariedPlantHasAShortNameAndAnswersToItsFullOne()
    {
        var result = DesignFile.Parse("""
            [plant]
            tf = "k/(c*s + 1)"
            vary = { k = [1.23456, "1/3", 0.33334123], c = ["22 nF"] }
            [controller]
            tf = 1
            [[spec]]
            type = "gain"
            of = "L"
            max = 1
            plants = ["k=0.3333333333333333, c=2.2E-08"]
            """).Check();
        Assert.Equal(["k=1.23456, c=22 nF", "k=0.33333, c=22 nF", "k=0.33334, c=22 nF"], result.Analysis.Select(loop => loop.Plant));
        Assert.Equal(1.0 / 3, result.Specs[0].Tightest.Value, 1e-9);
    }

    [Fact]
    public void PiStaysInNamesButNotInTheControllersNumbers()
    {
        var result = DesignFile.Parse($"[constants]\nwc = '2*pi*50'\nfz = '1 kHz'\n{Loop.Replace("'x'", "'2*pi'")}"
            + "[[spec]]\ntype = 'gain'\nof = '(s/fz + 1)/(s + wc)*S - pi/4'\nmax = 9").Check();
        Assert.Equal("gain of (s/(2*pi*1000) + 1)/(s + 2*pi*50)*S - pi/4", result.Specs[0].Name);
        Assert.Equal("6.283185307179586", result.Controller.ToString());
    }

    private static string WarningsOf(string text) => string.Concat(DesignFile.Parse(text).Check().Warnings);

    private static double StartOf(string start, string head = "") =>
        DesignFile.Parse($"{head}{Loop}[parameters]\nx = {start}").Design.Parameters[0].Start;
}
