using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;

namespace ControlDesign.Files;

/// <summary>Reads a MAT-file of level 5, which is what MATLAB writes unless asked for 7.3, in either byte order.</summary>
internal sealed class Mat5(bool isBigEndian, bool isFromOctave)
{
    private const int HeaderLength = 128, Matrix = 14, Compressed = 15;

    /// <summary>Deflate packs no tighter than this.</summary>
    private const int BestRatio = 1032;

    private readonly DataLimits limits = new();
    private McosObjects? objects;

    private enum Kind
    {
        Cell = 1,
        Structure,
        Object,
        Characters,
        Sparse,
        Double,
        UInt64 = 15,
        Opaque = 17,
    }

    public static OrderedDictionary<string, MatValue> Read(byte[] bytes)
    {
        var file = new Mat5(bytes[HeaderLength - 2] == 'M', bytes.AsSpan(0, HeaderLength).IndexOf("Octave"u8) >= 0);
        var variables = new OrderedDictionary<string, MatValue>();

        // The objects' contents are a MAT-file of their own, kept as the bytes of a variable with no name.
        file.objects = new(() => variables.GetValueOrDefault("")?.ReadBytes() is { Length: > 8 } inner
            ? file.Elements(inner.AsMemory(8)).Select(element => file.Variable(element).Value["MCOS"]).FirstOrDefault()
            : null);
        foreach (var element in file.Elements(bytes.AsMemory(HeaderLength)))
        {
            var (name, value) = file.Variable(element.Type == Compressed ? file.Inflate(element.Data) : element);
            variables[name] = value;
        }

        return new(variables.Where(variable => variable.Key != ""));
    }

    private uint Word(ReadOnlySpan<byte> bytes) =>
        isBigEndian ? BinaryPrimitives.ReadUInt32BigEndian(bytes) : BinaryPrimitives.ReadUInt32LittleEndian(bytes);

    // An element is its type, its length and its data, padded to 8 bytes. Up to 4 bytes of data share 8 with the other two.
    private IEnumerable<Element> Elements(ReadOnlyMemory<byte> rest, int depth = 0)
    {
        while (rest.Length > 0)
        {
            var tag = rest.Length >= 8 ? Word(rest.Span) : throw MatValue.Damaged("it ends within a variable");
            var (type, start, length) = tag >> 16 > 0 ? (tag & 0xFFFF, 4, tag >> 16) : (tag, 8, Word(rest.Span[4..]));
            length = isFromOctave && type == Matrix && start == 8 ? TrueLength(rest[8..], length, DataLimits.Deeper(depth)) : length;
            yield return length <= (start == 4 ? 4 : rest.Length - start)
                ? new(type, rest.Slice(start, (int)length))
                : throw MatValue.Damaged("it ends within a variable");
            rest = rest[(int)Math.Min(rest.Length, type == Compressed ? 8 + length : (start + length + 7) / 8 * 8)..];
        }
    }

    // Octave overstates the length of an object with a short class name, and so of all that holds it.
    private uint TrueLength(ReadOnlyMemory<byte> rest, uint stated, int depth)
    {
        var kind = stated > 0 && rest.Length >= 12 ? (Kind)(Word(rest.Span[8..]) & 0xFF) : Kind.Double;
        if (kind is not (Kind.Cell or Kind.Structure or Kind.Object))
        {
            return stated;
        }

        var before = kind switch { Kind.Cell => 3, Kind.Structure => 5, _ => 6 };
        var (count, length, head) = ((double)before, 0L, new List<Element>());
        foreach (var part in Elements(rest, depth))
        {
            length = rest.Span.Overlaps(part.Data.Span, out var offset) ? (offset + part.Data.Length + 7) / 8 * 8 : length + 8;
            head.Add(part);
            if (head.Count == before)
            {
                var fields = kind == Kind.Cell ? 1 : Math.Floor(part.Data.Length / Math.Max(1, Numbers(head[^2]).FirstOrDefault()));
                count += Numbers(head[1]).Aggregate(fields, (product, size) => product * size);
            }

            if (head.Count >= count)
            {
                break;
            }
        }

        return (uint)length;
    }

    private Element Inflate(ReadOnlyMemory<byte> packed)
    {
        try
        {
            using var stream = new ZLibStream(new MemoryStream(packed.ToArray()), CompressionMode.Decompress);
            var tag = new byte[8];
            stream.ReadExactly(tag);
            var length = limits.Take(Word(tag.AsSpan(4)));
            var data = length <= (long)BestRatio * packed.Length ? new byte[length] : throw new InvalidDataException();
            var read = stream.ReadAtLeast(data, length, throwOnEndOfStream: !isFromOctave);

            // Reading on to the end tests the checksum.
            _ = stream.ReadByte();
            return new(Word(tag), data.AsMemory(0, read));
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            throw MatValue.Damaged("a variable cannot be unpacked");
        }
    }

    private (string Name, MatValue Value) Variable(Element matrix)
    {
        limits.Count(1);
        var parts = matrix.Type == Matrix ? Elements(matrix.Data) : throw MatValue.Damaged("a variable is no array");
        Element Part(int index) => parts.ElementAtOrDefault(index) ?? throw MatValue.Damaged("a variable lacks a part");
        string Name(int index) => Encoding.Latin1.GetString(Part(index).Data.Span[..Math.Min(Part(index).Data.Length, 200)]);

        if (matrix.Data.IsEmpty)
        {
            return ("", MatValue.Of([0, 0], []));
        }

        var flags = Part(0).Data.Length >= 4 ? Word(Part(0).Data.Span) : 0;
        var (kind, isComplex) = ((Kind)(flags & 0xFF), (flags & 0x800) != 0);
        if (kind == Kind.Opaque)
        {
            var inner = new Lazy<MatValue>(() => Variable(Part(4)).Value);
            return (Name(1), Name(3) == "FileWrapper__"
                ? new(MatValue.Cell, [1, 1]) { ReadItems = () => inner.Value.Items }
                : new(Name(3), [1, 1]) { ReadFields = () => Name(2) == "MCOS" ? objects!.Resolve(inner.Value).Fields : [] });
        }

        var size = Part(1).Data.Length <= 4 * DataLimits.MostNesting && Numbers(Part(1)) is var lengths
            && lengths.All(length => length is >= 0 and <= int.MaxValue)
            ? Array.ConvertAll(lengths, length => (int)length)
            : throw MatValue.Damaged("an array has no size");
        double[] Sparse(int part) => MatValue.Scatter(size, Numbers(Part(3)), Numbers(Part(4)), Numbers(Part(part)), limits);
        return (Name(2), kind switch
        {
            Kind.Cell => new(MatValue.Cell, size) { ReadItems = () => [.. parts.Skip(3).Select(item => Variable(item).Value)] },
            Kind.Structure => new(MatValue.Structure, size) { ReadFields = () => Fields(Part(3), Part(4), parts.Skip(5)) },
            Kind.Object => new(Name(3), size) { ReadFields = () => Fields(Part(4), Part(5), parts.Skip(6)) },
            Kind.Characters => new(MatValue.Characters, size) { ReadReal = () => Numbers(Part(3)) },
            Kind.Sparse => new(MatValue.Numeric, size) { ReadReal = () => Sparse(5), ReadImaginary = isComplex ? () => Sparse(6) : null },
            >= Kind.Double and <= Kind.UInt64 => new(MatValue.Numeric, size)
            {
                ReadReal = () => Numbers(Part(3)),
                ReadImaginary = isComplex ? () => Numbers(Part(4)) : null,
                ReadBytes = () => Part(3).Data.ToArray(),
            },
            _ => new("function_handle", size),
        });
    }

    private OrderedDictionary<string, MatValue> Fields(Element nameLength, Element names, IEnumerable<Element> values)
    {
        var (fields, width, at) =
            (new OrderedDictionary<string, MatValue>(), Numbers(nameLength) is [>= 1 and <= 4096 and var given] ? (int)given : 1, 0);
        foreach (var value in values.Take(names.Data.Length / width))
        {
            fields[Encoding.Latin1.GetString(names.Data.Span.Slice(width * at++, width)).Split('\0')[0]] = Variable(value).Value;
        }

        return fields;
    }

    // Numbers are stored in the narrowest type that holds them, whatever their class.
    private double[] Numbers(Element element)
    {
        var width = element.Type switch
        {
            1 or 2 or 16 => 1,
            3 or 4 or 17 => 2,
            5 or 6 or 7 or 18 => 4,
            9 or 12 or 13 => 8,
            _ => throw MatValue.Damaged("an array's numbers are of no known type"),
        };
        var swapped = isBigEndian ? element.Data.ToArray() : null;
        for (var at = 0; at + width <= swapped?.Length; at += width)
        {
            swapped.AsSpan(at, width).Reverse();
        }

        return MatValue.Numbers(swapped ?? element.Data.Span, width, element.Type is 7 or 9, element.Type is 1 or 3 or 5 or 12, limits);
    }

    private sealed record Element(uint Type, ReadOnlyMemory<byte> Data);
}
