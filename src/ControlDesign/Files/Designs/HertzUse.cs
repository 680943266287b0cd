using Sqp.Expressions;
using static System.FormattableString;

namespace ControlDesign.Files;

/// <summary>Where a design file writes frequencies in hertz: results follow it there, and a second 2*pi is a likely slip.</summary>
internal sealed class HertzUse
{
    private readonly TomlTable root;
    private readonly Readings readings;

    // For each name that has any: how many factors of it were written in hertz, and how many are pi.
    private readonly Dictionary<string, (double Hertz, double Pi)> powers = [];

    public HertzUse(TomlTable root, Readings readings)
    {
        (this.root, this.readings) = (root, readings);
        if (!root.Source.Text.Contains("hz", StringComparison.OrdinalIgnoreCase))
        {
            return;
        }

        var varied = Declarations.Tables(root, "plant").SelectMany(plant => plant.EntriesOf("vary"));
        foreach (var entry in varied.Concat(
            ((string[])["study", .. RangeReader.Tables, "constants", "parameters", "define"]).SelectMany(root.EntriesOf)))
        {
            // A study's values are read before the design is, and apart from it.
            if (Readings.Strings(entry.Value).Any(text => IsInHertz(text)
                || (entry.Value.Text is null && text.Text!.EndsWith("Hz", StringComparison.Ordinal)
                    && !readings.Formulas.ContainsKey(text.Offset))))
            {
                powers[entry.Key] = (1, 0);
            }
            else if (entry.Value.Text is not null && readings.Formulas.TryGetValue(entry.Value.Offset, out var formula)
                && PowersOf(formula.Syntax) is var found && found != default)
            {
                powers.TryAdd(entry.Key, found);
            }
        }

        var ofTables = Declarations.Tables(root, "plant").Select(plant => plant["frequency_unit"]?.Text ?? "");
        IsUsed = powers.Values.Any(power => power.Hertz != 0) || Readings.Strings(root["spec"]).Any(IsInHertz)
            || ofTables.Any(unit => unit.EndsWith("Hz", StringComparison.OrdinalIgnoreCase));
    }

    private bool IsUsed { get; }

    /// <summary>A spec is shown as its own frequencies are written, and one that has none as the rest of the file is.</summary>
    public Tuning.FrequencyUnits Of(IReadOnlyList<Spec> specs)
    {
        if (!IsUsed)
        {
            return Tuning.FrequencyUnits.Radians;
        }

        var own = new Dictionary<object, bool>();
        foreach (var (spec, table) in specs.Zip(Declarations.Tables(root, "spec")))
        {
            var values = table.Entries.Where(entry => entry.Key != "of").Select(entry => entry.Value).ToList();
            var isHertz = values.Exists(value => Readings.Strings(value).Any(IsInHertz)
                || readings.NamesIn(value).Any(name => powers.GetValueOrDefault(name).Hertz != 0));
            if (isHertz || table["band"] is not null || (spec.Type == "gain" && (table["max"]?.Items ?? table["min"]?.Items) is not null))
            {
                own[spec.Origin] = isHertz;
            }
        }

        return new(IsUsed, own);
    }

    public string[] Warnings => powers.Count == 0 ? [] : [.. Slips()];

    private IEnumerable<string> Slips()
    {
        foreach (var (value, syntax, scale) in readings.Formulas.Values)
        {
            var twice = IsHertz(scale) && PowersOf(syntax).Hertz > 0 ? syntax
                : Readings.Nodes(syntax).FirstOrDefault(node => node is ChainSyntax && PowersOf(node) is var (hertz, pi) && hertz * pi > 0);
            if (twice is not null)
            {
                var name = Readings.Nodes(twice).OfType<NameSyntax>().First(name => powers.GetValueOrDefault(name.Name).Hertz != 0).Name;
                yield return $"{name} comes from a value in Hz, and so is in rad/s already, "
                    + Invariant($"but line {value.Source.LineAt(value.Offset)} ")
                    + (twice == syntax && IsHertz(scale) ? "puts Hz behind it" : "multiplies it by pi")
                    + "; leave that out, or write the value with no unit.";
            }
        }
    }

    private static bool IsHertz(double scale) => scale > 0 && Math.Log10(scale / Math.Tau) is var decades
        && Math.Abs(decades - Math.Round(decades)) < 1e-9;

    private bool IsInHertz(TomlValue text) => readings.Notations.GetValueOrDefault(text.Offset)?.Unit.IsHertz == true
        || (readings.Formulas.TryGetValue(text.Offset, out var formula) && IsHertz(formula.Scale));

    private (double Hertz, double Pi) PowersOf(Syntax syntax) => syntax switch
    {
        NameSyntax name => name.Name == "pi" ? (0, 1) : powers.GetValueOrDefault(name.Name),
        NegationSyntax negation => PowersOf(negation.Operand),
        PowerSyntax { Exponent: NumberSyntax exponent } power => Add(default, power.Base, exponent.Value),
        ChainSyntax { Links: [{ Operation: Operation.Multiply or Operation.Divide }, ..] } product => product.Links.Aggregate(
            PowersOf(product.First), (sum, link) => Add(sum, link.Operand, link.Operation == Operation.Multiply ? 1 : -1)),
        _ => default,
    };

    private (double Hertz, double Pi) Add((double Hertz, double Pi) sum, Syntax factor, double times)
    {
        var (hertz, pi) = PowersOf(factor);
        return (sum.Hertz + times * hertz, sum.Pi + times * pi);
    }
}
