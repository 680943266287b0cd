namespace Sqp.Expressions;

/// <summary>Distinct variables, in the order in which they were first added. The usual few need no hashing.</summary>
internal sealed class VariableSet
{
    private const int Few = 16;

    private Variable[] members = [];
    private HashSet<Variable>? many;
    private int count;

    public void Add(params ReadOnlySpan<Variable> variables)
    {
        foreach (var variable in variables)
        {
            if (many?.Add(variable) ?? !IsAmongTheFew(variable))
            {
                Dense.Reserve(ref members, Math.Max(count + 1, 4));
                members[count++] = variable;
                many ??= count > Few ? [.. ToArray()] : null;
            }
        }
    }

    public Variable[] ToArray() => count == 0 ? [] : members[..count];

    private bool IsAmongTheFew(Variable variable)
    {
        for (var i = 0; i < count; i++)
        {
            if (ReferenceEquals(members[i], variable))
            {
                return true;
            }
        }

        return false;
    }
}
