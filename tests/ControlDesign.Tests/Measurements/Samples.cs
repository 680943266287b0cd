using System.Globalization;
using System.IO.Compression;
using System.Numerics;
using System.Text;
using static System.FormattableString;
using static ControlDesign.Tests.Measurements.MatWriter;

namespace ControlDesign.Tests.Measurements;

/// <summary>One plant, 40/(s(s² + 22s + 44)), in every format.</summary>
internal static class Samples
{
    public static readonly double[] Hertz = [0.1, 0.2, 0.5, 1];

    private static readonly double[] Radians = Array.ConvertAll(Hertz, hertz => hertz * Math.Tau);
    private static readonly (string, Value) Continuous = ("Ts", Row(0));
    private static readonly (string, Value)[] Matrices =
        [("a", Numbers(3, 0, 0, 0, 1, 0, -44, 0, 1, -22)), ("b", Numbers(3, 0, 0, 1)), ("c", Row(40, 0, 0)), ("d", Row(0))];

    /// <summary>Each file, and the trace to ask for.</summary>
    public static Dictionary<string, (byte[] Bytes, string? Trace)> All { get; } = new()
    {
        ["matrices"] = (MatFile([("t", Row(1, 2, 3)), .. Matrices.Select(one => (one.Item1.ToUpperInvariant(), one.Item2))]), null),
        ["packed polynomials"] = (MatFile(("num", Packed(Row(40))), ("den", Packed(Row(1, 22, 44, 0)))), null),
        ["structure"] = (MatFile(("rig", Structure(("model", Structure(Matrices))))), null),
        ["vectors"] = (MatFile(("f_Hz", Row(Hertz)), ("H", Complexes([4, 1], Radians.Select(At)))), null),
        ["tf"] = (Model("tf", "seconds", ("num", Cells(1, Row(0, 0, 0, 40))), ("den", Cells(1, Row(1, 22, 44, 0))), Continuous), null),
        ["tf in minutes"] =
            (Model("tf", "minutes", ("num", Cells(1, Row(40 * 216e3))), ("den", Cells(1, Row(1, 22 * 60, 44 * 3600, 0))), Continuous),
                null),
        ["ss"] = (Model("ss", "", [.. Matrices, Continuous]), null),
        ["frd with its delay apart"] = (Model(
            "frd", "", ("Frequency", Numbers(4, Radians)),
            ("Response", Complexes([1, 1, 4], Radians.Select(w => At(w) * Complex.Exp(new(0, 0.1 * w))))),
            ("Delay", Structure(("IO", Row(0.1)))), Continuous), null),
        ["matrices 7.3"] = (Saved("matrices-7.3.mat"), null),
        ["zpk 7.3"] = (Saved("zpk-7.3.mat"), null),
        ["Octave's tf"] = (Saved("octave-tf.mat"), null),
        ["Octave's text"] = (Ascii("""
            # Created by Octave 7.3.0
            # name: note
            # type: cell
            # rows: 1
            # columns: 1
            # name: <cell-element>
            # type: sq_string
            # elements: 1
            # length: 3
            rig

            # name: A
            # type: matrix
            # rows: 3
            # columns: 3
             0 1 0
             0 0 1
             0 -44 -22

            # name: B
            # type: sparse matrix
            # nnz: 1
            # rows: 3
            # columns: 1
            3 1 1

            # name: r
            # type: double_range
            # base, limit, increment
            40 0 -20

            # name: C
            # type: matrix
            # ndims: 2
             1 3
             40 0 0
            """), null),
        ["Touchstone"] =
            (Ascii("! two ports\n# kHz S RI R 50\n" + Rows((f, h) =>
                $"{f / 1000} 1 0 {h.Real} {h.Imaginary} 2 0 3 0 ! ok") + "0.0001 1 0.5 10 0.3\n"), "S21"),
        ["Touchstone 2"] =
            (Ascii("[Version] 2.0\n# Hz S DB\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n[Reference]\n50 75\n[Network Data]\n"
            + Rows((f, h) => $"{f} 1 0 2 0\n {20 * Math.Log10(h.Magnitude)} {double.RadiansToDegrees(h.Phase)} 3 0") + "[End]"), "s21"),
        ["Touchstone, three ports"] = (Ascii("# hz z ma r 50\n"
            + Rows((f, h) => $"{f} 1 0 1 0 1 0\n1 0 1 0 {h.Magnitude / 50} {double.RadiansToDegrees(h.Phase)}\n1 0 1 0 1 0")), "Z23"),
        ["SPICE text"] =
            (Ascii(RawHeader("Values") + Rows((f, h) =>
                $"{Array.IndexOf(Hertz, f)}\t{f},1e-310\n\t2,0\n\t{2 * h.Real},{2 * h.Imaginary}\n")), "V(out)/V(in)"),
        ["SPICE binary"] = ([.. Encoding.Unicode.GetBytes(RawHeader("Binary")),
            .. Hertz.SelectMany(f => new[] { f, 0, 1, 0, At(f * Math.Tau).Real, At(f * Math.Tau).Imaginary })
            .SelectMany(BitConverter.GetBytes)], "out"),
        ["SPICE print"] = (Ascii(Rows((f, _) => $"\f\nIndex   frequency       v(in)\n------\n{Array.IndexOf(Hertz, f)}\t{f}\t1,\t0")
            + "Index   frequency       v(out)\n" + Rows((f, h) => $"{Array.IndexOf(Hertz, f)}\t{f}\t{h.Real},\t{h.Imaginary}\t")),
            "v(out)"),
        ["workbook"] = (Workbook("<row r=\"9\"/>"), null),
        ["complex column"] =
            (Ascii("f (Hz),H\n" + Rows((f, h) => $"{f},{h.Real} {(h.Imaginary < 0 ? '-' : '+')} {Math.Abs(h.Imaginary)}i")), null),
    };

    public static Complex At(double frequency) => new Complex(0, frequency) is var s ? 40 / (s * (s * s + 22 * s + 44)) : 0;

    /// <summary>A sheet of notes, and one with the table and then some more rows.</summary>
    public static byte[] Workbook(string moreRows)
    {
        const string Main = "xmlns=\"http://schemas.openxmlformats.org/spreadsheetml/2006/main\"", Links =
            "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        static string Words(params string[] texts) =>
            $"<row r=\"1\">{string.Concat(texts.Select(text => $"<c t=\"str\"><v>{text}</v></c>"))}</row>";

        var rows = Rows((f, h) =>
            $"<row r=\"{2 + Array.IndexOf(Hertz, f)}\"><c><v>{f}</v></c><c><v>{h.Real}</v></c><c><v>{h.Imaginary}</v></c></row>");
        var bytes = new MemoryStream();
        using (var archive = new ZipArchive(bytes, ZipArchiveMode.Create, leaveOpen: true))
        {
            void Add(string name, string text)
            {
                using var stream = archive.CreateEntry(name).Open();
                stream.Write(Ascii(text));
            }

            Add("xl/workbook.xml", $"<workbook {Main} xmlns:r='{Links}'><sheets>"
                + "<sheet name='Notes' sheetId='1' r:id='a'/><sheet name='Run' sheetId='2' r:id='b'/></sheets></workbook>");
            Add("xl/_rels/workbook.xml.rels", "<Relationships xmlns=\"http://schemas.openxmlformats.org/package/2006/relationships\">"
                + "<Relationship Id='a' Target='worksheets/a.xml'/><Relationship Id='b' Target='worksheets/b.xml'/></Relationships>");
            Add("xl/worksheets/a.xml", $"<worksheet {Main}><sheetData>{Words("Rig 4")}</sheetData></worksheet>");
            Add("xl/worksheets/b.xml",
                $"<worksheet {Main}><sheetData>{Words("f (Hz)", "re", "im")}{rows}{moreRows}</sheetData></worksheet>");
        }

        return bytes.ToArray();
    }

    public static DataFile Load(byte[] bytes, TableOptions? options = null)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllBytes(folder["data"], bytes);
        return DataFile.Load(folder["data"], options);
    }

    public static string Rows(Func<double, Complex, FormattableString> row) =>
        string.Concat(Hertz.Select(hertz => row(hertz, At(hertz * Math.Tau)).ToString(CultureInfo.InvariantCulture) + "\n"));

    public static string RawHeader(string kind, int points = 4) =>
        Invariant($"Title: rig\nPlotname: AC Analysis\nFlags: complex\nNo. Variables: 3\nNo. Points: {points}\n")
        + $"Variables:\n\t0\tfrequency\tfrequency\n\t1\tV(in)\tvoltage\n\t2\tV(out)\tvoltage\n{kind}:\n";

    public static byte[] Ascii(string text) => Encoding.ASCII.GetBytes(text);

    private static byte[] Saved(string name) => File.ReadAllBytes(Repository.PathOf("tests/Cases/measurements/" + name));
}
