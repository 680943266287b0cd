using System.Buffers.Binary;
using System.Numerics;
using Sqp;

namespace ControlDesign.Files;

/// <summary>A variable of MATLAB or Octave, however it was saved. Its content is unpacked only when it is asked for.</summary>
/// <param name="className">"double" for any numbers, or "char", "cell", "struct" or an object's class.</param>
/// <param name="size">Its dimensions.</param>
internal sealed class MatValue(string className, int[] size)
{
    public const string Numeric = "double", Characters = "char", Cell = "cell", Structure = "struct";

    public string Class => className;

    public int[] Size => size;

    public int Rows => size.Length > 0 ? size[0] : 1;

    public int Columns => size.Length > 1 ? size[1] : 1;

    /// <summary>The product of its dimensions, which in a damaged file may be any size.</summary>
    public double Count => size.Aggregate(1.0, (product, length) => product * length);

    public bool IsNumeric => className == Numeric;

    public bool IsVector => IsNumeric && Count >= 1 && size.Count(length => length > 1) <= 1;

    public Func<double[]> ReadReal { private get; init; } = () => [];

    /// <summary>Null where it is real.</summary>
    public Func<double[]>? ReadImaginary { get; init; }

    public Func<MatValue[]> ReadItems { private get; init; } = () => [];

    public Func<OrderedDictionary<string, MatValue>> ReadFields { private get; init; } = () => [];

    /// <summary>For bytes and 64-bit words, which objects keep their tables and strings in, those as they lie in memory.</summary>
    public Func<byte[]> ReadBytes { get; init; } = () => [];

    /// <summary>Its numbers or characters, column by column.</summary>
    public double[] Real => field ??= Whole(ReadReal());

    public Complex[] Values => ReadImaginary is null
        ? Array.ConvertAll(Real, real => (Complex)real)
        : [.. Real.Zip(Whole(ReadImaginary()), (a, b) => new Complex(a, b))];

    /// <summary>A cell array's cells, column by column.</summary>
    public MatValue[] Items => field ??= ReadItems();

    /// <summary>The fields of one structure or object; none for an array of them.</summary>
    public OrderedDictionary<string, MatValue> Fields => field ??= Count == 1 ? ReadFields() : [];

    /// <summary>What the only cell of a cell array holds; anything else is itself.</summary>
    public MatValue Content => className == Cell && Items is [var only] ? only : this;

    /// <summary>A short row of characters or one string, else null.</summary>
    public string? Text => Count switch
    {
        > 100 => null,
        _ when className == Characters => string.Concat(Real.Select(code => (char)code)),

        // A version, two dimensions of 1 and a length come before the characters.
        _ when className == "string" && this["any"]?.ReadBytes() is { Length: >= 40 and < 400 } words =>
            System.Text.Encoding.Unicode.GetString(words.AsSpan(40)).TrimEnd('\0'),
        _ => null,
    };

    public MatValue? this[string name] => Fields.GetValueOrDefault(name);

    public static MatValue Of(int[] size, double[] real, double[]? imaginary = null) =>
        new(Numeric, size) { ReadReal = () => real, ReadImaginary = imaginary is null ? null : () => imaginary };

    public static MatValue Of(string className, OrderedDictionary<string, MatValue> fields) =>
        new(className, [1, 1]) { ReadFields = () => fields };

    public static InputException Damaged(string how) => DataLimits.Damaged("MAT-file", how);

    /// <summary>The entries of a sparse matrix, given as the row of each and the place where each column's begin.</summary>
    public static double[] Scatter(int[] size, double[] rows, double[] starts, double[] values, DataLimits limits)
    {
        var full = size is [var height, var width] && starts.Length == width + 1L
            ? new double[limits.Take(8.0 * height * width) / 8]
            : throw Damaged("a sparse matrix has no shape");
        for (var column = 0; column < size[1]; column++)
        {
            var (first, end) = (starts[column], starts[column + 1]);
            if (!(first >= 0 && first <= end && end <= Math.Min(rows.Length, values.Length)))
            {
                throw Damaged("a sparse matrix is out of order");
            }

            for (var k = (int)first; k < end; k++)
            {
                var row = rows[k] >= 0 && rows[k] < size[0] ? (int)rows[k] : throw Damaged("a sparse entry is outside its matrix");
                full[column * size[0] + row] = values[k];
            }
        }

        return full;
    }

    /// <summary>Numbers of so many bytes each, in little-endian order.</summary>
    public static double[] Numbers(ReadOnlySpan<byte> bytes, int width, bool isFloat, bool isSigned, DataLimits limits)
    {
        var numbers = new double[limits.Take(8.0 * (bytes.Length / width)) / 8];
        for (var i = 0; i < numbers.Length; i++)
        {
            var one = bytes.Slice(i * width, width);
            numbers[i] = (width, isFloat, isSigned) switch
            {
                (8, true, _) => BinaryPrimitives.ReadDoubleLittleEndian(one),
                (4, true, _) => BinaryPrimitives.ReadSingleLittleEndian(one),
                _ => (double)new BigInteger(one, isUnsigned: !isSigned),
            };
        }

        return numbers;
    }

    private double[] Whole(double[] numbers) =>
        numbers.Length == Count || className == Characters ? numbers : throw Damaged("an array does not have the size that it states");
}
