using System.Text;
using Sqp;

namespace ControlDesign.Files;

/// <summary>
/// The groups and object headers of an HDF5 file, as far as MAT-files use them. Every read is within the file, and every node counts
/// against the limits, so that a damaged file can neither loop nor exhaust memory.
/// </summary>
internal sealed class Hdf5File
{
    private const int Link = 6, LinkInfo = 2, Continuation = 0x10, SymbolTable = 0x11, SharedFlag = 2;

    private readonly ReadOnlyMemory<byte> bytes;

    /// <param name="bytes">The file from its superblock on, which addresses count from.</param>
    /// <param name="limits">What it may unpack into.</param>
    public Hdf5File(ReadOnlyMemory<byte> bytes, DataLimits limits)
    {
        (this.bytes, Limits) = (bytes, limits);
        var version = Part(bytes, 0, 4).Span is [0x89, (byte)'H', (byte)'D', (byte)'F']
            ? Number(bytes, 8, 1)
            : throw MatValue.Damaged("it is not HDF5");
        Root = Number(bytes, version < 2 ? 13 : 9, 2) == 0x0808
            ? Number(bytes, version < 2 ? 64 + 4 * version : 36, 8)
            : throw Unknown("short addresses");
    }

    public DataLimits Limits { get; }

    public long Root { get; }

    public static InputException Unknown(string feature) =>
        new($"this MAT-file of version 7.3 has {feature}, which are not read", "save it with -v7");

    public static ReadOnlyMemory<byte> Part(ReadOnlyMemory<byte> whole, long start, long? length = null) =>
        start >= 0 && start <= whole.Length && (length ?? 0) >= 0 && (length ?? 0) <= whole.Length - start
            ? whole.Slice((int)start, (int)(length ?? whole.Length - start))
            : throw MatValue.Damaged("it points outside itself");

    /// <summary>A little-endian number. An address that is undefined is -1.</summary>
    public static long Number(ReadOnlyMemory<byte> whole, long start, int width)
    {
        Span<byte> wide = stackalloc byte[8];
        Part(whole, start, width).Span.CopyTo(wide);
        return System.Buffers.Binary.BinaryPrimitives.ReadInt64LittleEndian(wide);
    }

    /// <summary>Text that ends at a zero, or is cut short.</summary>
    public static string Text(ReadOnlyMemory<byte> from) =>
        Encoding.Latin1.GetString(from.Span[..Math.Min(from.Length, 100)]).Split('\0')[0];

    public ReadOnlyMemory<byte> At(long address, long? length = null) => Part(bytes, address, length);

    /// <summary>The messages of an object's header, by type.</summary>
    public ILookup<long, ReadOnlyMemory<byte>> Header(long address)
    {
        var (head, messages, blocks) = (At(address), new List<(long Type, ReadOnlyMemory<byte> Data)>(), new Queue<ReadOnlyMemory<byte>>());
        var (isNew, flags) = (head.Span.StartsWith("OHDR"u8), (int)Number(head, 5, 1));
        var (sizeAt, sizeWidth) = isNew ? (6 + (flags & 0x20) / 2 + (flags & 0x10) / 4, 1 << (flags & 3)) : (8, 4);
        var (typeWidth, prefix) = isNew ? (1, 4 + (flags & 4) / 2) : (2, 8);
        blocks.Enqueue(Part(head, isNew ? sizeAt + sizeWidth : 16, Number(head, sizeAt, sizeWidth)));
        while (blocks.TryDequeue(out var block))
        {
            for (; block.Length >= prefix; block = block[(prefix + messages[^1].Data.Length)..])
            {
                Limits.Take(prefix + 32);
                var (type, data) = (Number(block, 0, typeWidth), Part(block, prefix, Number(block, typeWidth, 2)));
                messages.Add((Number(block, typeWidth + 2, 1) & SharedFlag) == 0 ? (type, data) : throw Unknown("shared headers"));
                if (type == Continuation && Limits.Count(1) > 0)
                {
                    // A block of the newer kind has a signature before it and a checksum behind.
                    blocks.Enqueue(At(Number(data, 0, 8) + (isNew ? 4 : 0), Number(data, 8, 8) - (isNew ? 8 : 0)));
                }
            }
        }

        return messages.ToLookup(message => message.Type, message => message.Data);
    }

    /// <summary>The name and address of each member of a group.</summary>
    public IEnumerable<(string Name, long Address)> Members(ILookup<long, ReadOnlyMemory<byte>> header)
    {
        if (header[LinkInfo].Any(info => Number(info, 2 + 8 * (Number(info, 1, 1) & 1), 8) != -1))
        {
            throw Unknown("groups in fractal heaps");
        }

        var linked =
            from link in header[Link]
            let flags = (int)Number(link, 1, 1)
            where (flags & 8) == 0 || Number(link, 2, 1) == 0
            let start = 2 + (flags & 8) / 8 + 2 * (flags & 4) + (flags & 16) / 16 + (1 << (flags & 3))
            let name = Part(link, start, Number(link, start - (1 << (flags & 3)), 1 << (flags & 3)))
            select (Text(name), Number(link, start + name.Length, 8));
        var listed =
            from table in header[SymbolTable]
            let names = At(Number(At(Number(table, 8, 8)), 24, 8))
            from leaf in Leaves(Number(table, 0, 8), keyLength: 8, depth: 0)
            let node = At(leaf.Address)
            from i in Enumerable.Range(0, Limits.Count(Number(node, 6, 2)))
            select (Text(Part(names, Number(node, 8 + 40 * i, 8))), Number(node, 16 + 40 * i, 8));
        return linked.Concat(listed);
    }

    /// <summary>What the leaves of a B-tree point to, each with the key before it.</summary>
    public IEnumerable<(ReadOnlyMemory<byte> Key, long Address)> Leaves(long address, int keyLength, int depth)
    {
        var node = At(address).Span.StartsWith("TREE"u8) ? At(address) : throw MatValue.Damaged("an index is missing");
        return Enumerable.Range(0, Limits.Count(Number(node, 6, 2))).SelectMany(i =>
        {
            var entry = Part(node, 24 + i * (keyLength + 8), keyLength + 8);
            var child = Number(entry, keyLength, 8);
            return Number(node, 5, 1) == 0 ? [(entry, child)] : Leaves(child, keyLength, DataLimits.Deeper(depth));
        });
    }
}
