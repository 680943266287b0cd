namespace ControlDesign;

// A varied plant's name is rounded, and it also answers to the one with every digit.
public sealed partial class Plant
{
    private (string Short, string Full)? labels;

    /// <summary>The name with every digit of each varied value, by which stored files and study folders know the plant.</summary>
    internal string? FullName => labels is var (name, full) && name == Name ? full : Name;

    internal Plant Labelled(string name, string fullName, string? family)
    {
        var copy = Named(name, family);
        copy.labels = (name, fullName);
        return copy;
    }
}
