namespace Sqp.Expressions;

/// <summary>Gives parsed text its meaning as a real <see cref="Expression"/>.</summary>
/// <param name="names">What each name stands for.</param>
/// <param name="bindCall">Binds calls of the parser's extra functions.</param>
internal sealed class ExpressionBinder(IReadOnlyDictionary<string, Expression> names, Func<CallSyntax, Expression>? bindCall = null)
{
    private static readonly Dictionary<string, Func<Expression, Expression>> Functions = new()
    {
        ["sqrt"] = Expression.Sqrt,
        ["exp"] = Expression.Exp,
        ["log"] = Expression.Log,
        ["log10"] = Expression.Log10,
        ["sin"] = Expression.Sin,
        ["cos"] = Expression.Cos,
        ["tan"] = Expression.Tan,
        ["asin"] = Expression.Asin,
        ["acos"] = Expression.Acos,
        ["atan"] = Expression.Atan,
        ["sinh"] = Expression.Sinh,
        ["cosh"] = Expression.Cosh,
        ["tanh"] = Expression.Tanh,
        ["abs"] = Expression.Abs,
        ["erf"] = Expression.Erf,
    };

    public static ICollection<string> FunctionNames => Functions.Keys;

    public static ExpressionBinder Over(IEnumerable<Variable> variables)
    {
        var names = new Dictionary<string, Expression>();
        foreach (var variable in variables)
        {
            if (!names.TryAdd(variable.Name, variable) && names[variable.Name] != variable)
            {
                throw new InputException($"two variables are named {variable.Name}");
            }
        }

        return new(names);
    }

    public static Expression Call(string function, Expression argument) => Functions[function](argument);

    public static InputException UnknownName(NameSyntax name, IEnumerable<string> known) =>
        new InputException($"the name '{name.Name}' is not defined", Spelling.Suggest(name.Name, known.Concat(FunctionNames).Append("pi")))
            .AtOffset(name.Offset);

    /// <summary>Refuses a constant that came out as NaN or infinite, at the operator that made it so.</summary>
    public static Expression Finite(Expression value, int offset) =>
        value.IsConstant && !double.IsFinite(value.Number)
            ? throw new InputException(double.IsNaN(value.Number) ? "this has no real value" : "this is infinite").AtOffset(offset)
            : value;

    public Relation Bind(RelationSyntax relation) =>
        new(Finite(Bind(relation.Lesser) - Bind(relation.Greater), relation.Greater.Offset), relation.IsEquality);

    public Expression Bind(Syntax syntax) => Finite(
        syntax switch
        {
            NumberSyntax number => number.Value,
            NameSyntax name => names.GetValueOrDefault(name.Name)
                ?? (name.Name == "pi" ? Expression.Pi : throw UnknownName(name, names.Keys)),
            NegationSyntax negation => -Bind(negation.Operand),
            PowerSyntax power => Bind(power.Base).Pow(Bind(power.Exponent)),
            CallSyntax call when bindCall is not null && !Functions.ContainsKey(call.Name) => bindCall(call),
            CallSyntax call => Call(call.Name, Bind(call.Argument)),
            ChainSyntax chain => chain.Links.Aggregate(Bind(chain.First), Link),
            ArrowSyntax => throw new InputException("a number is expected here, and -> gives none").AtOffset(syntax.Offset),
            _ => throw new InputException("a number has no rows or columns").AtOffset(syntax.Offset),
        },
        syntax.Offset);

    private Expression Link(Expression left, ChainLink link)
    {
        var right = Bind(link.Operand);
        return Finite(
            link.Operation switch
            {
                Operation.Add => left + right,
                Operation.Subtract => left - right,
                Operation.Multiply => left * right,
                _ => right.Is(0) ? throw new InputException("this divides by zero").AtOffset(link.Offset) : left / right,
            },
            link.Offset);
    }
}
