using System.IO.Compression;
using System.Numerics;
using System.Text;

namespace ControlDesign.Tests.Measurements;

/// <summary>Writes MAT-files of level 5. A value is a function from its name to its bytes.</summary>
internal static class MatWriter
{
    public delegate byte[] Value(string name);

    public static Value Numbers(int rows, params double[] byColumns) =>
        name => Matrix(6, [rows, rows == 0 ? 0 : byColumns.Length / rows], name, Doubles(byColumns));

    public static Value Row(params double[] values) => Numbers(1, values);

    public static Value Complexes(int[] size, IEnumerable<Complex> values) =>
        name =>
            Matrix(6 | 0x800, size, name, Doubles(values.Select(value => value.Real)), Doubles(values.Select(value => value.Imaginary)));

    public static Value Text(string text) => name => Matrix(4, [1, text.Length], name, Element(4, Encoding.Unicode.GetBytes(text)));

    public static Value Cells(int rows, params Value[] items) => name =>
        Matrix(1, [rows, items.Length / rows], name, [.. items.Select(item => item(""))]);

    public static Value Structure(params (string Name, Value Value)[] fields) => name => Matrix(2, [1, 1], name,
    [
        Element(5, Words(32)),
        Element(1, Encoding.ASCII.GetBytes(string.Concat(fields.Select(field => field.Name.PadRight(32, '\0'))))),
        .. fields.Select(field => field.Value("")),
    ]);

    public static byte[] MatFile(params (string Name, Value Value)[] variables) =>
        [.. Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file".PadRight(124)), 0, 1, (byte)'I', (byte)'M', .. variables.SelectMany(one =>
            one.Value(one.Name))];

    public static Value Packed(Value value) => name =>
    {
        var packed = new MemoryStream();
        using (var stream = new ZLibStream(packed, CompressionLevel.Fastest, leaveOpen: true))
        {
            stream.Write(value(name));
        }

        return [.. Words(15, (int)packed.Length), .. packed.ToArray()];
    };

    /// <summary>A file with one model G: an object with a unit of time, and inside it another with the numbers.</summary>
    public static byte[] Model(string kind, string timeUnit, params (string Name, Value Value)[] data)
    {
        string[] names = [kind, kind + "data", "TimeUnit_", "Data_", .. data.Select(field => field.Name)];
        byte[] Block(int first, int count) =>
            Padded(Words([count, .. Enumerable.Range(first, count).SelectMany(i => new[] { i + 3, 1, i })]));
        byte[][] regions =
        [
            Padded(Encoding.ASCII.GetBytes(string.Concat(names.Select(name => name + '\0')))),
            Words(0, 0, 0, 0, 0, 1, 0, 0, 0, 2, 0, 0),
            [],
            Words(0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 1, 2, 2, 0, 0, 0, 2, 1),
            [.. Words(0, 0), .. Block(0, 2), .. Block(2, data.Length)],
            [], [], [],
        ];
        byte[] table = [.. Words([4, names.Length, .. regions.Select((_, i) => 40 + regions[..(i + 1)].Sum(region => region.Length))]),
            .. regions.SelectMany(region => region)];
        var cells = Cells(1, [Bytes(table), _ =>
            Words(14, 0), Text(timeUnit), Reference(2), .. data.Select(field => field.Value), Cells(1, Structure())]);
        return MatFile(("G", Opaque(kind, Reference(1))),
            ("", Bytes([0, 1, (byte)'I', (byte)'M', 0, 0, 0, 0, .. Structure(("MCOS", Opaque("FileWrapper__", cells)))("")])));
    }

    public static byte[] Words(params int[] words) => [.. words.SelectMany(BitConverter.GetBytes)];

    private static Value Bytes(byte[] bytes) => name => Matrix(9, [bytes.Length, 1], name, Element(2, bytes));

    private static Value Reference(int number) => name =>
        Matrix(13, [6, 1], name, Element(6, Words(unchecked((int)0xDD000000), 2, 1, 1, number, number)));

    private static Value Opaque(string kind, Value content) =>
        name => Element(14, [.. Element(6, Words(17, 0)), .. Name(name), .. Name("MCOS"), .. Name(kind), .. content("")]);

    private static byte[] Matrix(int flags, int[] size, string name, params byte[][] parts) =>
        Element(14, [.. Element(6, Words(flags, 0)), .. Element(5, Words(size)), .. Name(name), .. parts.SelectMany(part => part)]);

    private static byte[] Name(string name) => Element(1, Encoding.ASCII.GetBytes(name));

    private static byte[] Doubles(IEnumerable<double> values) => Element(9, [.. values.SelectMany(BitConverter.GetBytes)]);

    private static byte[] Element(int type, byte[] data) => [.. Words(type, data.Length), .. Padded(data)];

    private static byte[] Padded(byte[] data) => [.. data, .. new byte[-data.Length & 7]];
}
