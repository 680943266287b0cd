using System.Text;
using System.Text.Unicode;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Files;

/// <summary>The one place where users' bytes become text.</summary>
internal static class TextFile
{
    private const int Megabyte = 1_000_000;

    /// <summary>Reads a file or a pipe, refusing one past the limit before it is in memory.</summary>
    public static SourceText Read(string path, int mostMegabytes) => Of(BytesOf(path, mostMegabytes), path);

    /// <summary>The first half of <see cref="Read(string, int)"/>, for a file that may not be text.</summary>
    public static byte[] BytesOf(string path, int mostMegabytes) => Placing(path, () =>
    {
        if (!File.Exists(path))
        {
            throw Directory.Exists(path) ? new InputException("this is a folder, not a file") : Missing(path);
        }

        // Sharing for writing lets the file stay open in a spreadsheet.
        using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
        return ReadBytes(stream, mostMegabytes);
    });

    /// <summary>The second half.</summary>
    public static SourceText Of(byte[] bytes, string path) => Placing(path, () => Decode(bytes, path));

    /// <summary>The same for a stream, which messages call by a name.</summary>
    public static SourceText Read(Stream stream, string name, int mostMegabytes) =>
        Placing(name, () => Decode(ReadBytes(stream, mostMegabytes), name));

    /// <summary>Takes text that is already in memory, under the same limit as a file.</summary>
    public static SourceText Adopt(string text, int mostMegabytes) =>
        text.Length <= mostMegabytes * Megabyte ? new(text, null) : throw TooLarge(mostMegabytes);

    private static T Placing<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InputException error)
        {
            throw error.At(path, null, null);
        }
        catch (Exception error) when (FileFault.Is(error))
        {
            throw FileFault.Of(error, path, "read");
        }
    }

    private static byte[] ReadBytes(Stream stream, int mostMegabytes)
    {
        var most = mostMegabytes * Megabyte;
        var known = stream.CanSeek ? stream.Length : 0;
        var bytes = known <= most ? new byte[known] : throw TooLarge(mostMegabytes);
        var length = stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);

        // A pipe has no length, and a file may have grown.
        while (length == bytes.Length && stream.ReadByte() is >= 0 and var next)
        {
            Array.Resize(ref bytes, length < most ? Math.Min(Math.Max(2 * length, 4096), most) : throw TooLarge(mostMegabytes));
            bytes[length++] = (byte)next;
            length += stream.ReadAtLeast(bytes.AsSpan(length), bytes.Length - length, throwOnEndOfStream: false);
        }

        return length == bytes.Length ? bytes : bytes[..length];
    }

    private static SourceText Decode(ReadOnlySpan<byte> bytes, string path)
    {
        var encoding = bytes switch
        {
            [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..] =>
                throw new InputException("this is a workbook or an archive, not text", "save it as CSV or plain text"),
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
            _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : WesternCodePage(),
        };

        // Instruments pad files with zeros, and DOS ended them with Ctrl-Z.
        var text = encoding.GetString(bytes).TrimEnd('\0', '\u001A');
        return text.Contains('\0')
            ? throw new InputException("this is not a text file")
            : new(text, path) { IsLegacy = encoding.IsSingleByte };
    }

    // Windows-1252 holds Latin-1. Apart, so that its assembly loads only when it is needed.
    private static Encoding WesternCodePage() => CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    private static InputException TooLarge(int mostMegabytes) => new(Invariant($"the file passes the limit of {mostMegabytes} MB"));

    private static InputException Missing(string path)
    {
        var folder = Path.GetDirectoryName(Path.GetFullPath(path));
        var neighbours = Directory.Exists(folder)
            ? Directory.EnumerateFiles(folder, "*", new EnumerationOptions()).Take(1000).Select(file => Path.GetFileName(file)).Order()
            : Enumerable.Empty<string>();
        var name = Path.GetFileName(path);
        return new("there is no such file", Sqp.Expressions.Spelling.Suggest(name, neighbours.Where(other => other != name)));
    }
}
