using System.Numerics;
using System.Text;
using ControlDesign.Files;
using ControlDesign.Tests.Files;
using Sqp;
using static ControlDesign.Tests.Measurements.MatWriter;

namespace ControlDesign.Tests.Measurements;

public class FormatTests
{
    public static TheoryData<string> Formats => [.. Samples.All.Keys];

    // The workbook's parser is a library.
    public static TheoryData<string> OwnFormats => [.. Samples.All.Keys.Where(name => name != "workbook")];

    [Theory]
    [MemberData(nameof(Formats))]
    public void EveryFormatHoldsTheSamePlant(string format) =>
        AssertResponse(Samples.Load(Samples.All[format].Bytes, new() { Trace = Samples.All[format].Trace }).ToPlant(), Samples.At);

    [Theory]
    [MemberData(nameof(OwnFormats))]
    public void ADamagedFileIsReadOrRefused(string format)
    {
        var ((whole, trace), refused) = (Samples.All[format], 0);
        var isBinary = whole.Contains((byte)0) || format == "SPICE text";
        for (var seed = 0; seed < TableFuzzTests.Seeds / 5; seed++)
        {
            var (random, kept) = (new Random(seed), whole[0] == 'M' ? 128 : 0);
            var bytes = whole[..(seed % 8 == 0 ? random.Next(kept + 1, whole.Length) : whole.Length)];
            for (var edits = random.Next(1, 4); edits > 0; edits--)
            {
                bytes[random.Next(kept, bytes.Length)] = random.Next(2) == 0
                    ? (byte)random.Next(256)
                    : "\0\u0001\u0002\u000E\u007F09-e \n#"u8[random.Next(12)];
            }

            var error = Record.Exception(() => isBinary
                ? DataFormats.Read(bytes, new() { Trace = trace })
                : DataFile.Parse(Encoding.Latin1.GetString(bytes), new() { Trace = trace }));
            Assert.True(error is null or InputException, $"seed {seed}: {error}");
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, TableFuzzTests.Seeds / 100, TableFuzzTests.Seeds / 5);
    }

    [Fact]
    public void AModelKeepsItsDelays()
    {
        static Complex Lag(double w, double delay) => Complex.Exp(new(0, -delay * w)) / new Complex(2, w);
        static (string, Value) Delays(Value input, Value inner) =>
            ("Delay", Structure(("Input", input), ("Output", Row(0.25)), ("Internal", inner)));
        static Plant StateSpace(params (string, Value)[] parts) =>
            Samples.Load(Model("ss", "", [("a", Row(-2)), ("Ts", Row(0)), .. parts])).ToPlant();

        AssertResponse(StateSpace(("b", Row(1)), ("c", Row(1)), Delays(Row(0.5), Numbers(0))), w => Lag(w, 0.75));
        AssertResponse(StateSpace(("b", Row(3, 1)), ("c", Row(1)), Delays(Row(0.5, 1), Numbers(0))), w => Lag(w, 1.25), column: 1);
        AssertResponse(StateSpace(("b", Row(0, 1)), ("c", Numbers(2, 1, 0)), ("d", Numbers(2, 0, 1, 0, 0)), Delays(Row(0), Row(2))), w =>
            Lag(w, 2.25));
        AssertResponse(
            Samples.Load(Model("zpk", "", ("z", Cells(1, Numbers(0))), ("p", Cells(1, Complexes([2, 1], [new(-1, 2), new(-1, -2)]))),
                ("k", Row(5)), ("Ts", Row(0)), Delays(Row(1), Numbers(0)))).ToPlant(),
            w => 5 * Complex.Exp(new(0, -1.25 * w)) / new Complex(5 - w * w, 2 * w));
    }

    [Fact]
    public void ADiscreteModelKeepsItsSampleTimeAndInsistsOnIt()
    {
        static Complex Expected(double w) => Complex.Exp(new(0, -0.3 * w)) / (Complex.Exp(new(0, 0.1 * w)) - 0.5);
        (string, Value)[] timing = [("Ts", Row(0.1)), ("Delay", Structure(("Input", Row(3))))];
        var radians = Array.ConvertAll(Samples.Hertz, hertz => hertz * Math.Tau);
        byte[][] files =
        [
            Model("tf", "", [("num", Cells(1, Row(0, 1))), ("den", Cells(1, Row(1, -0.5))), .. timing]),
            Model("ss", "", [("a", Row(0.5)), ("b", Row(1)), ("c", Row(1)), .. timing]),
            Model("frd", "", ("Frequency", Row(radians)), ("Response", Complexes([1, 1, 4], radians.Select(Expected))), timing[0]),
        ];
        foreach (var plant in files.Select(bytes => Samples.Load(bytes).ToPlant()))
        {
            AssertResponse(plant, Expected, sampleTime: 0.1);
            Assert.All([null, 0.2], (double? other) =>
                Assert.Contains("write sample_time = 0.1", Assert.Throws<InputException>(() => new FeedbackLoop(plant, 1, null, other))
                    .Message));
        }
    }

    [Fact]
    public void AChoiceIsNeverGuessed()
    {
        var two = MatFile(
            ("one", Structure(("num", Row(1)), ("den", Row(1, 1)))), ("two", Structure(("num", Row(40)), ("den", Row(1, 22, 44, 0)))));
        Refused("set variable to one of 'one.num', 'two.num'", two);
        AssertResponse(Samples.Load(two, new() { Variable = "two" }).ToPlant(), Samples.At);
        AssertResponse(Samples.Load(two, new() { Variable = "two.num" }).ToPlant(), Samples.At);
        Refused("'S11', 'S21', 'S12', 'S22'", Samples.All["Touchstone"].Bytes);
        Refused("'V(in)', 'V(out)'", Samples.All["SPICE binary"].Bytes);
        Refused("on sheet 'Notes'", Samples.All["workbook"].Bytes, new() { Sheet = "1" });
        Refused("belongs to a workbook", two, new() { Sheet = "1" });

        var beside = MatFile(("num", Row(1)), ("den", Row(1, -0.5)), ("Ts", Row(0.1)));
        Assert.Contains("set domain", Assert.Single(Samples.Load(beside).ToPlant().Warnings));
        Assert.Equal(0.1, Samples.Load(beside, new() { IsDiscrete = true }).SampleTime);
    }

    [Fact]
    public void AWorkbookRowOfErrorsIsNotDropped() =>
        Refused(":6:1: on sheet 'Run', '#DIV/0!'",
            Samples.Workbook($"<row r=\"6\">{string.Concat(Enumerable.Repeat("<c t=\"e\"><v>#DIV/0!</v></c>", 3))}</row>"));

    [Fact]
    public void LimitsAreMetBeforeAnythingIsAllocated()
    {
        var book = Samples.Workbook("");
        Words(2_000_000_000).CopyTo(book, book.AsSpan().IndexOf("PK\u0001\u0002"u8) + 24);
        var before = GC.GetAllocatedBytesForCurrentThread();

        Refused("limit of 200 MB", MatFile(("A", Packed(_ => Words(14, 1_000_000_000)))));
        Refused("cannot be unpacked", MatFile(("A", Packed(_ => Words(14, 150_000_000)))));
        Refused("limit of 1,000,000 rows", Samples.Ascii(Samples.RawHeader("Binary", 2_000_000_000)));
        Refused("ends before", Samples.Ascii(Samples.RawHeader("Values", 1_000_000)));
        Refused("ends before", Samples.Ascii("# name: A\n# type: matrix\n# rows: 50000\n# columns: 50000\n 1"));
        Refused("nesting 200", Samples.Ascii(string.Concat(Enumerable.Repeat("# name: c\n# type: cell\n# rows: 1\n# columns: 1\n", 300))));
        Refused("limit of 200 MB", book);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 5_000_000);
    }

    [Fact]
    public void AStudyKnowsWhenItsModelFileChanges()
    {
        using var folder = new TemporaryFolder();
        var path =
            folder.Write("study.toml", "[plant]\ndata = \"g.mat\"\n[controller]\ntf = \"k*a\"\n[parameters]\nk = 1\n[study]\na = [1]");
        StudyResult Run(double pole)
        {
            File.WriteAllBytes(folder["g.mat"], MatFile(("num", Row(1)), ("den", Row(1, pole))));
            return DesignFile.Load(path).Study!.Run(new() { Folder = folder["out"] });
        }

        Assert.True(Run(1).IsComplete && Run(1).IsComplete);
        Assert.Throws<InputException>(() => Run(2));
    }

    private static void Refused(string reason, byte[] bytes, TableOptions? options = null) =>
        Assert.Contains(reason, Assert.Throws<InputException>(() => Samples.Load(bytes, options)).Message);

    private static void AssertResponse(Plant plant, Func<double, Complex> expected, int column = 0, double? sampleTime = null)
    {
        var values = plant.FrequencyResponse(Samples.Hertz.Select(Frequency.FromHertz), sampleTime);
        Assert.All(Samples.Hertz, (hertz, i) => Assert.Equal(0, (values[i][0, column] / expected(hertz * Math.Tau) - 1).Magnitude, 1e-9));
    }
}
