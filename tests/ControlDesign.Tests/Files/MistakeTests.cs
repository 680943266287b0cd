using Sqp;

namespace ControlDesign.Tests.Files;

/// <summary>
/// Each case marks the place of its mistake with §, and gives a part of the message. A backtick stands for a double quote.
/// </summary>
public class MistakeTests
{
    private const string Plant = "[plant]\ntf = '1/(s + 1)^3'\n";
    private const string Controller = "[controller]\ntf = 'kp + ki/s'\n";
    private const string Parameters = "[parameters]\nkp = 0.1\nki = 0.01\n";
    private const string Loop = Plant + Controller + Parameters;
    private const string Variables = "[variables]\nx = 1\n";

    [Theory]
    [InlineData("§", "the file is empty")]
    [InlineData("§# nothing\n", "the file is empty")]
    [InlineData("horizon = 1§,5", "a digit on each side")]
    [InlineData("horizon = 3§ms", "in quotes, as in `3ms`")]
    [InlineData("horizon = §nan", "nan is not a number")]
    [InlineData("horizon = §1e999", "too large")]
    [InlineData("title = §2024-01-02", "put it in quotes")]
    [InlineData("title = `C:\\§data`", "single quotes")]
    [InlineData("title = `a§\\", "ends inside a string")]
    [InlineData("§% a comment", "a comment starts with #")]
    [InlineData("title = 'a'\n§title = 'b'", "already set on line 1")]
    [InlineData("[spec]\ntype = 'gain'\n[spec]\n§type = 'gain'", "[[spec]]")]
    [InlineData("format = §2", "format 1")]
    [InlineData("§horizn = 3", "did you mean 'horizon'?")]
    [InlineData("[[§specs]]", "did you mean 'spec'?")]
    [InlineData("[§variables]\nx = 1", "solve it")]
    [InlineData("§" + Controller, "needs 'plant'")]
    [InlineData("§" + Plant, "needs 'controller'")]
    [InlineData("title = §3\n" + Loop, "text in quotes")]
    [InlineData("horizon = §-1\n" + Loop, "horizon must be")]
    [InlineData("sample_time = §0\n" + Loop, "sample time must be")]
    [InlineData("sample_time = '10 §mss'\n" + Loop, "a time takes s, ms")]
    [InlineData(Loop + "§horizon = 10", "above the first [table]")]
    [InlineData(Plant + "§sample_time = 1\n" + Controller, "above the first [table]")]
    [InlineData("[constants]\na = '2*§b'\nb = 1\n" + Loop, "before it is defined")]
    [InlineData("[constants]\n§CS = 1\n" + Loop, "reserved")]
    [InlineData("[constants]\n§exp = 1\n" + Loop, "built in")]
    [InlineData("[constants]\n§'a b' = 1\n" + Loop, "cannot be a name")]
    [InlineData("[constants]\na = §inf\n" + Loop, "finite")]
    [InlineData("[constants]\nkp = 1\n" + Plant + Controller + "[parameters]\n§kp = 1", "declared twice")]
    [InlineData(Plant + Controller + "[parameters]\nkp = { start = 1, min = §2, max = 0 }", "min below max")]
    [InlineData(Plant + Controller + "[parameters]\nkp = §{ min = 0 }", "needs 'start'")]
    [InlineData(Plant + Controller + "[parameters]\nkp = { start = 1, §mni = 0 }", "did you mean 'min'?")]
    [InlineData(Plant + Controller + "[parameters]\nkp = §[1, 0, 2]", "a start, or")]
    [InlineData(Plant + Parameters + "[controller]\ntf = 'kp + §Ki/s'", "did you mean 'ki'?")]
    [InlineData(Plant + Parameters + "[controller]\ntf = §'kp*z/(z - 1)'", "set sample_time")]
    [InlineData(Plant + Parameters + "[controller]\ntf = §[['kp', 'ki']]", "the plant needs 1x1")]
    [InlineData(Plant + Parameters + "[controller]\ntf = 'kp*§S'", "response of the loop")]
    [InlineData(Plant + Parameters + "[controller]\ntf = 'kp'\n§type = 'pi'", "keep one")]
    [InlineData(Plant + Parameters + "[controller]\ntf = §'kp*s^4'", "proper")]
    [InlineData(Plant + "[controller]\ntype = §'pdi'", "did you mean")]
    [InlineData(Plant + "[controller]\ntype = 'pi'\n[parameters]\nkd = §1", "no parameter kd")]
    [InlineData(Plant + "[controller]\ntype = 'pi'\n[constants]\n§kp = 1", "equal min and max")]
    [InlineData("[plant]\ntf = '1'\n[controller]\ntf = §'-1'", "posed")]
    [InlineData(Loop + "[objective]\n§minimise = 'kp'", "did you mean 'minimize'?")]
    [InlineData(Loop + "[objective]\nminimize = 'kp'\n§maximize = 'ki'", "keep one")]
    [InlineData(Loop + "[objective]\nminimize = 'kp + §S'", "peak(S)")]
    [InlineData(Loop + "[objective]\nminimize = '§peek(S)'", "did you mean 'peak'?")]
    [InlineData(Loop + "[objective]\nminimize = §'peak(L)'", "infinite")]
    [InlineData(Loop + "[study]\n§kp = [1, 2]", "sweeps constants")]
    [InlineData(Loop + "[constants]\ntau = 1\n[study]\n§tua = [1, 2]", "does not use 'tua'; did you mean 'tau'?")]
    [InlineData(Loop + "[study]\na = §{ from = 0, to = 1, count = 3, log = true }", "above zero")]
    [InlineData(Loop + "[study]\na = §[]", "at least one value")]
    [InlineData(Loop + "[study]\na = { from = 0, to = 1, count = §2.5 }", "whole number")]
    public void InADesign(string text, string message) => AssertPlaced(text, message, clean => DesignFile.Parse(clean).Check());

    [Theory]
    [InlineData("tf = '1/§(s + 1'", "never closed")]
    [InlineData("tf = '1/2§s'", "1/(2*s) or (1/2)*s")]
    [InlineData("tf = '1/(s §+ z)'", "s and z are mixed")]
    [InlineData("tf = §'exp(2*s)/(s + 1)'", "delay")]
    [InlineData("tf = '§e^(-s)/(s + 1)'", "exp(x)")]
    [InlineData("tf = '1§/(1 - 1)'", "divides by zero")]
    [InlineData("tf = '§sqrt(-1)/s'", "NaN")]
    [InlineData("tf = '§kp/(s + 1)'", "is a parameter")]
    [InlineData("tf = `\\t1/\\u0028s + §tau)`", "'tau' is not defined")]
    [InlineData("tf = ```\r\n1/(s + 1) \\\r\n   + 1/(s + 2)\r\n  + §tau```", "'tau' is not defined")]
    [InlineData("tf = §['1', 's + 1']", "list of rows")]
    [InlineData("tf = [['1', '1'], §['1']]", "same number")]
    [InlineData("tf = '1/s'\n§delay = 1", "exp(-delay*s)")]
    [InlineData("tf = '1/s'\n§data = 'a.csv'", "keep one")]
    [InlineData("tf = '1/s'\ncontrols = §2", "1 to 1 controls")]
    [InlineData("tf = '1/s'\nunstable_poles = §-1", "from 0")]
    [InlineData("tf = '1/s'\nvary = { §k = [1, 2] }", "does not use 'k'")]
    [InlineData("tf = '1§/k/s'\nvary = { k = [1, 0] }", "divides by zero where k=0")]
    [InlineData("tf = 'k/s'\nvary = { k = §[1, 1] }", "differ")]
    [InlineData("a = [[0, 1], §[0]]\nb = [0, 1]\nc = [1, 0]", "this row has 1")]
    [InlineData("a = [[0, 1], [0, 0]]\nb = §[[1]]\nc = [1, 0]", "must be 2x1")]
    [InlineData("a = -1\nb = 1\nc = 1\ndelay = §-2", "zero or positive")]
    [InlineData("a = §0.5\nb = 1\nc = 1\ndiscrete = true", "set sample_time")]
    [InlineData("data = §'absent.csv'", "no such file")]
    [InlineData("data = 'a.csv'\nphase_unit = §'turns'", "`deg`, `rad`")]
    public void InAPlant(string text, string message) => InADesign($"[plant]\n{text}\n{Controller}{Parameters}", message);

    [Theory]
    [InlineData("type = §'gian'", "did you mean 'gain'?")]
    [InlineData("§typ = 'gain'", "did you mean 'type'?")]
    [InlineData("type = 'margins'\n§overshoot = 5", "its keys are gain, phase")]
    [InlineData("type = 'gain'\nof = '§Tz'\nmax = 2", "did you mean")]
    [InlineData("type = 'gain'\nof = '1 - §TF'\nmax = 2", "write T*F")]
    [InlineData("type = 'gain'\nof = 'T§[1,2]'\nmax = 2", "no entry [1,2]")]
    [InlineData("type = 'gain'\nof = '§Tzw'\nmax = 2", "controls and measurements")]
    [InlineData("type = 'gain'\nof = 'S'\nmax = §-3", "name the unit")]
    [InlineData("type = 'gain'\nof = 'S'\nmax = '1§,5 dB'", "decimals take a point")]
    [InlineData("type = 'gain'\nof = 'S'\nmax = '3 §Hz'", "a gain takes dB")]
    [InlineData("type = 'gain'\nof = 'S'\nmax = '2*§t'", "only in a step spec")]
    [InlineData("type = 'gain'\nof = 'S'\nmax = 2\nband = §[10, 1]", "runs backwards")]
    [InlineData("type = 'gain'\nof = 'S'\nmax = 2\nband = §[1]", "[low, high]")]
    [InlineData("type = 'gain'\nof = 'S'\nmax = 2\nband = [§-1, 1]", "cannot be -1")]
    [InlineData("type = 'gain'\nof = 'S'\nmax = 2\nband = [1, §'5 mhz']", "mHz or MHz")]
    [InlineData("type = 'gain'\nof = 'S'\nmax = 2\nband = [1, §'kp']", "cannot depend on kp")]
    [InlineData("type = 'gain'\nof = 'S'\nmax = [[1, 2], §3]", "[frequency, gain]")]
    [InlineData("type = 'gain'\nof = 'S'\nmax = §[[2, 2], [1, 2]]", "above the one before")]
    [InlineData("type = 'gain'\nof = 'S'\nmin = §3\nmax = 2", "min 3 is above max 2")]
    [InlineData("type = 'gain'\nof = 'S'\nmax = 2\nsoft = §'yes'", "true or false")]
    [InlineData("type = 'gain'\nof = 'S'\nmax = 2\nplants = §['hot']", "no plant is named 'hot'")]
    [InlineData("type = 'frequency'\nrequire = 'abs(S) §< 2'", "write '<='")]
    [InlineData("type = 'frequency'\nrequire = §'abs(S) == 2'", "equality")]
    [InlineData("type = 'constraint'\nrequire = 'kp <= §w'", "only in a gain bound")]
    [InlineData("type = 'step'\nof = 'T'\novershoot = §-5", "overshoot")]
    [InlineData("type = 'step'\nof = 'T'\nmax = 2\nwindow = §[5, 1]", "window")]
    [InlineData("type = 'poles'\ndamping = §2", "damping")]
    public void InASpec(string text, string message) => InADesign($"{Loop}[[spec]]\n{text}", message);

    [Theory]
    [InlineData("type = 'gain'\nmax = 2", "needs 'of'")]
    [InlineData("type = 'gain'\nof = 'S'", "max")]
    [InlineData("type = 'margins'", "gain")]
    public void OfAWholeSpec(string text, string message) =>
        InADesign($"{Loop}[[spec]]\ntype = 'gain'\nof = 'S'\nmax = 2\n[[§spec]]\n{text}", message);

    [Theory]
    [InlineData("[§plant]\ntf = '1'", "tune or check it")]
    [InlineData("§minimize = 'x'", "needs 'variables'")]
    [InlineData("minimize = 'x + §y'\n" + Variables, "'y' is not defined")]
    [InlineData(Variables + "§minimize = 'x'", "above the first [table]")]
    [InlineData(Variables + "[define]\n§maximize = 'x'", "above the first [table]")]
    [InlineData(Variables + "[define]\n§x = '2'", "declared twice")]
    [InlineData(Variables + "[[constraint]]\nrequire = 'x§'", "<=, >= or ==")]
    [InlineData(Variables + "[[constraint]]\nrequire = 'x <= t'\nfor = { t = §[1, 0] }", "lower first")]
    [InlineData(Variables + "[[constraint]]\nrequire = 'x <= t'\nfor = §{ t = [0, 1], u = [0, 1] }", "exactly one index")]
    [InlineData(Variables + "[[constraint]]\nrequire = §'x == t'\nfor = { t = [0, 1] }", "equality")]
    [InlineData(Variables + "[[constraint]]\nrequire = 'x <= t'\nfor = { t = [0, 1] }\n[[constraint]]\nrequire = §'x >= t'", "interval")]
    public void InAProblem(string text, string message) => AssertPlaced(text, message, ProblemFile.Parse);

    [Fact]
    public void AMistakeInATableIsPlacedInTheTable()
    {
        using var folder = new TemporaryFolder();
        var table = folder.Write("t.csv", "f (Hz),gain (dB),phase (deg)\n1,0,0\n2,x,0\n");
        var error = Assert.Throws<InputException>(
            () => DesignFile.Load(folder.Write("d.toml", "[plant]\ndata = 't.csv'\n" + Controller + Parameters)));
        Assert.Equal((table, 3, 3), (error.File, error.Line, error.Column));
    }

    [Fact]
    public void AFileThatCannotBeReadSaysWhy()
    {
        using var folder = new TemporaryFolder();
        string Message(string path) => Assert.Throws<InputException>(() => DesignFile.Load(path)).Message;

        Assert.Contains("workbook", Message(folder.Write("design.toml", "PK\u0003\u0004")));
        Assert.Contains("not a text file", Message(folder.Write("binary.toml", "ELF\0\0\0x")));
        Assert.Equal($"{folder["desing.toml"]}: there is no such file; did you mean 'design.toml'?", Message(folder["desing.toml"]));
        Assert.Contains("is a folder", Message(folder[""]));
    }

    [Fact]
    public void ADamagedFileIsReadOrRefusedWithAPlace()
    {
        string[] junk = ["\"", "'", "[", "]", "[[", "{", "}", "=", ",", "\n", "\\", "#", ".", "-",
            "0", "e308", "inf", "s", "z", "S", "^", "(", "/0", "−", "\ud83d", " dB"];
        var texts = Directory.GetFiles(Repository.PathOf("tests/Cases/designs"), "*.toml").Order()
            .Select(File.ReadAllText).Where(text => text.Length < 5000).ToArray();
        for (var seed = 0; seed < TableFuzzTests.Seeds; seed++)
        {
            var text = TableFuzzTests.Damage(texts[seed % texts.Length], junk, new(seed));
            var error = Record.Exception(() => DesignFile.Parse(text, Repository.PathOf("tests/Cases/designs")).Check());
            Assert.True(error is null or InputException { Line: >= 1, Column: >= 1 }, $"seed {seed}: {error}\n{text}");
        }
    }

    private static void AssertPlaced(string marked, string message, Func<string, object> read)
    {
        var before = marked[..marked.IndexOf('§')];
        var error = Assert.Throws<InputException>(() => read(marked.Replace("§", "").Replace('`', '"')));
        var place = (before.Count(character => character == '\n') + 1, before.Length - before.LastIndexOf('\n'));
        Assert.True(
            error.Message.Contains(message.Replace('`', '"')) && place == (error.Line, error.Column), $"expected {place}: {error.Message}");
    }
}
