using System.Globalization;
using System.Numerics;
using Sqp;

namespace ControlDesign.Tests.Files;

/// <summary>Seeded generators. Set CONTROLDESIGN_FUZZ to a larger count of seeds for a longer run.</summary>
public class TableFuzzTests
{
    internal static readonly int Seeds = int.TryParse(Environment.GetEnvironmentVariable("CONTROLDESIGN_FUZZ"), out var count)
        ? count
        : 800;

    private static readonly string[] Junk =
        [",", ";", "\t", " ", "\n", "\r", "\"", "(", ")", "[", "-", ".", "e", "e999", "0", "9", "#",
            "°", "−", "dB", "NaN", "\ud83d", "Hz", "|", "'"];

    [Fact]
    public void EveryGeneratedLayoutReadsBackItsValues()
    {
        for (var seed = 0; seed < Seeds; seed++)
        {
            var (text, frequencies, values) = Generate(new(seed));
            MeasuredResponse? table = null;
            var error = Record.Exception(() => table = ResponseTable.Parse(text));
            Assert.True(
                table?.Values.Count == values.Length
                && values.Select((value, i) =>
                    (table.Values[i] / value - 1).Magnitude + Math.Abs(table.RadiansPerSecond[i] / frequencies[i] - 1)).Max() < 1e-6,
                $"seed {seed}: {error?.Message}\n{text}");
        }
    }

    [Fact]
    public void ADamagedTableIsReadOrRefusedWithAPlace()
    {
        var refused = 0;
        for (var seed = 0; seed < Seeds; seed++)
        {
            var random = new Random(seed);
            var text = Damage(Generate(random).Text, Junk, random);
            var error = Record.Exception(() => ResponseTable.Parse(text));
            Assert.True(error is null or InputException { Line: >= 1, Column: >= 1 }, $"seed {seed}: {error}\n{text}");
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, Seeds / 4, Seeds - 1);
    }

    internal static string Damage(string text, string[] junk, Random random)
    {
        for (var edits = random.Next(1, 4); edits > 0; edits--)
        {
            var at = random.Next(text.Length + 1);
            var cut = Math.Min(text.Length - at, random.Next(4) == 0 ? random.Next(30) : random.Next(2));
            text = text[..at] + (random.Next(3) == 0 ? "" : junk[random.Next(junk.Length)]) + text[(at + cut)..];
        }

        return text;
    }

    private static (string Text, double[] Frequencies, Complex[] Values) Generate(Random random)
    {
        T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];

        var (lowest, ratio) = (Math.Pow(10, random.NextDouble() * 6 - 2), 1.1 + random.NextDouble());
        double[] frequencies = [.. Enumerable.Range(0, random.Next(2, 12)).Select(i => lowest * Math.Pow(ratio, i))];
        Complex[] values = [.. frequencies.Select(
            _ => Complex.FromPolarCoordinates(Math.Pow(10, random.NextDouble() * 6 - 3), random.NextDouble() * 6 - 3))];
        var (unit, scale) = Pick(("Hz", Math.Tau), ("kHz", Math.Tau * 1e3), ("rad/s", 1.0), ("MHz", Math.Tau * 1e6));
        var style = Pick("{0} ({1})", "{0}[{1}]", "{0}_{1}", "{0}/{1}");
        string Heading(string name, string of) => string.Format(CultureInfo.InvariantCulture, style, name, of);

        List<(string Heading, Func<int, double> Value)> columns =
            [(Heading(Pick("Frequency", "freq", "f"), unit), i => frequencies[i] / scale)];
        columns.AddRange(
            random.Next(3) == 0 ? [(Pick("re", "Real"), i => values[i].Real), (Pick("im", "Imaginary"), i => values[i].Imaginary)] :
        [
            random.Next(2) == 0
                ? (Heading(Pick("Gain", "Magnitude"), "dB"), i => 20 * Math.Log10(values[i].Magnitude))
                : (Heading("Magnitude", "linear"), i => values[i].Magnitude),
            random.Next(2) == 0
                ? (Heading("Phase", Pick("deg", "°")), i => values[i].Phase * 180 / Math.PI)
                : (Heading("Phase", "rad"), i => values[i].Phase),
        ]);
        columns.AddRange(Pick<(string, Func<int, double>)[]>([], [("Index", i => i + 1)], [(Heading("Amplitude", "Vpp"), _ => 0.2)]));
        columns = [.. columns.OrderBy(_ => random.Next())];

        var (separator, culture) = Pick(
            (",", "en-US"), (", ", "en-US"), (";", "de-DE"), (";", "fr-FR"), ("\t", "en-US"), ("\t", "de-DE"), ("  ", "sv-SE"));
        var (format, quote) = (Pick("G12", "E11", "F16"), Pick("", "", "\""));
        string Line(IEnumerable<string> cells) => string.Join(separator, cells.Select(cell => quote + cell + quote));

        var rows = frequencies.Select(
            (_, i) => Line(columns.Select(column => column.Value(i).ToString(format, CultureInfo.GetCultureInfo(culture)))));
        string[] lines =
        [
            .. Pick<string[]>([], ["Model,X1", "Start Frequency,10Hz", ""], ["# exported 2024-01-02 10:00:00"]),
            Pick("", "", "# ") + Line(columns.Select(column => column.Heading)),
            .. random.Next(2) == 0 ? rows : rows.Reverse(),
            .. Pick<string[]>([], [""], ["", "END"]),
        ];
        return (string.Join(Pick("\n", "\r\n"), lines), frequencies, values);
    }
}
