using System.Buffers;
using System.Globalization;

namespace ControlDesign.Files;

/// <summary>A time of day or a duration such as 10:02:03.5, with or without a date before it.</summary>
/// <param name="Date">The date as written, or empty.</param>
/// <param name="Seconds">The seconds from midnight, in UTC if it has a zone.</param>
/// <param name="IsShort">Whether it is two whole numbers with no date, and so hours and minutes or minutes and seconds.</param>
internal readonly record struct ClockTime(string Date, double Seconds, bool IsShort)
{
    private const double Day = 86400;
    private static readonly SearchValues<char> Digits = SearchValues.Create("0123456789:.,");

    // Dates that could be read either way are tried in both orders.
    private static readonly string[][] DateOrders =
    [
        ["yyyy M d", "d M yyyy", "d M yy", "d MMM yyyy", "d MMM yy", "MMM d yyyy", "yyyy MMM d"],
        ["M d yyyy", "M d yy"],
    ];

    public static bool Is(ReadOnlySpan<char> cell) => Of(cell) is not null;

    /// <summary>Null for anything else. A short time is read as minutes and seconds.</summary>
    public static ClockTime? Of(ReadOnlySpan<char> cell)
    {
        var colon = cell.IndexOf(':');
        if (colon < 1 || cell.Length > 50)
        {
            return null;
        }

        var start = cell[..colon].LastIndexOfAnyExceptInRange('0', '9') + 1;
        var end = cell[start..].IndexOfAnyExcept(Digits) is >= 0 and var length ? start + length : cell.Length;
        var (date, zone) = (cell[..start].TrimEnd(" T,_").ToString(), cell[end..].Trim().ToString().ToUpperInvariant());
        var parts = Array.ConvertAll(cell[start..end].ToString().Replace(',', '.').Split(':'), Number);
        var isToTheMinute = parts.Length == 2 && (date != "" || zone != "");
        var seconds = parts.Aggregate(0.0, (sum, part) => 60 * sum + part) * (isToTheMinute ? 60 : 1);
        seconds = zone switch
        {
            "" or "Z" or "UTC" or "GMT" => seconds,
            "AM" or "PM" => seconds % (Day / 2) + (zone == "PM" ? Day / 2 : 0),
            ['+' or '-', _, _, ..] when zone.Replace(":", "").PadRight(5, '0') is { Length: 5 } offset =>
                seconds - (zone[0] == '-' ? -60 : 60) * (60 * Number(offset[1..3]) + Number(offset[3..])),
            _ => double.NaN,
        };
        return parts.Length <= 3 && double.IsFinite(seconds) && (date == "" || date.Count(char.IsAsciiDigit) >= 3)
            ? new(date, seconds, parts.Length == 2 && !isToTheMinute && !cell.ContainsAny('.', ','))
            : null;
    }

    /// <summary>The seconds from the first of them to each; null where a date cannot be read.</summary>
    public static double[]? Elapsed(List<ClockTime> times)
    {
        if (times.TrueForAll(time => time.Date == ""))
        {
            // A clock that jumps by over half a day has passed midnight.
            var (elapsed, wraps) = (new double[times.Count], times.TrueForAll(time => time.Seconds < Day));
            for (var (i, days) = (1, 0.0); i < times.Count; i++)
            {
                days += wraps ? Math.Round((times[i - 1].Seconds - times[i].Seconds) / Day) : 0;
                elapsed[i] = times[i].Seconds - times[0].Seconds + Day * days;
            }

            return elapsed;
        }

        // Of two readings, a test is the one that takes days and not months.
        return DateOrders.Select(formats =>
            times.Select(time => time.Date).Distinct().ToDictionary(date => date, date => DayOf(date, formats)))
            .Where(days => days.Values.All(double.IsFinite))
            .Select(days => times.Select(time => (days[time.Date] - days[times[0].Date]) * Day + time.Seconds - times[0].Seconds).ToArray())
            .MinBy(elapsed => elapsed.Max() - elapsed.Min());
    }

    private static double Number(string digits) =>
        double.TryParse(digits, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var value) ? value : double.NaN;

    private static double DayOf(string date, string[] formats) => DateOnly.TryParseExact(
        string.Join(' ', date.Split(['-', '/', '.', ' ', ','], StringSplitOptions.RemoveEmptyEntries)),
        formats, CultureInfo.InvariantCulture, DateTimeStyles.None, out var day) ? day.DayNumber : double.NaN;
}
