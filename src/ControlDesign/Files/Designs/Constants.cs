using Sqp;

namespace ControlDesign.Files;

/// <summary>A design file's constants, and the names that it keeps for itself.</summary>
internal sealed class Constants(TomlTable root)
{
    private static readonly string[] Symbols = ["s", "z", "w", "t"];

    /// <summary>Refuses a key that cannot name a constant or a parameter.</summary>
    public static void RequireFreeName(TomlEntry entry, Scope scope)
    {
        if (Array.IndexOf(Symbols, entry.Key) >= 0 || Array.IndexOf(TfBinder.ResponseNames, entry.Key) >= 0)
        {
            throw entry.Error($"the name '{entry.Key}' is reserved in a design file", $"choose another, such as {entry.Key}1");
        }

        scope.RequireFreeName(entry);
    }

    /// <summary>Refuses a swept or varied name that has no effect, which is most likely mistyped.</summary>
    public void RequireUse(TomlEntry entry, TomlTable user, string role)
    {
        RequireFreeName(entry, Empty());
        if (!user.Entries.Any(part => part.Key is not ("title" or "name" or "study" or "vary") && part.Value.Mentions(entry.Key))
            && root["constants"]?.Mentions(entry.Key) != true && root["define"]?.Mentions(entry.Key) != true)
        {
            throw entry.Error(
                $"{role} does not use {SourceText.Quote(entry.Key)}",
                Sqp.Expressions.Spelling.Suggest(
                    entry.Key, root.EntriesOf("constants").Select(known => known.Key).Where(name => name != entry.Key)));
        }
    }

    public Scope Empty() => new(WhyUnavailable);

    /// <summary>Evaluates the constants in order into an empty scope. Those that follow from a replaced one follow its new value.</summary>
    public Scope Evaluate(Scope scope, IReadOnlyDictionary<string, double> replaced)
    {
        foreach (var (name, value) in replaced)
        {
            scope.Set(name, value);
        }

        foreach (var entry in root.EntriesOf("constants"))
        {
            if (!replaced.ContainsKey(entry.Key))
            {
                Declarations.RefuseCaptured(entry, root, DesignKeys.TopLevelValues);
                RequireFreeName(entry, scope);
                scope.Set(entry.Key, scope.Number(entry.Value));
            }
        }

        return scope;
    }

    private InputException? WhyUnavailable(string name) => name switch
    {
        "s" or "z" => new($"{name} cannot be used here, where a real number is expected"),
        "w" => new("w can be used only in a gain bound or a frequency relation", "write s for jw"),
        "t" => new("t can be used only in a step spec's max and min"),
        "S" =>
            new("S is a response of the loop, which cannot be used here", "write s for the Laplace variable, or peak(S) in an objective"),
        _ when Array.IndexOf(TfBinder.ResponseNames, name) >= 0 =>
            new($"{name} is a response of the loop, which cannot be used here",
                $"an objective takes a measure of it, such as peak({name})"),
        _ when root["constants"]?.Table?[name] is not null => new($"the constant {name} is used before it is defined", "move it up"),
        _ when root["define"]?.Table?[name] is not null => new($"the definition {name} cannot be used here", "define it above its use"),
        _ when root["parameters"]?.Table?[name] is not null => new($"{name} is a parameter, and only constants can be used here"),
        _ when Declarations.Tables(root, "plant").Exists(plant => plant["vary"]?.Table?[name] is not null) =>
            new($"{name} has a value only inside the plant that varies it", "give it a nominal value under [constants]"),
        _ => null,
    };
}
