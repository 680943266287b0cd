using System.Numerics;
using ControlDesign.Tests.Files;
using Sqp;

namespace ControlDesign.Tests.Measurements;

/// <summary>Tables that are easily taken for something else give the clean result, or a message that names the cause.</summary>
public class MisreadTests
{
    private const string Heading = "f (Hz),gain (dB),phase (deg)\n", Rows = "10,20,-90\n100,0,-180\n1000,-40,-270\n";

    private static readonly string[] Tests =
    [
        "Time (min),Input,Output\n0,1,5\n0.5,1,5\n0.5,3,5\n1.5,3,6.5",
        "t;u;h\n0;1;5\n30;1;5\n30;3;5\n90;3;6,5",
        "Clock,SP,PV,Output (%)\n23:59:45,9,5,1\n00:00:15,9,5,1\n00:00:15,9,5,3\n00:01:15,9,6.5,3",
        "Date,Time,u,y\n1/2/24,11:59:00 AM,1,5\n1/2/24,11:59:30 AM,,5\n1/2/24,11:59:30 AM,3,5\n1/2/24,12:00:30 PM,3,6.5",
        "Timestamp\tu\ty\n02/01/2024 00:01:00\t3\t6.5\n02/01/2024 00:00:00\t3\t5\n02/01/2024 00:00:00\t1\t5\n01/01/2024 23:59:30\t1\t5",
        "Timestamp,u,y\n01/01/2024 23:59:30,1,5\n01/02/2024 00:00:00,1,5\n01/02/2024 00:00:00,3,5\n01/02/2024 00:01:00,3,6.5",
        "time,u,y\n2024-03-31T01:59:30+01:00,1,5\n2024-03-31T03:00:00+02:00,1,5\n2024-03-31T01:00:00Z,3,5\n2024-03-31T01:01:00.0Z,3,6.5",
        "Time,Input frequency (Hz),Output\ns,Hz,bar\n0,1,5\n30,1,5\n30,3,5\n90,3,6.5",
    ];

    public static TheoryData<string, string?> Clean => new()
    {
        { "log10 f (Hz),gain (dB),phase (deg)\n1,20,-90\n2,0,-180\n3,-40,-270", null },
        { "log(f/kHz),log10 gain (V/V),phase (deg)\n-2,1,-90\n-1,0,-180\n0,-2,-270", null },
        { "Frequency (Hz; log sweep),gain (dB),phase (deg)\n" + Rows, null },
        { "Frequency (kHz; log sweep),gain (dB),phase (deg)\n0.01,20,-90\n0.1,0,-180\n1,-40,-270", null },
        { Heading + "5,9.91E+37,0\n" + Rows, "no reading" },
        { Heading + Rows + "2000,-754.8,12", "no reading" },
        { "f (Hz),CH1 (Vpp),gain (dB),phase (deg)\n5,9.9e37,0,3\n10,1,20,-90\n100,1,0,-180\n1000,1,-40,-270", "no reading" },
        { "f (Hz),CH1 gain (dB),CH2 gain (dB),CH2 phase (deg)\n10,0,20,-90\n100,0,0,-180\n1000,0,-40,-270",
            "to divide it by 'CH1 gain (dB)'" },
        { "f (Hz),gain (dB),phase margin (deg),phase (deg)\n10,20,90,-90\n100,0,0,-180\n1000,-40,-90,-270", null },
        { "f (Hz),gain (dB),phase lag (deg)\n10,20,90\n100,0,180\n1000,-40,270", "sign changed" },
        { "f (Hz),Vout (V),Vin (mV),phase (deg)\n10,2,200,-90\n100,0.2,200,-180\n1000,0.004,400,-270", null },
        { "f (Hz),Input (Vpp),Output (Vpk),phase (deg)\n10,2,10,-90\n100,2,1,-180\n1000,2,10 mV,-270", null },
        { "f (Hz),Input (dBV),Output (dBV),phase (deg)\n10,-6,14,-90\n100,-6,-6,-180\n1000,-6,-46,-270", null },
        { "w (Hz);H\n10;0-10i\n100;-1\n1000;0+j0,01", null },
        { "# f (Hz), H\n(1e+01+0j), (0-1e+01j)\n(1e+02+0j), (-1+0j)\n(1e+03+0j), 1e-02j", null },
        { "# [Freq(Hz) Trace 0(dB) Trace 1(deg) ]\n10 20 -90\n100 0 -180\n1000 -40 -270", null },
        { "[f_Hz, gain_dB, phase_deg]\n" + Rows, null },
        { "##### run 2\n" + Heading + "#NB! cold\n" + Rows, null },
    };

    public static TheoryData<string, string> Refused => new()
    {
        { "f (Hz),Attenuation (dB),phase (deg)\n" + Rows, "magnitude_unit = \"attenuation\"" },
        { "f (Hz),gain (dB),Phase Margin (deg)\n" + Rows, "phase_offset = -180" },
        { "f (Hz),CH1 gain (dB),CH2 phase (deg)\n" + Rows, "different channels" },
        { Heading + "#N/A,3,4\n" + Rows, "'#N/A' under 'f (Hz)' is a spreadsheet's error" },
        { Heading + "#REF!,#REF!,#REF!\n" + Rows, "spreadsheet's error" },
        { Heading + Rows + "#WERT!,#WERT!,#WERT!", "spreadsheet's error" },
        { Heading + Rows + "######,3,4", "spreadsheet's error" },
        { "f (Hz),Vin (Vrms),Vout (V),phase (deg)\n1,1,1,0\n2,1,1,0", "same unit" },
        { "f (Hz),CH1 (V),CH2 (V),phase (deg)\n1,1,1,0\n2,1,1,0", "input_column and output_column" },
        { "#Offset: 0 V\n1,2,3\n2,3,4", "among column 1, column 2" },
        { "Time,u,y\n10:00,1,5\n10:01,2,5", "hours and minutes, or minutes and seconds" },
        { "Time,u,y\n0,1,5\n2,2,5\n1,2,6\n3,2,6", "time goes back" },
        { "Time,u,y\n0,1,5\n2,2,#NUM!\n3,2,6", "spreadsheet's error" },
        { "Time;a;b\n0;1.5;5,1\n1;1.5;5,2\n2;1.5;5,3\n3;2.5;5,4\n4;2.5;5,5", "one decimal mark" },
        { "Time,a,b\n0,1,5\n2,2.5,4\n3,2,6", "set input_column and output_column" },
    };

    public static TheoryData<string> Recorded => [.. Tests];

    [Theory]
    [MemberData(nameof(Clean))]
    public void GivesTheCleanResult(string text, string? warning)
    {
        var table = ResponseTable.Parse(text);
        AssertRows(table);
        Assert.Equal(warning is null ? 0 : 1, table.Warnings.Count);
        Assert.All(table.Warnings, said => Assert.Contains(said, new Design(new(Plant.FromData(table), 1e-3)).Check().Warnings));
        Assert.All(table.Warnings, said => Assert.Contains(warning!, said));
    }

    [Theory]
    [MemberData(nameof(Refused))]
    public void NamesTheCause(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => DataFile.Parse(text)).Message);

    [Fact]
    public void KeysSettleWhatHeadingsLeaveOpen()
    {
        const string Crossed = "f (Hz),CH1 (dB),CH2 (dB),CH2 (deg),CH1 (deg)\n10,20,1,2,-90\n100,0,1,2,-180\n1000,-40,1,2,-270";
        AssertRows(ResponseTable.Parse(Crossed, new() { Trace = "1" }));
        AssertRows(ResponseTable.Parse(Crossed, new() { MagnitudeColumn = "2" }));
        AssertRows(ResponseTable.Parse(
            "f (Hz),Attenuation (dB),Phase Margin (deg)\n10,-20,90\n100,0,0\n1000,40,-90",
            new() { MagnitudeUnit = MagnitudeUnit.Attenuation, PhaseOffsetDegrees = -180 }));
        AssertRows(ResponseTable.Parse(
            "f (Hz),CH1 (dB),CH2 (dB),CH2 (deg)\n10,-6,14,-90\n100,-6,-6,-180\n1000,-6,-46,-270",
            new() { InputColumn = "CH1", OutputColumn = "3" }));
        AssertRows(ResponseTable.Parse(
            Heading + "1,NaN,0\n" + Rows + "2000,3,3", new() { Range = new(Frequency.FromHertz(10), Frequency.FromHertz(1000)) }));
    }

    [Fact]
    public void ATableThatEndsWithTheGainAboveOneSaysSo()
    {
        var result = new Design(new(Plant.FromData(ResponseTable.Parse(Heading + Rows)), 1000)).Check();
        Assert.Equal((false, SemiInfinite.Evidence.Undecided), (result.Analysis[0].Stable, result.Analysis[0].StabilityEvidence));
        Assert.Contains("not yet below 1", result.Message);
    }

    [Theory]
    [MemberData(nameof(Recorded))]
    public void EveryWayToWriteTimeGivesTheSameTest(string text)
    {
        var test = DataFile.Parse(text).Test!;
        Assert.Equal([(0, 1, 5), (30, 1, 5), (30, 3, 5), (90, 3, 6.5)], test.Seconds.Zip(test.Inputs, test.Outputs));
    }

    [Fact]
    public void ADamagedTableOfAnyKindIsReadOrRefused()
    {
        string[] texts = [.. Tests, .. Clean.Select(row => (string)row[0])];
        string[] junk =
            [",", ";", " ", "\n", ":", "/", "-", "+", "i", "(", ")", "[", "]", "#", "!", "9.9e37", "e999", "PM", "0", "99", "log", "V("];
        for (var seed = 0; seed < 4 * TableFuzzTests.Seeds; seed++)
        {
            var text = TableFuzzTests.Damage(texts[seed % texts.Length], junk, new(seed));
            Assert.True(Record.Exception(() => DataFile.Parse(text)) is var error
                && error is null or InputException, $"seed {seed}: {error}\n{text}");
        }
    }

    private static void AssertRows(MeasuredResponse table)
    {
        Assert.Equal([10, 100, 1000], table.RadiansPerSecond.Select(frequency => Math.Round(frequency / Math.Tau, 9)));
        Assert.All<Complex>([new(0, -10), -1, new(0, 0.01)], (value, i) => Assert.Equal(0, (table.Values[i] / value - 1).Magnitude, 1e-9));
    }
}
