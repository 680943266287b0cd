using System.Globalization;
using static System.FormattableString;

namespace ControlDesign.Export;

/// <summary>The statements of one sample, in the syntax that C and C# share, and the storage that they need.</summary>
/// <param name="spell">Spells a field of the state, given its name in snake case.</param>
/// <param name="declare">The words that declare a number.</param>
internal abstract class Statements(Func<string, string> spell, string declare)
{
    protected const string AntiWindup = "Anti-windup: an integrator holds while it would drive the output further past a limit.";

    private readonly List<int> delays = [];
    private int signals;

    public List<string> Lines { get; } = [];

    public int Integrators { get; private set; }

    public int FilterStates { get; private set; }

    /// <summary>The length of each delay line. They lie end to end in one array.</summary>
    public IReadOnlyList<int> Delays => delays;

    /// <summary>Where the next delay line will keep its position, and its oldest sample.</summary>
    protected (string Position, string Slot) NextDelayLine
    {
        get
        {
            var (position, offset) = (Invariant($"{Field("position")}[{delays.Count}]"), delays.Sum());
            return (position, $"{Field("delayed")}[{(offset > 0 ? Invariant($"{offset} + ") : "")}{position}]");
        }
    }

    /// <summary>The first state of the next filter, which is its output but for what passes straight through.</summary>
    protected string NextFilterState => Invariant($"{Field("filter")}[{FilterStates}]");

    /// <summary>A literal that reads back as the same number.</summary>
    public static string Literal(double value)
    {
        var text = (value == 0 ? 0 : value).ToString("R", CultureInfo.InvariantCulture).ToLowerInvariant();
        return text.AsSpan().ContainsAny('.', 'e') ? text : text + ".0";
    }

    public static string Sum(IEnumerable<(double Weight, string Signal)> terms)
    {
        var text = string.Concat(terms.Where(term => term.Weight != 0).Select(term =>
            (term.Weight < 0 ? " - " : " + ") + (Math.Abs(term.Weight) == 1 ? "" : Literal(Math.Abs(term.Weight)) + " * ") + term.Signal));
        return text == "" ? "0.0" : (text[1] == '-' ? "-" : "") + text[3..];
    }

    protected static string Clamped(string value, string min, string max) =>
        $"{value} > {max} ? {max} : {value} < {min} ? {min} : {value}";

    protected string Field(string name) => spell(name);

    protected string NewIntegrator() => Invariant($"{Field("integral")}[{Integrators++}]");

    protected string NewFilterState() => Invariant($"{Field("filter")}[{FilterStates++}]");

    protected void Integrate(string integral, string change, string mayNotRise, string mayNotFall)
    {
        Lines.Add($"if (!({mayNotRise} && {change} > 0.0) && !({mayNotFall} && {change} < 0.0))");
        Lines.AddRange(["{", $"    {integral} += {change};", "}"]);
    }

    protected string Delayed(string input, int samples, bool isRead = true)
    {
        if (samples == 0)
        {
            return input;
        }

        var (position, slot) = NextDelayLine;
        delays.Add(samples);
        var output = isRead ? Declare(slot) : "";
        Lines.AddRange([$"{slot} = {input};", Invariant($"{position} = ({position} + 1) % {samples};")]);
        return output;
    }

    /// <summary>
    /// The transposed direct form in δ: each state is changed by an increment, which stays accurate however fast the sampling.
    /// </summary>
    protected string Filtered(string input, Section section)
    {
        string[] states = [.. Enumerable.Range(0, section.Order).Select(_ => NewFilterState())];
        var output = Declare(Sum([(section.Numerator[0], input), (1, states[0])]));
        foreach (var (k, state) in states.Index())
        {
            var next = states.Skip(k + 1).Select(later => (1.0, later));
            Lines.Add($"{state} += {Sum([(section.Numerator[k + 1], input), (-section.Denominator[k + 1], output), .. next])};");
        }

        return output;
    }

    protected string Declare(string value) => Declare(Invariant($"w{++signals}"), value);

    protected string Declare(string name, string value)
    {
        Lines.Add($"{declare} {name} = {value};");
        return name;
    }

    protected void Comment(string? text) => Lines.AddRange(text is null ? [] : ["// " + text]);
}
