using System.Numerics;
using Sqp;

namespace ControlDesign.Tests.Files;

public class ResponseTableTests
{
    // Each layout below holds these three rows.
    private static readonly (double Hertz, double Decibels, double Degrees)[] Rows = [(10, 20, -90), (100, 0, -135), (1000, -40, -180)];

    public static TheoryData<string, string> Layouts => new()
    {
        { "plain", "Frequency (Hz),Magnitude (dB),Phase (deg)\n10,20,-90\n100,0,-135\n1000,-40,-180\n" },
        { "falling", "f/Hz,gain/dB,phase/°\n1000,-40,-180\n100,0,-135\n10,20,-90" },
        { "wrapped", "Freq [Hz],Mag [dB],Phase [deg]\n10,20,270\n100,0,225\n1000,-40,180" },
        { "any order", "phase_deg,freq_hz,mag_db\n-90,10,20\n-135,100,0\n-180,1000,-40" },
        { "a word before the unit", "Peak Hz,dB,deg\n10,20,-90\n100,0,-135\n1000,-40,-180" },
        { "a prefix apart", "f (k Hz),dB,deg\n0.01,20,-90\n0.1,0,-135\n1,-40,-180" },
        { "camel case", "FreqkHz,MagdB,PhaseDeg\n0.01,20,-90\n0.1,0,-135\n1,-40,-180" },
        { "linear and radians", "f (Hz)\tGain (V/V)\tPhase (rad)\n10\t10\t-1.570796327\n100\t1\t-2.35619449\n1000\t0.01\t-3.141592653" },
        { "commented heading", "# bench 4\n# freq(Hz) mag(dB) phase(deg)\n  10   20  -90\n 100    0 -135\n1000  -40 -180\n" },
        { "spaced heading", "Frequency (Hz) Gain (dB) Phase (deg)\n10 20 -90\n100 0 -135\n1000 -40 -180\n" },
        { "heading with its own separator", "% f_Hz, gain_dB, phase_deg\n10 20 -90\n100 0 -135\n1000 -40 -180\n" },
        { "row of units", "Frequency,Gain,Phase\nHz,dB,deg\n10,20,-90\n100,0,-135\n1000,-40,-180" },
        { "units in cells", "Frequency,Gain,Phase\n10 Hz,20dB,-90°\n100 Hz,0dB,-135°\n1 kHz,-40dB,-180°" },
        { "decimal commas", "sep=;\nFrequenz (Hz);Betrag (dB);Phase (°)\n10,0;20,0;-90,0\n100,0;0,0;-135,0\n1.000,0;-40,0;-180,0" },
        { "quoted, grouped",
            "\"f, Hz\",\"G, dB\",\"Phase, deg\"\n\"10.0\",\"20\",\"−90\"\n\"100.0\",\"0\",\"−135\"\n\"1,000.0\",\"−40\",\"−180\"" },
        { "numeric preamble",
            "Range,1,2,3\nLimits,4,5,6\n\nf (Hz),gain (dB),phase (deg)\n10,20,-90\n100,0,-135\n1000,-40,-180\nEnd of data" },
        { "index and drive", "#,f (Hz),Amplitude (Vpp),Gain (dB),Phase (°)\n1,10,0.2,20,-90\n2,100,0.2,0,-135\n3,1000,0.1,-40,-180" },
        { "spreadsheet margins",
            ",,,,\n,Run 4,,,\n,f (Hz),gain (dB),phase (deg),note\n,10,20,-90,\n,,,,\n,100,0,-135,ok\n,1000,-40,-180,\n" },
        { "time stamps", "time,f (Hz),gain (dB),phase (deg)\n12:00:01,10,20,-90\n12:00:02,100,0,-135\n12:00:03,1000,-40,-180" },
        { "zero and repeats", "f (Hz),gain (dB),phase (deg)\n0,inf,nan\n10,20,-90\n100,0,-135\n100,0,-135\n1000,-40,-180" },
        { "old line ends", "f (Hz),gain (dB),phase (deg)\r10,20,-90\r100,0,-135\r1000,-40,-180\r" },
        { "LTspice cartesian",
            "Freq.\tV(out)\n1.0e+01\t0.0e+00,-1.0e+01\n1.0e+02\t-7.07106781e-01,-7.07106781e-01\n1.0e+03\t-1.0e-02,-1.0e-15" },
    };

    public static TheoryData<string, int, int, string> Mistakes => new()
    {
        { "Frequency,Gain (dB),Phase (deg)\n1,2,3\n2,3,4", 1, 1, "frequency_unit" },
        { "f (mhz),Gain (dB),Phase (deg)\n1,2,3\n2,3,4", 1, 1, "frequency_unit" },
        { "f (1e3 Hz),Gain (dB),Phase (deg)\n1,2,3\n2,3,4", 1, 1, "frequency_unit" },
        { "Frequency (rad),Gain (dB),Phase (deg)\n1,2,3\n2,3,4", 1, 1, "frequency_unit" },
        { "log10 f,Gain (dB),Phase (deg)\n1,2,3\n2,3,4", 1, 1, "frequency_unit" },
        { "f (Hz),Magnitude,Phase (deg)\n1,2,3\n2,3,4", 1, 8, "magnitude_unit" },
        { "f (Hz),Gain (dB),Phase\n1,2,3\n2,3,4", 1, 18, "phase_unit" },
        { "1,2,3\n2,3,4", 1, 1, "frequency_unit, magnitude_unit and phase_unit" },
        { "f (Hz),A (dB),A (deg),B (dB),B (deg)\n1,2,3,4,5\n2,3,4,5,6", 1, 23, "set trace" },
        { "f (Hz),gain (dB),phase (deg),re,im\n1,0,0,1,0\n2,0,0,2,0", 1, 30, "set trace" },
        { "f (Hz),gain (dB),phase (deg)\n1,0,0\n2,0,0\n1,5,0\n2,5,0", 4, 1, "set sweep" },
        { "f (Hz),gain (dB),phase (deg)\n1,0,0\n1,5,0\n2,5,0", 3, 1, "comes twice" },
        { "f (Hz)\tgain (dB)\tphase (deg)\n1,500\t2\t3\n2,500\t3\t4", 2, 1, "decimal_mark" },
        { "f (Hz);gain (dB);phase (deg)\n1,5;2;3\n2.5;3;4", 3, 1, "one decimal mark" },
        { "f (Hz),gain (dB),phase (deg)\n1,5,2,5,3,5\n2,5,3,5,4,5", 1, 1, "decimal comma" },
        { "f (Hz),gain (dB),phase (deg)\n1,NaN,0\n2,0,0\n3,0,0", 2, 3, "not a number" },
        { "f (Hz),gain (dB),phase (deg)\n1,0,0\n2,,0\n3,0,0", 3, 3, "no value" },
        { "f (Hz),gain (dB),phase (deg)\n1,0,0\n2,0,0\n3,0", 4, 1, "2 cells" },
        { "f (Hz),gain (dB),phase (deg)\n1,0,0\noverload\n3,0,0", 3, 1, "between rows" },
        { "f (Hz),gain (dB),phase (deg)\n1,0,0\n2k,0,0", 3, 1, "no known unit" },
        { "f (Hz),gain (dB),phase (deg)\n-1,0,0\n2,0,0", 2, 1, "positive frequency" },
        { "f (Hz),gain (linear),phase (deg)\n1,-3,0\n2,1,0", 2, 3, "negative magnitude" },
        { "f (Hz),re,im\n1,0,0\n2,1,0", 2, 3, "zero" },
        { "f (Hz),gain (dB),phase (deg)\n1,0,0", 2, 1, "two frequencies" },
        { "f (Hz),gain (dB)\n1,0\n2,0", 2, 1, "magnitude and phase" },
        { "f (Hz),gain (dB),phase (deg)\nabout 1,0,0\n2,0,0\n3,0,0", 2, 1, "not a number" },
        { " \n", 1, 1, "empty" },
    };

    [Theory]
    [MemberData(nameof(Layouts))]
    public void ReadsEveryLayoutAlike(string layout, string text) => AssertRows(ResponseTable.Parse(text), layout);

    [Theory]
    [MemberData(nameof(Mistakes))]
    public void RefusesWhatItWouldHaveToGuess(string text, int line, int column, string advice)
    {
        var error = Assert.Throws<InputException>(() => ResponseTable.Parse(text));
        Assert.Contains(advice, error.Message);
        Assert.Equal((line, column), (error.Line, error.Column));
    }

    [Theory]
    [InlineData("bode100.csv")]
    [InlineData("keysight.csv")]
    [InlineData("ltspice.txt")]
    [InlineData("real-imaginary.csv")]
    [InlineData("siglent.csv")]
    public void InstrumentFilesHoldTheSameLoop(string name)
    {
        var plain = ResponseTable.Load(Repository.PathOf("tests/Cases/analyses/table-plain.csv"));
        var table = ResponseTable.Load(Repository.PathOf("tests/Cases/analyses/table-" + name));
        Assert.Equal(121, table.Values.Count);
        Assert.All(table.RadiansPerSecond.Zip(plain.RadiansPerSecond), pair => Assert.Equal(1, pair.First / pair.Second, 1e-5));
        Assert.All(table.LogValues.Zip(plain.LogValues), pair => Assert.Equal(0, (pair.First - pair.Second).Magnitude, 1e-5));
    }

    [Fact]
    public void OptionsSettleUnitsColumnsTracesAndSweeps()
    {
        var units = new TableOptions
        {
            FrequencyUnit = Frequency.FromHertz(10),
            MagnitudeUnit = MagnitudeUnit.Decibels,
            PhaseUnit = PhaseUnit.Degrees,
        };
        AssertRows(ResponseTable.Parse("1 20 -90\n10 0 -135\n100 -40 -180", units));
        AssertRows(ResponseTable.Parse(
            "a,b,c,d\n7,-90,20,1\n7,-135,0,10\n7,-180,-40,100",
            units with { FrequencyColumn = "d", MagnitudeColumn = "3", PhaseColumn = "b" }));

        const string Two = "f (Hz),CH10 (dB),CH10 (deg),CH1 (dB),CH1 (deg)\n10,1,1,20,-90\n100,1,1,0,-135\n1000,1,1,-40,-180";
        AssertRows(ResponseTable.Parse(Two, new() { Trace = "ch1" }));
        AssertRows(ResponseTable.Parse(Two, new() { Trace = "2" }));

        const string Stepped = "Freq.\tV(o)\nStep Information: R=1K  (Run: 1/2)\n10\t(1dB,0°)\n100\t(1dB,0°)\n"
            + "Step Information: R=2K  (Run: 2/2)\n10\t(20dB,-90°)\n100\t(0dB,-135°)\n1000\t(-40dB,-180°)";
        AssertRows(ResponseTable.Parse(Stepped, new() { Sweep = 2 }));
        Assert.Contains("no sweep 3", Assert.Throws<InputException>(() => ResponseTable.Parse(Stepped, new() { Sweep = 3 })).Message);
        AssertRows(ResponseTable.Parse("f (Hz)\tdB\tdeg\n10\t20\t-90\n100\t0\t-135\n1,000\t-40\t-180", new() { DecimalMark = '.' }));
    }

    [Fact]
    public void AnOffsetCorrectsAPhaseThatReadsHalfATurnHigh() =>
        AssertRows(
            ResponseTable.Parse("f (Hz),gain (dB),phase (deg)\n10,20,90\n100,0,45\n1000,-40,0", new() { PhaseOffsetDegrees = -180 }));

    [Theory]
    [InlineData("-10 -100 -400 -900", "-10 -100 -400 -900")]
    [InlineData("-300 -340 -20 -60 -150 -380 -700", "-300 -340 -380 -420 -510 -740 -1060")]
    [InlineData("-100 -170 120 30", "-100 -170 -240 -330")]
    public void APhaseThatTheInstrumentUnwrappedKeepsItsLargeSteps(string written, string expected)
    {
        var table = ResponseTable.Parse(
            "f (Hz),dB,deg\n" + string.Join('\n', written.Split(' ').Select((phase, i) => $"{i + 1},0,{phase}")));
        Assert.Equal(expected, string.Join(' ', table.LogValues.Select(value => Math.Round(value.Imaginary * 180 / Math.PI))));
    }

    private static void AssertRows(MeasuredResponse table, string layout = "")
    {
        Assert.Equal(Rows.Length, table.Values.Count);
        foreach (var (i, (hertz, decibels, degrees)) in Rows.Index())
        {
            var expected = new Complex(decibels / 20 * Math.Log(10), degrees * Math.PI / 180);
            Assert.Equal(hertz * Math.Tau, table.RadiansPerSecond[i], 1e-9);
            Assert.True((table.LogValues[i] - expected).Magnitude < 1e-8, $"{layout}: row {i + 1} is {table.Values[i]}");
        }
    }
}
