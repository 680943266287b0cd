using Sqp.Expressions;

namespace ControlDesign.Files;

/// <summary>How each string of a file was read, by its offset. The plants of one table so parse its formula once.</summary>
internal sealed class Readings
{
    /// <summary>Each formula, with the scale of the unit behind it.</summary>
    public Dictionary<int, (TomlValue Value, Syntax Syntax, double Scale)> Formulas { get; } = [];

    /// <summary>Each number that has a prefix or a unit.</summary>
    public Dictionary<int, Notation> Notations { get; } = [];

    /// <summary>The strings in a value, however deep.</summary>
    public static IEnumerable<TomlValue> Strings(TomlValue? value) =>
        value is not { IsNumber: false } given ? []
        : given.Text is not null ? [given]
        : (given.Items ?? given.Table?.Entries.Select(entry => entry.Value) ?? []).SelectMany(part => Strings(part));

    public static IEnumerable<Syntax> Nodes(Syntax syntax) => syntax.Parts().SelectMany(Nodes).Prepend(syntax);

    /// <summary>The names that the formulas in a value use.</summary>
    public IEnumerable<string> NamesIn(TomlValue? value) => Strings(value).Where(text => Formulas.ContainsKey(text.Offset))
        .SelectMany(text => Nodes(Formulas[text.Offset].Syntax)).OfType<NameSyntax>().Select(name => name.Name);

    /// <summary>The notation of the first of a name's values that has a unit. A later one must measure the same thing.</summary>
    public Notation? UnitOf(TomlEntry entry)
    {
        if (Notations.Count == 0)
        {
            return null;
        }

        Notation? first = null;
        foreach (var text in Strings(entry.Value))
        {
            if (Notations.GetValueOrDefault(text.Offset) is { Symbol: not "" } own && (first ??= own).Unit.Dimension != own.Unit.Dimension)
            {
                throw text.Error($"{entry.Key} is given both in {first.Symbol} and in {own.Symbol}", "use one unit");
            }
        }

        return first;
    }

    /// <summary>The notation of the first number in a value that has one.</summary>
    public Notation? NotationOf(TomlValue? value) => Notations.Count == 0
        ? null
        : Strings(value).Select(text => Notations.GetValueOrDefault(text.Offset)).FirstOrDefault(notation => notation is not null);
}
