using Sqp;

namespace ControlDesign.Tests.Files;

/// <summary>Input past a limit is refused with the limit named, and before the work that the limit guards against.</summary>
public class LimitTests
{
    private const string Controller = "\n[controller]\ntf = '1'\n";

    private static readonly Dictionary<string, (Func<string> Text, string Limit)> Cases = new()
    {
        ["size"] = (() => new string('#', 20_000_001), "20 MB"),
        ["lists"] = (() => "title = " + new string('[', 100_000), "limit of 200"),
        ["braces"] = (() => "title = " + Repeat("{ a = ", 100_000), "limit of 200"),
        ["dots"] = (() => Repeat("a.", 100_000) + "a = 1", "limit of 200"),
        ["brackets"] = (() => Plant(new string('(', 100_000) + "s" + new string(')', 100_000)), "limit of 200"),
        ["signs"] = (() => Plant(new string('-', 100_000) + "s"), "limit of 200"),
        ["power"] = (() => Plant("1/(s + 1)^1000000000"), "1000 states"),
        ["powers"] = (() => Plant("1/((s + 1)^1000 + 1)^1000"), "1000 states"),
        ["factors"] = (() => Plant("1/(s + 1)^600/(s + 2)^600"), "1000 states"),
        ["terms"] = (() => Plant(Repeat("1/s + ", 10_000) + "1"), "limit of 1200"),
        ["length"] = (() => Plant(Repeat("1+", 500_000) + "s"), "1000000 characters"),
        ["states"] = (() => $"[plant]\na = [{Repeat("[0],", 1001)}]\nb = 1\nc = 1" + Controller, "1000 states"),
        ["parameters"] =
            (() => Plant("1/s") + "[parameters]\n" + string.Concat(Enumerable.Range(0, 501).Select(i => $"p{i} = 1\n")), "500 parameters"),
        ["listed plants"] = (() => Repeat("[[plant]]\ntf = '1/s'\n", 10_001) + Controller, "10000 plants"),
        ["varied plants"] = (() => "[plant]\ntf = 'k/s'\nvary.k = { from = 1, to = 2, count = 1e18 }" + Controller, "10000 plants"),
        ["cases"] = (() =>
            Plant("j*k/s") + "[study]\nj = { from = 1, to = 2, count = 1000 }\nk = { from = 1, to = 2, count = 101 }", "100000 cases"),
    };

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void OfADesign(string name) => AssertRefused(Cases[name].Text(), text => DesignFile.Parse(text).Check(), Cases[name].Limit);

    [Fact]
    public void OfATable() =>
        AssertRefused("f (Hz),re,im\n" + Repeat("1,1,1\n", 1_000_001), text => ResponseTable.Parse(text), "1000000 rows");

    [Fact]
    public void OfAProblem() =>
        AssertRefused(
            "[variables]\n" + string.Concat(Enumerable.Range(0, 501).Select(i => $"x{i} = 1\n")), ProblemFile.Parse, "500 variables");

    private static string Repeat(string text, int count) => string.Concat(Enumerable.Repeat(text, count));

    private static string Plant(string tf) => $"[plant]\ntf = '{tf}'" + Controller;

    private static void AssertRefused(string text, Func<string, object> read, string limit)
    {
        var before = GC.GetAllocatedBytesForCurrentThread();
        var error = Assert.Throws<InputException>(() => read(text));
        Assert.Contains(limit, error.Message.Replace(",", ""));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 200_000_000);
    }
}
