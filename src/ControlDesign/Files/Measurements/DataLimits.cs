using Sqp;
using static System.FormattableString;

namespace ControlDesign.Files;

/// <summary>What one data file may still unpack into. A reader asks before it allocates.</summary>
internal sealed class DataLimits
{
    public const int MostMegabytes = 200;
    public const long MostBytes = MostMegabytes * 1_000_000L;
    public const int MostNesting = 200;

    private const int MostValues = 1_000_000;

    private long bytes = MostBytes;
    private long values = MostValues;

    public static InputException TooManyRows() => new(Invariant($"the table passes the limit of {MeasuredResponse.MostRows:N0} rows"));

    public static InputException Damaged(string format, string how) => new($"this {format} is damaged: {how}");

    public static int Deeper(int depth) =>
        depth < MostNesting
            ? depth + 1
            : throw new InputException(Invariant($"the file's variables pass the limit of nesting {MostNesting} deep"));

    /// <summary>Counts bytes that are about to be unpacked.</summary>
    public int Take(double count) => count >= 0 && count <= bytes && (bytes -= (long)count) >= 0
        ? (int)count
        : throw new InputException(
            Invariant($"unpacked, the file passes the limit of {MostMegabytes} MB"), "save the plant's data in a file of their own");

    /// <summary>Counts variables, cells or fields that are about to be made.</summary>
    public int Count(double count) => count >= 0 && count <= values && (values -= (long)count) >= 0
        ? (int)count
        : throw new InputException(Invariant($"the file passes the limit of {MostValues:N0} variables, cells and fields"));
}
