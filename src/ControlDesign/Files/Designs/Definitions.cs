using Sqp;

namespace ControlDesign.Files;

/// <summary>
/// A file's <c>[define]</c>. Each formula is bound afresh wherever the constants differ, as in a varied plant. One that has no meaning in
/// some scope, such as a gain inside a single loop's plant, is a mistake only if it is used there or has a meaning nowhere.
/// </summary>
internal sealed class Definitions(TomlTable root)
{
    private readonly Dictionary<TomlEntry, InputException?> faults = [];

    /// <summary>A scope with the definitions added to its names.</summary>
    public Scope In(Scope scope)
    {
        if (root["define"] is null)
        {
            return scope;
        }

        var defined = scope.Nested();
        foreach (var entry in root.EntriesOf("define"))
        {
            Declarations.RefuseCaptured(entry, root, DesignKeys.TopLevelValues);
            Constants.RequireFreeName(entry, defined, isNumber: false);
            try
            {
                defined.Define(entry.Key, new TfBinder(defined).Matrix(entry.Value));
                faults[entry] = null;
            }
            catch (InputException error)
            {
                defined.Withhold(entry.Key, error);
                faults[entry] = faults.TryGetValue(entry, out var earlier) && earlier is null ? null : error;
            }
        }

        return defined;
    }

    public void RequireAllBound()
    {
        if (faults.Values.FirstOrDefault(fault => fault is not null) is { } first)
        {
            throw first;
        }
    }
}
