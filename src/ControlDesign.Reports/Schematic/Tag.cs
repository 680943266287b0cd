using System.Globalization;
using ControlDesign.Figures;
using ControlDesign.Systems;

namespace ControlDesign.Reports.Schematic;

/// <summary>What a spec does to a signal. The names are the words on the tags.</summary>
internal enum TagKind
{
    Open,
    At,
    In,
    Out,
}

/// <summary>The specs that do one thing to one signal, by their numbers in the table of specs.</summary>
internal sealed record Tag(string Signal, TagKind Kind, string[] Specs)
{
    public const string Objective = "obj";

    private const int MostListed = 3;

    public string Word => Kind.ToString().ToLowerInvariant();

    public string Text => $"{Word} {string.Join(',', Specs.Take(MostListed))}{(Specs.Length > MostListed ? "…" : "")}";

    public static string NumberOf(int index) => (index + 1).ToString(CultureInfo.InvariantCulture);

    public static ILookup<string, Tag> Of(Design design) => design.Specs
        .SelectMany((spec, i) => UsesOf(design, spec).Select(use => (Use: use, Spec: NumberOf(i))))
        .Concat(DiagramFigures.PathsOfObjective(design).SelectMany(UsesOf).Select(use => (Use: use, Spec: Objective)))
        .Distinct()
        .GroupBy(each => each.Use, (use, all) => new Tag(use.Signal, use.Kind, [.. all.Select(each => each.Spec)]))
        .OrderBy(tag => tag.Kind)
        .ToLookup(tag => tag.Signal);

    private static IEnumerable<(string Signal, TagKind Kind)> UsesOf(Design design, Spec spec)
    {
        var (diagram, plant) = (design.Diagram, design.PlantsOf(spec)[0]);
        var places = spec.Places
            ?? (spec.IsAMargin ? Array.FindAll(diagram.LoopSignals, at => diagram.AsWritten(plant).IsOnALoop(at, spec.Opened)) : []);
        return spec.Formulas.SelectMany(formula => formula.Paths()).SelectMany(UsesOf)
            .Concat(places.Select(signal => (signal, TagKind.At)))
            .Concat(spec.Opened.Select(signal => (signal, TagKind.Open)));
    }

    private static IEnumerable<(string Signal, TagKind Kind)> UsesOf(SignalPath path) => path.IsRound
        ? path.From.Select(signal => (signal, TagKind.At))
        : path.From.Select(signal => (signal, TagKind.In)).Concat(path.To.Select(signal => (signal, TagKind.Out)));
}
