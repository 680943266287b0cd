using System.Buffers.Binary;
using System.Text;

namespace ControlDesign.Files;

/// <summary>
/// The objects of a MAT-file. A variable holds only an object's number. One cell array holds the rest: first a table of names, classes,
/// objects and properties, then after an empty cell each property's value, and last each class's default values.
/// </summary>
/// <param name="find">Finds that cell array.</param>
internal sealed class McosObjects(Func<MatValue?> find)
{
    /// <summary>What a reference to objects begins with, before its rank, dimensions, objects and class.</summary>
    private const double Reference = 0xDD000000;
    private const int ClassRegion = 0, SavedRegion = 1, ObjectRegion = 2, PropertyRegion = 3, MostNames = 100_000;

    private MatValue[] Cells =>
        field ??= find()?.Items is [_, _, ..] cells ? cells : throw MatValue.Damaged("its objects' contents are missing");

    private byte[] Table => field ??= Cells[0].ReadBytes();

    // They follow the offsets of the regions, of which the first version has six and later ones eight.
    private string[] Names =>
        field ??= (Word(0) < 2 ? 32 : 40) is var start && Region(ClassRegion) is var end && end >= start && end <= Table.Length
        ? Encoding.Latin1.GetString(Table, start, (int)end - start).TrimStart('\0').Split('\0', MostNames)
        : throw Lost();

    /// <summary>The object that a value refers to; any other value is itself.</summary>
    public MatValue Resolve(MatValue value)
    {
        var isShaped = value is { IsNumeric: true, Columns: 1, Count: >= 6 and <= MostNames };
        if (!isShaped || value.Real is not [Reference, 2, var rows, var columns, var first, ..])
        {
            return value;
        }

        var entry = Region(ObjectRegion) + 24 * (long)Math.Clamp(first, 0, int.MaxValue);
        var type = Word(entry);
        var name = Name(Word(Region(ClassRegion) + 16 * type + 4));
        return new(name, [rows == 1 ? 1 : 2, columns == 1 ? 1 : 2]) { ReadFields = () => Properties(entry, type) };
    }

    private static Sqp.InputException Lost() => MatValue.Damaged("its table of objects points outside itself");

    private long Word(long at) =>
        at >= 0 && at + 4 <= Table.Length ? BinaryPrimitives.ReadUInt32LittleEndian(Table.AsSpan((int)at)) : throw Lost();

    private long Region(int index) => Word(8 + 4 * index);

    private string Name(long number) => number >= 1 && number <= Names.Length ? Names[number - 1] : throw Lost();

    private OrderedDictionary<string, MatValue> Properties(long entry, long type)
    {
        var defaults = Cells[^1].Items.ElementAtOrDefault((int)Math.Min(type, int.MaxValue))?.Fields ?? [];
        var properties =
            new OrderedDictionary<string, MatValue>(defaults.Select(field => KeyValuePair.Create(field.Key, Resolve(field.Value))));

        // An object that saves itself has its block in one region, and any other in another. A block is a count and triples, padded to 8.
        var (at, block) = Word(entry + 12) > 0 ? (Region(SavedRegion), Word(entry + 12)) : (Region(PropertyRegion), Word(entry + 16));
        for (; block > 0; block--)
        {
            at += (4 + 12 * Word(at) + 7) / 8 * 8;
        }

        for (var (i, count) = (0, Word(at)); i < count; i++)
        {
            var (name, kind, value) = (Name(Word(at + 4 + 12L * i)), Word(at + 8 + 12L * i), Word(at + 12 + 12L * i));
            properties[name] = kind switch
            {
                0 when Name(value) is var text =>
                    new(MatValue.Characters, [1, text.Length]) { ReadReal = () => [.. text.Select(code => (double)code)] },
                1 => value + 2 < Cells.Length ? Resolve(Cells[value + 2]) : throw Lost(),
                _ => MatValue.Of([1, 1], [value]),
            };
        }

        return properties;
    }
}
