using ControlDesign.Diagrams;
using ControlDesign.Systems;
using Sqp;
using Sqp.Expressions;

namespace ControlDesign.Files;

/// <summary>Gives parsed text its meaning as a <see cref="Tf"/>.</summary>
/// <param name="scope">The constants, parameters and definitions.</param>
/// <param name="diagram">The diagram whose responses may be named beside <c>w</c>; null inside a plant or a controller.</param>
internal sealed class TfBinder(Scope scope, Diagram? diagram = null)
{
    public static readonly string[] ResponseNames = TfText.ResponseNames;

    private static readonly string[] Parts = ["re", "im"];
    private static readonly string[] PartsAndLoops = [.. Parts, "S", "T", "L"];
    private static readonly Variable Placeholder = new("x");

    /// <summary>The signals that a block may read, or between which a diagram has responses.</summary>
    public IReadOnlyCollection<string> Signals { get; init; } = diagram is { Loop: null }
        ? [.. diagram.Plants.SelectMany(diagram.SignalsOf).Distinct()]
        : [];

    /// <summary>The names that are calls here, beside the built-in functions.</summary>
    public string[] Functions => diagram is { Loop: null } ? PartsAndLoops : Parts;

    // In a bound, a constant named L is that constant. Where a response is wanted, L is the loop.
    private bool IsBound { get; init; }

    /// <summary>One expression, or a matrix of them.</summary>
    public Tf Matrix(TomlValue value)
    {
        if (value.Items is not { } rows)
        {
            return Formula(value);
        }

        if (rows.Count == 0 || rows[0].Items is null)
        {
            throw value.Error(
                "a matrix is a list of rows", """write [["a", "b"]] for one row, [["a"], ["b"]] for one column, or "a/b" for a fraction""");
        }

        var width = rows[0].Items!.Count;
        var entries = new Tf[rows.Count][];
        for (var i = 0; i < rows.Count; i++)
        {
            var row = rows[i].AsList("a row in brackets");
            entries[i] = row.Count == width && width > 0
                ? [.. row.ConvertAll(entry => Formula(entry))]
                : throw rows[i].Error("the rows of a matrix must have the same number of entries, at least one");
        }

        return value.Placing(() => Tf.Matrix(entries));
    }

    /// <summary>One expression, or a list of them stacked as rows.</summary>
    public Tf Stack(TomlValue value) => value.Placing(() => Tf.Stack(value.OneOrMore().ConvertAll(member => Read(member, Units.None))));

    /// <summary>A block or a bound.</summary>
    public Tf Formula(TomlValue value, Units? units = null) =>
        (diagram is null ? this : new(scope, diagram) { IsBound = true }).Read(value, units ?? Units.None);

    public FrequencyRelation Relation(TomlValue value) => scope.ReadRelation(value, Functions, relation =>
        relation.IsEquality
            ? throw new InputException(
                "an equality cannot be held over a band of frequencies", "write two specs, with <= and >=, a little apart")
            : Bind(relation.Lesser) <= Bind(relation.Greater));

    public Tf Bind(Syntax syntax)
    {
        var offset = syntax.Offset;
        try
        {
            if (syntax is not ChainSyntax chain)
            {
                return BindOperand(syntax);
            }

            var result = Bind(chain.First);
            foreach (var link in chain.Links)
            {
                var operand = Bind(link.Operand);
                offset = link.Offset;
                result = link.Operation switch
                {
                    Operation.Add => result + operand,
                    Operation.Subtract => result - operand,
                    Operation.Multiply => result * operand,
                    _ => result / operand,
                };
            }

            return result;
        }
        catch (InputException error) when (error.Column is null)
        {
            throw error.AtOffset(offset);
        }
    }

    private static Tf Power(Tf value, Tf exponent) => (value.Coefficient, exponent.Coefficient) switch
    {
        (_, { IsConstant: true } constant) => value.Pow(constant.Number),
        ({ } gain, { } power) => gain.Pow(power),
        _ => Tf.Exp(exponent * Tf.Log(value)),
    };

    private static Tf Call(string function, Tf argument) => function switch
    {
        "re" => Tf.Re(argument),
        "im" => Tf.Im(argument),
        _ when argument.Coefficient is { } gain => ExpressionBinder.Call(function, gain),
        "log10" => Tf.Log(argument) / Math.Log(10),
        _ => Tf.Apply(ExpressionBinder.Call(function, Placeholder).Operation, argument),
    };

    private bool IsSignal(string name) => Signals.Count > 0 && Signals.Contains(name);

    private Tf Read(TomlValue value, Units units) => scope.Read(
        value,
        units,
        Functions,
        (syntax, scale) => scale == Units.Decibels ? Power(10, Bind(syntax) / 20) : Bind(syntax),
        word => word == "s" || IsSignal(word) || (diagram is not null && ResponseNames.Has(word)));

    private Tf BindOperand(Syntax syntax) => syntax switch
    {
        NumberSyntax number => number.Value,
        NameSyntax name => Name(name),
        NegationSyntax negation => -Bind(negation.Operand),
        PowerSyntax power => Power(Bind(power.Base), Bind(power.Exponent)),
        EntrySyntax entry => Bind(entry.Target).Entry(entry.Row, entry.Column),
        CallSyntax call when ExpressionBinder.FunctionNames.Contains(call.Name) || call.Name is "re" or "im" =>
            Call(call.Name, Bind(call.Argument)),
        ArrowSyntax arrow => Tf.Stack(SignalsOf(arrow.From)).To(Tf.Stack(SignalsOf(arrow.To))),
        CallSyntax { Name: "S" or "T" or "L" } call => Round(call),
        ListSyntax list => Tf.Stack([.. list.Members.Select(Bind)]),
        NamesSyntax => throw new InputException("this function takes one argument", "decimals take a point"),
        _ => throw new InputException("a measure of a response cannot stand inside another"),
    };

    private Tf Round(CallSyntax call)
    {
        var signals = SignalsOf(call.Argument switch
        {
            NameSyntax only => [only],
            NamesSyntax list => list.Names,
            _ => throw new InputException($"{call.Name} takes the names of signals", $"write {call.Name}(a) or {call.Name}(a, b)"),
        });
        return call.Name == "S" ? Diagram.S(signals) : call.Name == "T" ? Diagram.T(signals) : Diagram.L(signals);
    }

    private Tf[] SignalsOf(NameSyntax[] names) => Array.ConvertAll(names, name =>
        diagram is null ? throw new InputException("a response can stand only in a spec or the objective")
        : diagram.Loop is not null
        ? throw new InputException("a single loop has no named signals", "write it as a diagram, with inputs = [...]")
        : IsSignal(name.Name) ? Tf.Signal(name.Name)
        : throw DiagramRules.Unknown(name.Name, Signals).AtOffset(name.Offset));

    private Tf Name(NameSyntax name) => name.Name switch
    {
        _ when diagram is null && IsSignal(name.Name) => Tf.Signal(name.Name),
        "s" => Tf.S,
        "z" => Tf.Z,
        "pi" => Expression.Pi,
        "w" when diagram is not null => Tf.W,
        _ when (IsBound || diagram?.Loop is null || !ResponseNames.Has(name.Name))
            && scope.Names.TryGetValue(name.Name, out var value) => value,
        _ when scope.DefinitionOf(name.Name) is { } formula => formula,
        _ when IsSignal(name.Name) =>
            throw new InputException($"{name.Name} is a signal, and a response is wanted here", $"name both ends, as in a -> {name.Name}"),
        _ when diagram is not null && Array.IndexOf(ResponseNames, name.Name) is >= 0 and var response =>
            diagram.Loop?.Response((ResponseKind)response)
            ?? throw new InputException($"in a diagram, {name.Name} names no response", "write a -> b, S(a), T(a) or L(a)"),
        [var first, var second] when diagram?.Loop is not null && ResponseNames.Has($"{first}")
            && ResponseNames.Has($"{second}") =>
            throw new InputException($"no response is named {name.Name}", $"write {first}*{second}"),
        _ => throw ExpressionBinder.UnknownName(
            name, scope.Names.Keys.Concat(scope.DefinedNames).Concat(diagram?.Loop is null ? Signals : ResponseNames)),
    };
}
