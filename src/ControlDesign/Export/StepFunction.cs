using System.Globalization;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Export;

/// <summary>The statements of one sample, in the syntax that C and C# share, and the storage that they need.</summary>
internal sealed class StepFunction
{
    // A pole is not stable where |z| ≥ 1 - this · |z - 1|, and two are one where they differ by at most this · |z - 1|.
    private const double SamePole = 1e-7;

    private readonly Func<string, string> field;
    private readonly string declare;
    private readonly List<string> lines = [];
    private readonly List<int> delays = [];
    private int signals;

    /// <param name="law">A discrete law.</param>
    /// <param name="field">Spells a field of the state, given its name in snake case.</param>
    /// <param name="declare">The words that declare a number.</param>
    public StepFunction(FactoredLaw law, Func<string, string> field, string declare)
    {
        (this.field, this.declare) = (field, declare);
        RefuseCopiesOfUnstablePoles(law.Controller);
        IsScalar = (law.Outputs, law.Measurements, law.References) == (1, 1, 1);
        var errors = Enumerable.Range(0, law.Measurements)
            .Select(j => law.Controller.Any(row => row[j].Gain != 0) ? Error(law, j) : "").ToList();
        foreach (var (i, row) in law.Controller.Index())
        {
            Output(i, row, errors);
        }
    }

    /// <summary>Whether the signals are plain numbers rather than arrays.</summary>
    public bool IsScalar { get; }

    public IReadOnlyList<string> Lines => lines;

    public int Integrators { get; private set; }

    public int FilterStates { get; private set; }

    /// <summary>The length of each delay line. They lie end to end in one array.</summary>
    public IReadOnlyList<int> Delays => delays;

    /// <summary>A literal that reads back as the same number.</summary>
    public static string Literal(double value)
    {
        var text = (value == 0 ? 0 : value).ToString("R", CultureInfo.InvariantCulture).ToLowerInvariant();
        return text.AsSpan().ContainsAny('.', 'e') ? text : text + ".0";
    }

    /// <summary>
    /// Each entry has its own states. Two copies of a pole in one row or column are one more than the loop can see or steer, and if the
    /// pole is not stable the spare copy would grow although the design is stable. Integrators are safe, since a row shares its own.
    /// </summary>
    private static void RefuseCopiesOfUnstablePoles(ZeroPoleGain[][] controller)
    {
        var unstable = controller.SelectMany((row, i) => row.SelectMany((entry, j) => entry.Poles
            .Where(pole => pole != 0 && (pole + 1).Magnitude >= 1 - SamePole * pole.Magnitude)
            .Select(pole => (Row: i, Column: j, Pole: pole)))).ToList();
        if (unstable.Any(a => unstable.Any(b =>
            (a.Row == b.Row) != (a.Column == b.Column) && (a.Pole - b.Pole).Magnitude <= SamePole * a.Pole.Magnitude)))
        {
            throw new InputException(
                "entries in one row or column of the controller share an unstable or undamped pole, "
                    + "and code would run a copy of it that the loop cannot hold",
                "export it to MATLAB or Python, and take a minimal realisation there");
        }
    }

    private static string Sum(IEnumerable<(double Weight, string Signal)> terms)
    {
        var text = string.Concat(terms.Where(term => term.Weight != 0).Select(term =>
            (term.Weight < 0 ? " - " : " + ") + (Math.Abs(term.Weight) == 1 ? "" : Literal(Math.Abs(term.Weight)) + " * ") + term.Signal));
        return text == "" ? "0.0" : (text[1] == '-' ? "-" : "") + text[3..];
    }

    private string Error(FactoredLaw law, int j)
    {
        var filters = law.PrefilterIsScalar ? [(j, law.Prefilter[0][0])] : law.Prefilter[j].Index();
        var target = new List<(double, string)>();
        foreach (var (k, filter) in filters.Where(entry => entry.Item2.Gain != 0))
        {
            Comment(filter.Poles.Length > 0 ? "Prefilter" : null);
            var sections = Section.Pair(filter.Zeros, filter.Poles).Select(roots => Section.Of(1, roots.Zeros, roots.Poles));
            target.Add((filter.Gain, sections.Aggregate(Element("reference", k), Filtered)));
        }

        return Declare(Numbered("error", j), Sum([.. target, (-1, Element("measurement", j))]));
    }

    private void Output(int i, ZeroPoleGain[] row, List<string> errors)
    {
        var demand = new List<(double, string)>();
        var changes = new List<List<(double, string)>>();
        lines.Add("");
        Comment(IsScalar ? null : Invariant($"Output {i + 1}"));
        foreach (var (j, entry) in row.Index().Where(entry => entry.Item.Gain != 0))
        {
            var channel = Channel.Of(entry);
            var signal = channel.Filters.Aggregate(Delayed(errors[j], channel.Delay), Filtered);
            demand.Add(channel.Direct.Order == 0 ? (channel.Direct.Numerator[0], signal) : (1, Filtered(signal, channel.Direct)));
            foreach (var (k, gain) in channel.IntegralGains.Index())
            {
                changes.AddRange(k == changes.Count ? [[]] : []);
                changes[k].Add((gain, signal));
            }
        }

        string[] integrals = [.. changes.Select(_ => Invariant($"{field("integral")}[{Integrators++}]"))];
        var wanted = Declare(Numbered("demand", i), Sum([.. demand, .. integrals.Take(1).Select(integral => (1.0, integral))]));
        var (min, max) = (Element(field("output_min"), i), Element(field("output_max"), i));
        Comment(integrals.Length > 0 ? "Anti-windup: an integrator holds while it would drive the output further past a limit." : null);
        foreach (var (k, integral) in integrals.Index())
        {
            var change = Declare(
                Numbered("change", i) + (k > 0 ? Invariant($"_{k + 1}") : ""),
                Sum([.. changes[k], .. integrals.Skip(k + 1).Take(1).Select(inner => (1.0, inner))]));
            lines.Add($"if (!({wanted} > {max} && {change} > 0.0) && !({wanted} < {min} && {change} < 0.0))");
            lines.AddRange(["{", $"    {integral} += {change};", "}"]);
        }

        lines.Add($"{(IsScalar ? "return" : Element("output", i) + " =")} {wanted} > {max} ? {max} : {wanted} < {min} ? {min} : {wanted};");
    }

    private string Delayed(string input, int samples)
    {
        if (samples == 0)
        {
            return input;
        }

        var (position, offset) = (Invariant($"{field("position")}[{delays.Count}]"), delays.Sum());
        var slot = $"{field("delayed")}[{(offset > 0 ? Invariant($"{offset} + ") : "")}{position}]";
        delays.Add(samples);
        var output = Declare(Invariant($"w{++signals}"), slot);
        lines.AddRange([$"{slot} = {input};", Invariant($"{position} = ({position} + 1) % {samples};")]);
        return output;
    }

    /// <summary>
    /// The transposed direct form in δ: each state is changed by an increment, which stays accurate however fast the sampling.
    /// </summary>
    private string Filtered(string input, Section section)
    {
        string[] states = [.. Enumerable.Range(0, section.Order).Select(_ => Invariant($"{field("filter")}[{FilterStates++}]"))];
        var output = Declare(Invariant($"w{++signals}"), Sum([(section.Numerator[0], input), (1, states[0])]));
        foreach (var (k, state) in states.Index())
        {
            var next = states.Skip(k + 1).Select(later => (1.0, later));
            lines.Add($"{state} += {Sum([(section.Numerator[k + 1], input), (-section.Denominator[k + 1], output), .. next])};");
        }

        return output;
    }

    private string Declare(string name, string value)
    {
        lines.Add($"{declare} {name} = {value};");
        return name;
    }

    private void Comment(string? text) => lines.AddRange(text is null ? [] : ["// " + text]);

    private string Element(string array, int i) => IsScalar ? array : Invariant($"{array}[{i}]");

    private string Numbered(string name, int i) => IsScalar ? name : Invariant($"{name}{i + 1}");
}
