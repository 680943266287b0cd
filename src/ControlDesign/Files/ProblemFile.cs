using ControlDesign.Files;
using SemiInfinite;
using Sqp;
using static System.FormattableString;

namespace ControlDesign;

/// <summary>An optimisation problem read from TOML, with finite constraints and constraints over intervals.</summary>
public sealed class ProblemFile
{
    private static readonly string[] TopLevelValues = ["format", "title", "minimize", "maximize"];
    private static readonly string[] Keys = [.. TopLevelValues, "variables", "define", "constraint"];
    private static readonly string[] ConstraintKeys = ["name", "require", "for"];

    private readonly Scope scope;
    private readonly Dictionary<string, Variable> indices = [];

    internal ProblemFile(TomlTable root)
    {
        if (root.Find("plant") is { } plant)
        {
            throw plant.Error("this is a design file, not a problem file", "tune or check it");
        }

        Declarations.RequireKnownFormat(root);
        root.Allow(Keys, "a problem file");
        (Title, scope) = (root["title"]?.AsText(), new(_ => null, root, new()));
        var declared = root.Require("variables", "a problem file", "a [variables] table");
        var variables = ReadVariables(root);
        var constraints = Declarations.Tables(root, "constraint");
        constraints.ForEach(DeclareIndex);
        foreach (var definition in root.EntriesOf("define"))
        {
            Declarations.RefuseCaptured(definition, root, TopLevelValues);
            scope.RequireFreeName(definition);
            scope.Set(definition.Key, scope.Formula(definition.Value));
        }

        Problem = constraints.Aggregate(WithObjective(declared.Placing(() => new SemiInfiniteProblem(variables)), root), WithConstraint);
        ConstraintNames = [.. constraints.Select((constraint, i) => constraint["name"]?.AsText() ?? Invariant($"constraint {i + 1}"))];
    }

    /// <summary>The file's title, or null.</summary>
    public string? Title { get; }

    /// <summary>The problem, as typed C# would build it.</summary>
    public SemiInfiniteProblem Problem { get; }

    /// <summary>The name of each constraint, in the order of a result's. One with no name is called "constraint 1" and so on.</summary>
    public IReadOnlyList<string> ConstraintNames { get; }

    /// <summary>Reads a problem file.</summary>
    /// <exception cref="InputException">The file has a mistake, which the exception places by line and column.</exception>
    public static ProblemFile Load(string path) => new(TomlReader.Load(path));

    /// <summary>Reads the text of a problem file.</summary>
    /// <inheritdoc cref="Load"/>
    public static ProblemFile Parse(string text) => new(TomlReader.Parse(text));

    private List<Variable> ReadVariables(TomlTable root)
    {
        var variables = new List<Variable>();
        foreach (var entry in root.EntriesOf("variables"))
        {
            Declarations.RefuseCaptured(entry, root, TopLevelValues);
            scope.RequireFreeName(entry);
            variables.Add(Declarations.Unknown(entry, scope, (name, start, min, max) => new Variable(name, start, min, max)));
            scope.Set(entry.Key, variables[^1]);
        }

        return variables;
    }

    private void DeclareIndex(TomlTable constraint)
    {
        constraint.Allow(ConstraintKeys, "a constraint", TopLevelValues);
        if (IndexOf(constraint) is { } index && !indices.ContainsKey(index.Key))
        {
            scope.RequireFreeName(index);
            scope.Set(index.Key, indices[index.Key] = new(index.Key));
        }
    }

    private static TomlEntry? IndexOf(TomlTable constraint) =>
        constraint["for"] is not { } range ? null
            : range.AsTable("a table such as { t = [0, 1] }").Entries is [var index] ? index
            : throw range.Error("a constraint runs over exactly one index", "write for = { t = [0, 1] }");

    private SemiInfiniteProblem WithObjective(SemiInfiniteProblem problem, TomlTable root)
    {
        if (root.AtMostOneOf(Declarations.ObjectiveKeys) is not { } goal)
        {
            return problem;
        }

        var objective = scope.Formula(goal.Value);
        return goal.Value.Placing(() => goal.Key == "minimize" ? problem.Minimize(objective) : problem.Maximize(objective));
    }

    private SemiInfiniteProblem WithConstraint(SemiInfiniteProblem problem, TomlTable constraint)
    {
        var text = constraint.Require("require", "a constraint", "require = \"x <= 1\"");
        var relation = scope.Relation(text);
        if (IndexOf(constraint) is not { } index)
        {
            return text.Placing(() => problem.Require(relation));
        }

        var ends = index.Value.AsPair("an interval such as [0, 1]");
        var (from, to) = (scope.Number(ends.First), scope.Number(ends.Second));
        return (from <= to ? text : index.Value).Placing(() => problem.Require(relation, indices[index.Key], from, to));
    }
}
