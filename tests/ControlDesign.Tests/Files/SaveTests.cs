using ControlDesign.Files;
using Sqp;

namespace ControlDesign.Tests.Files;

public class SaveTests
{
    private const string Rest = "\n[plant]\ntf = '1/(s + 1)^3'\n[objective]\nmaximize = 'ki'\n[[spec]]\ntype = 'gain'\nof = 'S'\nmax = 1.4";

    [Fact]
    public void OnlyTheStartsChange()
    {
        static string Text(string kp, string ki) =>
            $"# Größe\r\n[controller]  # PI\r\ntf = 'kp + ki/s'\r\n\r\n[parameters]\r\n"
            + $"kp   = {{ min = 0,  start = {kp} }} # keep\r\nki={ki}\r\n{Rest}";

        using var folder = new TemporaryFolder();
        var file = DesignFile.Load(folder.Write("d.toml", Text("0.1", "\"1/100\"")));
        var result = file.Tune();
        file.Save(result, folder["d.toml"]);
        string Tuned(string name) => FormattableString.Invariant($"{result.Parameters[name]}");

        Assert.Equal(Text(Tuned("kp"), Tuned("ki")), File.ReadAllText(folder["d.toml"]));
    }

    [Theory]
    [InlineData("")]
    [InlineData("[parameters] # mine")]
    [InlineData("[parameters]\nkp = { max = 5 }")]
    [InlineData("[parameters]\nkp = {}\nki = 0.1")]
    [InlineData("[parameters]\n  kp.max = 5")]
    [InlineData("[parameters.kp]\nmax = 5")]
    [InlineData("parameters = {}")]
    [InlineData("parameters = { kp.max = 5 }")]
    [InlineData("parameters.kp.max = 5")]
    public void APresetGetsItsStartsInAnyLayout(string parameters)
    {
        using var folder = new TemporaryFolder();
        var file = DesignFile.Parse($"controller.type = 'pi'\n{parameters}{Rest}");
        var tuned = file.Tune();
        file.Save(tuned, folder["tuned.toml"]);
        var again = DesignFile.Load(folder["tuned.toml"]).Check();
        Assert.Equal(Status.Feasible, again.Status);
        Assert.Equal(tuned.Parameters, again.Parameters);
    }

    [Fact]
    public void ADataPathFollowsTheFile()
    {
        using var folder = new TemporaryFolder();
        folder.Write("in/plant's.csv", File.ReadAllText(Repository.PathOf("tests/Cases/analyses/table-plain.csv")));
        var file = DesignFile.Load(folder.Write("in/d.toml", "plant.data = \"./plant's.csv\"\ncontroller.tf = 1"));
        file.Save(file.Check(), folder["in/beside.toml"]);
        file.Save(file.Check(), folder["out/deep/moved.toml"]);
        Assert.Equal(File.ReadAllText(folder["in/d.toml"]), File.ReadAllText(folder["in/beside.toml"]));
        Assert.StartsWith("plant.data = \"../../in/plant's.csv\"", File.ReadAllText(folder["out/deep/moved.toml"]));
        Assert.Equal(Status.Feasible, DesignFile.Load(folder["out/deep/moved.toml"]).Check().Status);
    }

    [Fact]
    public void AWriteReplacesTheFileWholeAndLeavesNothingElse()
    {
        using var folder = new TemporaryFolder();
        var path = folder.Write("out.txt", "earlier");
        using (var reader = new StreamReader(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete)))
        {
            AtomicFile.Write(path, "later");
            Assert.Equal("earlier", reader.ReadToEnd());
        }

        Assert.Throws<InputException>(() => AtomicFile.Write(Path.Combine(path, "inside.txt"), "lost"));
        Assert.Throws<InputException>(() => AtomicFile.Write(folder[new string('x', 5000)], "lost"));
        File.SetAttributes(path, FileAttributes.ReadOnly);
        Assert.Throws<InputException>(() => AtomicFile.Write(path, "lost"));
        File.SetAttributes(path, FileAttributes.Normal);
        Assert.Equal("later", File.ReadAllText(Assert.Single(Directory.GetFileSystemEntries(folder[""]))));
    }
}
