using System.IO.Compression;
using static ControlDesign.Files.Hdf5File;

namespace ControlDesign.Files;

/// <summary>A group or a dataset of an HDF5 file.</summary>
internal sealed class Hdf5Object(Hdf5File file, long address)
{
    private const int Dataspace = 1, Datatype = 3, Layout = 8, Filters = 0x0B, AttributeMessage = 0x0C;
    private const int Float = 1, Compound = 6, Reference = 7;
    private const int Deflate = 1, Shuffle = 2, Checksum = 3;

    private readonly ILookup<long, ReadOnlyMemory<byte>> header = file.Header(address);

    public bool IsGroup => !header.Contains(Layout);

    public IEnumerable<(string Name, long Address)> Members => file.Members(header);

    /// <summary>Its dimensions, slowest first.</summary>
    public int[] Dimensions => field ??= [.. Enumerable.Range(0, (int)Number(Space, 1, 1))
        .Select(i => (int)Math.Clamp(Number(Space, (Space.Span[0] == 1 ? 8 : 4) + 8 * i, 8), 0, int.MaxValue))];

    /// <summary>Whether each element is a real and an imaginary part.</summary>
    public bool IsComplex => KindOf(Type) == Compound;

    public bool HoldsAddresses => KindOf(Type) == Reference;

    private ReadOnlyMemory<byte> Space => header[Dataspace].FirstOrDefault();

    private ReadOnlyMemory<byte> Type => header[Datatype].FirstOrDefault();

    private int Width =>
        Number(Type, 4, 4) is var width && width is 1 or 2 or 4 or 8 or 16 ? (int)width : throw Unknown("elements of an odd size");

    public Hdf5Object? this[string name] =>
        Members.FirstOrDefault(member => member.Name == name) is { Name: not null } found ? new(file, found.Address) : null;

    /// <summary>The bytes of an attribute's value, with any padding; null if there is none.</summary>
    public ReadOnlyMemory<byte>? Attribute(string name)
    {
        foreach (var message in header[AttributeMessage])
        {
            var version = Number(message, 0, 1);
            long Length(int at) => version == 1 ? (Number(message, at, 2) + 7) / 8 * 8 : Number(message, at, 2);

            var start = version == 3 ? 9 : 8;
            if (Text(Part(message, start)) == name)
            {
                return Part(message, start + Length(2) + Length(4) + Length(6), Number(message, start + Length(2) + 4, 4));
            }
        }

        return null;
    }

    /// <summary>Its numbers, with real and imaginary parts in turn if it is complex.</summary>
    public double[] Numbers()
    {
        // A compound's first member has its type after a short name and its place, which the versions pad differently.
        var type = !IsComplex ? Type : Part(Type, (Type.Span[0] >> 4) switch { 1 => 48, 2 => 20, _ => 10 + Text(Part(Type, 8)).Length });
        var (bits, width) = (Number(type, 1, 1), Math.Max(1, IsComplex ? Width / 2 : Width));
        return (bits & 1) == 0
            ? MatValue.Numbers(Bytes(), width, KindOf(type) == Float, (bits & 8) != 0, file.Limits)
            : throw Unknown("big-endian numbers");
    }

    public byte[] Bytes()
    {
        var (layout, length) = (header[Layout].First(), file.Limits.Take(Size(Dimensions)));
        var isOld = Number(layout, 0, 1) < 3;
        var (kind, start) = (Number(layout, isOld ? 2 : 1, 1), isOld ? 8 : 2);
        return kind switch
        {
            _ when length == 0 => [],
            0 => Part(layout, isOld ? 12 + 4 * Number(layout, 1, 1) : 4, length).ToArray(),
            1 => file.At(Number(layout, start, 8), length).ToArray(),
            2 when layout.Span[0] <= 3 && Dimensions.Length > 0 => Chunked(Part(layout, isOld ? 8 : 3), new byte[length]),
            _ => throw Unknown("arrays in a newer layout"),
        };
    }

    private static long KindOf(ReadOnlyMemory<byte> type) => Number(type, 0, 1) & 15;

    private double Size(int[] dimensions) => dimensions.Aggregate((double)Width, (product, length) => product * length);

    // The layout has the address of the chunks' index, and then their dimensions. A key has a chunk's length, skipped filters and corner.
    private byte[] Chunked(ReadOnlyMemory<byte> layout, byte[] whole)
    {
        var (rank, width) = (Dimensions.Length, Width);
        int[] chunk = [.. Dimensions.Select((_, k) => (int)Math.Clamp(Number(layout, 8 + 4 * k, 4), 1, int.MaxValue))];
        foreach (var (key, place) in Number(layout, 0, 8) == -1 ? [] : file.Leaves(Number(layout, 0, 8), 16 + 8 * rank, 0))
        {
            var length = file.Limits.Take(Size(chunk));
            var data = Part(Unfiltered(file.At(place, Number(key, 0, 4)), Number(key, 4, 4), length), 0, length);
            long[] corner = [.. Dimensions.Select((size, k) => Math.Clamp(Number(key, 8 + 8 * k, 8), 0, size))];
            for (var row = 0; row < length / width / chunk[^1]; row++)
            {
                var (rest, stride, offset) = (row, (long)Dimensions[^1], corner[^1]);
                for (var k = rank - 2; k >= 0 && offset >= 0; k--)
                {
                    var index = corner[k] + rest % chunk[k];
                    (rest, stride, offset) =
                        (rest / chunk[k], stride * Dimensions[k], index < Dimensions[k] ? offset + index * stride : -1);
                }

                var inside = offset < 0 ? 0 : (int)Math.Min(chunk[^1], Dimensions[^1] - corner[^1]);
                data.Slice(row * chunk[^1] * width, inside * width).CopyTo(whole.AsMemory((int)Math.Max(0, offset) * width));
            }
        }

        return whole;
    }

    private ReadOnlyMemory<byte> Unfiltered(ReadOnlyMemory<byte> data, long skipped, int length)
    {
        foreach (var (_, filter) in FilterList().Index().Where(filter => (skipped >> filter.Index & 1) == 0).Reverse())
        {
            var plain = new byte[filter == Checksum ? 0 : filter == Deflate ? length + 4 : file.Limits.Take(data.Length)];
            if (filter == Deflate)
            {
                try
                {
                    using var stream = new ZLibStream(new MemoryStream(data.ToArray()), CompressionMode.Decompress);
                    data = plain.AsMemory(0, stream.ReadAtLeast(plain, plain.Length, throwOnEndOfStream: false));
                }
                catch (Exception error) when (error is InvalidDataException or IOException)
                {
                    throw MatValue.Damaged("a variable cannot be unpacked");
                }
            }
            else if (filter == Shuffle)
            {
                var (width, count) = (Width, plain.Length / Width);
                for (var i = 0; i < count * width; i++)
                {
                    plain[i] = data.Span[i % width * count + i / width];
                }

                data = plain;
            }
            else
            {
                data = Part(data, 0, data.Length - 4);
            }
        }

        return data;
    }

    private List<long> FilterList()
    {
        var (filters, list) = (new List<long>(), header[Filters].FirstOrDefault());
        var isOld = list.Span is [1, ..];
        for (long at = isOld ? 8 : 2; !list.IsEmpty && filters.Count < Number(list, 1, 1);)
        {
            var filter = Number(list, at, 2);
            filters.Add(filter is Deflate or Shuffle or Checksum && !filters.Contains(filter)
                ? filter
                : throw Unknown("filters other than deflate"));
            at += isOld ? 8 + Number(list, at + 2, 2) + (Number(list, at + 6, 2) + 1) / 2 * 8 : 6 + 4 * Number(list, at + 4, 2);
        }

        return filters;
    }
}
