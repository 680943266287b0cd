namespace ControlDesign.Files;

internal enum ColumnRole
{
    None,
    Frequency,
    Magnitude,
    Phase,
    Real,
    Imaginary,
    Complex,
}

/// <summary>A column of a table, as far as its heading and its first cell tell.</summary>
/// <param name="Index">Its place, from 0.</param>
/// <param name="Heading">Its heading; empty where it has none.</param>
/// <param name="Offset">Where to point in the file.</param>
/// <param name="Role">What it holds.</param>
internal sealed record Column(int Index, string Heading, int Offset, ColumnRole Role)
{
    private static readonly string[] Levels =
        ["v", "vpp", "vrms", "vp", "vpk", "mv", "mvpp", "mvrms", "volt", "volts", "dbm", "dbv", "dbuv"];

    private static readonly string[] RadiansPerSecond = ["rad / s", "rad per s", "rad_per_s", "radpers", "rad_s", "radians/s", "rads"];

    /// <summary>The unit written behind the number in its first cell.</summary>
    public string CellUnit { get; private init; } = "";

    /// <summary>Whether its cells are written as a+bi. Its role then says which part is meant.</summary>
    public bool IsComplex { get; private init; }

    /// <summary>Whether it is the amplitude of the input or output, of which only the ratio counts.</summary>
    public bool IsAmplitude { get; init; }

    /// <summary>Whether its heading names something that is a gain or a phase only after a change of sign or origin.</summary>
    public bool IsIndirect => Headings.Has(Heading, "margin", "reserve") || (Role == ColumnRole.Magnitude && Headings.IsLoss(Heading));

    public string Label => Heading.Length > 0 ? SourceText.Quote(Heading) : FormattableString.Invariant($"column {Index + 1}");

    /// <summary>The scale of the unit that the heading names, as in <see cref="Units"/>; null if it names none.</summary>
    public double? Scale => ScaleIn(Heading, Role);

    public static Column Of(int index, string heading, int offset, string cellUnit) =>
        new(index, heading, offset, RoleOf(heading + " " + cellUnit)) { CellUnit = cellUnit };

    /// <summary>A column of complex numbers. NumPy writes even the frequencies so.</summary>
    public static Column OfComplex(int index, string heading, int offset, bool isFirstOfSeveral) =>
        new(index, heading, offset, isFirstOfSeveral && (heading == "" || RoleOf(heading) == ColumnRole.Frequency)
            ? ColumnRole.Frequency
            : ColumnRole.Complex)
        { IsComplex = true };

    public static ColumnRole RoleOf(string heading)
    {
        var words = Headings.Words(heading);
        bool Has(params string[] whole) => Array.Exists(words, word => Array.IndexOf(whole, word) >= 0);
        bool HasStem(params string[] stems) =>
            Array.Exists(words, word => Array.Exists(stems, stem => word.StartsWith(stem, StringComparison.Ordinal)));

        var isFrequency = FrequencyScale(heading) is not null || HasStem("freq", "fréq", "frec", "logfreq");
        var isAngle = Has("ph", "phi", "φ", "arg", "ang", "angle") || AngleScale(words) is not null;

        // A level in volts is no ratio, but a simulator's V(out) is the name of a trace.
        var isLevel = Has(Levels) && MagnitudeScale(heading, words) is null && !heading.Contains("V(", StringComparison.OrdinalIgnoreCase);
        return Has("re") || HasStem("real") ? ColumnRole.Real
            : Has("im") || HasStem("imag") ? ColumnRole.Imaginary
            : HasStem("delay", "coh", "temp") ? ColumnRole.None
            : HasStem("phas", "fase") || (isAngle && !isFrequency) ? ColumnRole.Phase
            : isLevel ? ColumnRole.None
            : HasStem("mag", "gain", "amp", "betrag", "modul") || Has("abs", "db") || heading.Contains('|')
                || HasStem("atten") ? ColumnRole.Magnitude
            : isFrequency || Has("f", "w", "omega", "ω", "logf", "logw") ? ColumnRole.Frequency
            : ColumnRole.None;
    }

    /// <summary>The scale of the unit that a heading or a cell's ending names for a role; null if it names none.</summary>
    public static double? ScaleIn(string text, ColumnRole role) => role switch
    {
        ColumnRole.Frequency => FrequencyScale(text),
        ColumnRole.Magnitude => MagnitudeScale(text, Headings.Words(text)),
        ColumnRole.Phase => AngleScale(Headings.Words(text)),
        _ => 1,
    };

    private static double? FrequencyScale(string heading)
    {
        var text =
            heading.Replace("hertz", "Hz", StringComparison.OrdinalIgnoreCase).Replace("log10", "log", StringComparison.OrdinalIgnoreCase);
        foreach (var spelling in RadiansPerSecond)
        {
            text = text.Replace(spelling, "rad/s", StringComparison.OrdinalIgnoreCase);
        }

        var unit = text.Contains("Hz", StringComparison.OrdinalIgnoreCase) ? "Hz" : "rad/s";
        var at = text.LastIndexOf(unit, StringComparison.OrdinalIgnoreCase);
        if (at < 0)
        {
            return null;
        }

        // A prefix touches its unit, as in "FreqkHz", or stands alone, as in "(k Hz)"; the k of "Peak Hz" is neither.
        var before = text.AsSpan(0, at).TrimEnd();
        var isAlone = before.Length < 2 || !char.IsLetter(before[^2]);
        var prefix = before is [.., var last] && "kKmMgGuµμT".Contains(last) && (isAlone || before.Length == at) ? last.ToString() : "";
        var spelled = prefix + text[at..(at + unit.Length)];
        var isMultiplied = before.TrimEnd("*×·") is [.., >= '0' and <= '9' or '³'];
        return isMultiplied || (prefix is "m" or "M" && spelled is not ("mHz" or "MHz")) ? null : Units.Frequency.ScaleOf(spelled);
    }

    private static double? MagnitudeScale(string heading, string[] words) =>
        Array.Exists(words, word => word is "db" or "decibel" or "decibels" or "magdb" or "gaindb") ? Units.Decibels
            : Array.Exists(words, word => word is "lin" or "linear" or "abs" or "absolute" or "ratio")
                || Array.Exists(["V/V", "(-)", "[-]"], unit => heading.Contains(unit, StringComparison.OrdinalIgnoreCase)) ? 1
            : null;

    private static double? AngleScale(string[] words) =>
        Array.Exists(words, word => word is "deg" or "degs" or "degree" or "degrees" or "grad" or "phasedeg") ? 1
            : Array.Exists(words, word => word is "rad" or "rads" or "radian" or "radians" or "phaserad") ? 180 / Math.PI
            : null;
}
