using Sqp;

namespace ControlDesign.Files;

/// <summary>A design file's constants, and the names that it keeps for itself.</summary>
internal sealed class Constants(TomlTable root)
{
    private const string SampleTime = "Ts";

    private static readonly string[] Symbols = ["s", "z", "w", "t"];

    public Readings Readings { get; } = new();

    public RangeReader Ranges { get; } = new(root);

    /// <summary>Whether <c>Ts</c> stands for the sample time.</summary>
    private bool ImpliesSampleTime => ImplementationReader.SampleTimeOf(root) is not null
        && root.Source.Text.Contains(SampleTime, StringComparison.Ordinal)
        && !Declarations.Declares(root, SampleTime, null) && !SignalReader.Declares(root, SampleTime);

    /// <summary>Refuses a key that cannot be a new name. A number may have the letter of a response, as an inductance does.</summary>
    public static void RequireFreeName(TomlEntry entry, Scope scope, bool isNumber = true)
    {
        if (Symbols.Has(entry.Key)
            || (TfBinder.ResponseNames.Has(entry.Key) && !(isNumber && entry.Key.Length == 1)))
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

    public Scope Empty() => new(WhyUnavailable, root, Readings);

    /// <summary>An empty scope for a varied plant, which is sampled as often as the nominal one.</summary>
    public Scope EmptyBeside(Scope nominal)
    {
        var scope = Empty();
        if (nominal.Names.TryGetValue(SampleTime, out var seconds) && ImpliesSampleTime)
        {
            scope.Set(SampleTime, seconds);
        }

        return scope;
    }

    /// <summary>
    /// Evaluates the constants in order, and the ranges, into an empty scope. Those that follow from a replaced one follow its new value.
    /// </summary>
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
                Ranges.AddTo(scope, entry.Value);
                RequireFreeName(entry, scope);
                scope.Set(entry.Key, (entry.Value.Mentions(SampleTime) ? WithSampleTime(scope) : scope).Formula(entry.Value));
            }
        }

        Ranges.AddTo(scope, null);
        return WithSampleTime(scope);
    }

    private Scope WithSampleTime(Scope scope)
    {
        if (!scope.Names.ContainsKey(SampleTime) && ImpliesSampleTime)
        {
            scope.Set(SampleTime, scope.Number(ImplementationReader.SampleTimeOf(root)!.Value, Units.Time));
        }

        return scope;
    }

    private InputException? WhyUnavailable(string name) => name switch
    {
        "s" or "z" => new($"{name} cannot be used here, where a real number is expected"),
        "w" => new("w can be used only in a gain bound or a frequency relation", "write s for jw"),
        "t" => new("t can be used only in a step spec's max and min"),
        SampleTime when ImplementationReader.SampleTimeOf(root) is null && !Declarations.Declares(root, name, null) =>
            new("Ts is the sample time, and this design has none", "set sample_time above the first [table]"),
        "S" when !Declarations.Declares(root, name, null) =>
            new("S is a response of the loop, which cannot be used here", "write s for the Laplace variable, or peak(S) in an objective"),
        _ when Array.IndexOf(TfBinder.ResponseNames, name) >= 0 && !Declarations.Declares(root, name, null) =>
            new($"{name} is a response of the loop, which cannot be used here",
                $"an objective takes a measure of it, such as peak({name})"),
        _ when root["constants"]?.Table?[name] is not null => new($"the constant {name} is used before it is defined", "move it up"),
        _ when RangeReader.Tables.Any(table => root[table]?.Table?[name] is not null) =>
            new($"the ends of a range cannot depend on {name}"),
        _ when root["define"]?.Table?[name] is not null => new($"the definition {name} cannot be used here", "define it above its use"),
        _ when root["parameters"]?.Table?[name] is not null => new($"{name} is a parameter, and only constants can be used here"),
        _ when Declarations.Tables(root, "plant").Exists(plant => plant["vary"]?.Table?[name] is not null) =>
            new($"{name} has a value only inside the plant that varies it", "give it a nominal value under [constants]"),
        _ => null,
    };
}
