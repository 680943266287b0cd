using System.Net;
using System.Text;
using ControlDesign.Live.Editing;
using Sqp;

namespace ControlDesign.Live.Tests;

public sealed class SaveTests
{
    [Theory]
    [InlineData("utf-8", "\n")]
    [InlineData("utf-16", "\r\n")]
    [InlineData("iso-8859-1", "\r\n")]
    public async Task OnlyWhatWasMovedChanges(string encoding, string newline)
    {
        await using var served = await Served.Start();
        var text = ("# 20 °C, für später\n" + Served.Pi).ReplaceLineEndings(newline);
        File.WriteAllBytes(served.Path, Encoded(text));
        var ask = Served.Edit("constant/tau", "800 ms", "950 ms") with
        {
            Gains = [new { name = "kp", value = 0.25 }, new { name = "ki", value = 0.01 }],
        };

        (await served.Post("save", ask)).EnsureSuccessStatusCode();

        var expected = text.Replace("800 ms", "950 ms", StringComparison.Ordinal).Replace("= 0.1,", "= 0.25,", StringComparison.Ordinal);
        Assert.Equal(Encoded(expected), File.ReadAllBytes(served.Path));

        byte[] Encoded(string content) => [.. Encoding.GetEncoding(encoding).Preamble, .. Encoding.GetEncoding(encoding).GetBytes(content)];
    }

    [Fact]
    public async Task ANewerEditIsNeverOverwritten()
    {
        await using var served = await Served.Start();
        await served.View();
        var (newer, stamp) = (Served.Pi.Replace("May", "Jun", StringComparison.Ordinal), File.GetLastWriteTimeUtc(served.Path));
        File.WriteAllText(served.Path, newer);
        File.SetLastWriteTimeUtc(served.Path, stamp);

        var refusal = await served.Post("save", Served.Edit(Served.Peak, "3 dB", "4 dB"));

        Assert.Equal(HttpStatusCode.Conflict, refusal.StatusCode);
        Assert.Equal(newer, File.ReadAllText(served.Path));
    }

    [Fact]
    public void NorIsOneThatIsMadeWhileSaving()
    {
        using var folder = new TemporaryFolder();
        var file = new WatchedFile(folder.Write("design.toml", Served.Pi));

        Assert.Throws<InputException>(() => file.Replace(file.Read().Revision, _ =>
        {
            folder.Write("design.toml", "# the editor's");
            return "# the page's";
        }));

        Assert.Equal("# the editor's", File.ReadAllText(Assert.Single(Directory.GetFiles(folder["."]))));
    }
}
