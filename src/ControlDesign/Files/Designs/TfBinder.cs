using ControlDesign.Systems;
using Sqp;
using Sqp.Expressions;

namespace ControlDesign.Files;

/// <summary>Gives parsed text its meaning as a <see cref="Tf"/>.</summary>
/// <param name="scope">The constants and parameters.</param>
/// <param name="loop">The loop whose responses may be named beside <c>w</c>; null inside a plant or a controller.</param>
internal sealed class TfBinder(Scope scope, FeedbackLoop? loop)
{
    /// <summary>In the order of <see cref="ResponseKind"/>.</summary>
    public static readonly string[] ResponseNames = ["P", "C", "F", "L", "S", "T", "CS", "PS", "Li", "Si", "Ti", "Tzw"];

    private static readonly string[] Parts = ["re", "im"];
    private static readonly Variable Placeholder = new("x");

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
    public Tf Stack(TomlValue value) => value.Placing(() => Tf.Stack(value.OneOrMore().ConvertAll(member => Formula(member))));

    public Tf Formula(TomlValue value, Units? units = null) => scope.Read(value, units ?? Units.None, Parts, (syntax, scale) =>
        scale == Units.Decibels ? Power(10, Bind(syntax) / 20) : Bind(syntax));

    public FrequencyRelation Relation(TomlValue value) => scope.ReadRelation(value, Parts, relation =>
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

    private Tf BindOperand(Syntax syntax) => syntax switch
    {
        NumberSyntax number => number.Value,
        NameSyntax name => Name(name),
        NegationSyntax negation => -Bind(negation.Operand),
        PowerSyntax power => Power(Bind(power.Base), Bind(power.Exponent)),
        EntrySyntax entry => Bind(entry.Target).Entry(entry.Row, entry.Column),
        CallSyntax call when ExpressionBinder.FunctionNames.Contains(call.Name) || call.Name is "re" or "im" =>
            Call(call.Name, Bind(call.Argument)),
        _ => throw new InputException("a measure of a response cannot stand inside another"),
    };

    private Tf Name(NameSyntax name) => name.Name switch
    {
        "s" => Tf.S,
        "z" => Tf.Z,
        "pi" => Math.PI,
        "w" when loop is not null => Tf.W,
        _ when scope.Names.TryGetValue(name.Name, out var value) => value,
        _ when loop is not null && Array.IndexOf(ResponseNames, name.Name) is >= 0 and var response =>
            loop.Response((ResponseKind)response),
        [var first, var second] when loop is not null && ResponseNames.Contains($"{first}") && ResponseNames.Contains($"{second}") =>
            throw new InputException($"no response is named {name.Name}", $"write {first}*{second}"),
        _ => throw ExpressionBinder.UnknownName(name, scope.Names.Keys.Concat(loop is null ? [] : ResponseNames)),
    };
}
