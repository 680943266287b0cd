using System.Globalization;
using ControlDesign.Studies;
using Sqp;

namespace ControlDesign.Tests.Studies;

public class FingerprintTests
{
    private static readonly Dictionary<string, string> Released = File.ReadLines(Sample("fingerprints.txt"))
        .Select(line => line.Split(' ', 2)).ToDictionary(words => words[1], words => words[0]);

    public static TheoryData<string> Names => [.. Designs.Keys.Where(name => name != "invalid")];

    private static Dictionary<string, Func<Design>> Designs => new ReleasedDesigns(number => number).All;

    [Fact]
    public void AHalfFinishedFolderOfTheReleaseResumes()
    {
        using var folder = new TemporaryFolder();
        var recorded = File.ReadAllText(Sample("study/journal/first-shard.jsonl"));
        folder.Write("journal/first-shard.jsonl", recorded);
        folder.Write("study.json", File.ReadAllText(Sample("study/study.json")));
        Assert.Throws<InputException>(() => ReleasedDesigns.Resumable.Run(new() { Folder = folder[""], WarmStarts = false }));

        var done = new List<int>();
        var result = ReleasedDesigns.Resumable.Run(new() { Folder = folder[""], Progress = (count, _) => done.Add(count) });
        Assert.Equal([4, 5, 6], done);
        Assert.All(result.Cases, one => Assert.Equal(Status.Optimal, one.Status));
        Assert.Subset(File.ReadLines(folder["results.jsonl"]).ToHashSet(), recorded.TrimEnd().Split('\n').ToHashSet());
    }

    [Fact]
    public void EachReleasedFolderOpensForItsOwnStudyOnly()
    {
        var studies = ReleasedDesigns.Studies().ToList();
        Assert.Equal(Released.Keys, studies.Select(named => named.Name));
        Assert.Empty(studies.Where(named => !Opens(named.Study, Released[named.Name])).Select(named => named.Name).ToList());
        Assert.All(studies.Zip(studies.Skip(3)), pair => Assert.False(Opens(pair.First.Study, Released[pair.Second.Name])));
    }

    [Fact]
    public void FingerprintsStayAsTheyAreInAnyCulture()
    {
        var culture = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (culture.NumberFormat.NumberDecimalSeparator, culture.NumberFormat.NegativeSign) = (",", "−");
        var before = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = culture;
        try
        {
            var now = Designs.Where(named => named.Key != "invalid").Select(named => $"{Digest(named.Value())} {named.Key}").ToList();
            Assert.Equal(File.ReadLines(Sample("digests.txt")), now);
            Assert.Equal(now.Count, now.DistinctBy(line => line[..64]).Count());
            Assert.True(Opens(new(_ => Designs["step"](), new Sweep("x", 1, 2)), Released["step/apart"]));
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void EveryNumberCounts(string name)
    {
        var count = 0;
        string Altering(int place)
        {
            count = 0;
            return Digest(new ReleasedDesigns(number => count++ == place ? number * 1.0001 : number).All[name]());
        }

        var original = Altering(-1);
        Assert.NotEqual(0, count);
        Assert.All(Enumerable.Range(0, count), place => Assert.NotEqual(original, Altering(place)));
    }

    [Fact]
    public void EveryChoiceCounts()
    {
        var (k, lag) = (new Parameter("k", 1), 1 / (Tf.S + 1));
        var (loop, wide) = (new FeedbackLoop(lag, k), Plant.FromTf(Tf.Matrix([lag, lag], [lag, lag])));
        var (design, spec, square) = (new Design(loop), Spec.MaxGain(loop.S, 2), new FeedbackLoop(wide, Tf.Matrix([k, 0], [0, k])));
        Spec[] specs =
        [
            spec, spec.AsSoft(), spec.Named("a"), spec.ForPlants("plant 1"), Spec.MinGain(loop.S, 2), Spec.MaxGain(loop.T, 2),
            Spec.Margins(2), Spec.Margins(null, 2), Spec.DiskMargin(2), Spec.Constraint(k <= 2), Spec.Constraint(k.EqualTo(2)),
            Spec.MaxGain(square.S.Entry(1, 1), 2), Spec.MaxGain(square.S.Entry(1, 2), 2), Spec.MaxGain(square.S.Entry(2, 1), 2),
        ];
        Design[] all =
        [
            design, design.Minimize(k), design.Maximize(k), design.Minimize(Metric.Iae(loop.S)), design.Minimize(Metric.Ise(loop.S)),
            new(new(lag, new Parameter("g", 1))), new(new(Plant.FromTf(lag, 1), k)), new(new(lag.Pow(2), k)),
            new(new(wide.Partitioned(1, 1), k)), new(square), .. specs.Select(one => design.Require(one)),
        ];
        Assert.Equal(all.Length, all.Select(Digest).Distinct().Count());
    }

    [Fact]
    public void SharingAndTheTitleDoNotCount()
    {
        var (k, lag) = (new Parameter("k", 1), Tf.S + 1);
        Assert.Equal(
            Digest(new(new(1 / (lag * lag), k))), Digest(new Design(new(1 / ((Tf.S + 1) * (Tf.S + 1)), k)).WithTitle("another")));
    }

    [Fact]
    public void APresetCountsOnlyTheStartsThatWereGiven()
    {
        var parameters = (object[])DesignDescription.Of([Designs["pid"]()])[0]!.Terms["parameters"];
        Assert.Equal(
            ["kp"], parameters.Cast<Described>().Where(part => part.Terms.ContainsKey("start")).Select(part => part.Terms["name"]));
    }

    [Fact]
    public void ADesignWithALaterTermMatchesNoReleasedFolder()
    {
        var design = DesignDescription.Of([Designs["bare"]()])[0]!;
        Assert.NotNull(ReleasedLayout.Of([design]));
        Assert.Null(ReleasedLayout.Of([new(design.Kind, new(design.Terms) { ["later"] = 1.0 }, new(design.Asides))]));
        Assert.Null(ReleasedLayout.Of([new("later spec", [], [])]));
    }

    [Fact]
    public void DeepAndReusedFormulasAreDescribed()
    {
        var k = new Parameter("k", 1);
        var doubled = Enumerable.Range(0, 30_000).Aggregate((Expression)k, (sum, _) => sum + sum);
        var design = new Design(new(1 / (Tf.S + 1), k))
            .Require(Spec.MaxGain(Enumerable.Range(0, 1190).Aggregate(Tf.S, (sum, _) => sum + 1), 2));
        Assert.NotEqual(Digest(design), Digest(design.Minimize(doubled)));
        Assert.NotNull(ReleasedLayout.Of(DesignDescription.Of([design.Minimize(doubled)])));
    }

    private static string Digest(Design design) => DesignDescription.DigestOf(design);

    private static string Sample(string name) => Repository.PathOf("tests/Cases/format-1/csharp/" + name);

    private static bool Opens(Study study, string fingerprint)
    {
        using var folder = new TemporaryFolder();
        folder.Write("study.json", $$"""{"format":1,"fingerprint":"{{fingerprint}}"}""");
        try
        {
            ReleasedDesigns.Open(study, folder[""]);
            return true;
        }
        catch (InputException error) when (error.Cause.Contains("another design", StringComparison.Ordinal))
        {
            return false;
        }
    }
}
