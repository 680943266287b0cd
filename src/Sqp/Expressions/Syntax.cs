namespace Sqp.Expressions;

/// <summary>Parsed text with no meaning given to its names yet. <paramref name="Offset"/> counts characters from 0.</summary>
internal abstract record Syntax(int Offset)
{
    /// <summary>The formulas that it is made of.</summary>
    public IEnumerable<Syntax> Parts() => this switch
    {
        NegationSyntax negation => [negation.Operand],
        PowerSyntax power => [power.Base, power.Exponent],
        CallSyntax call => [call.Argument],
        EntrySyntax entry => [entry.Target],
        ListSyntax list => list.Members,
        ChainSyntax chain => chain.Links.Select(link => link.Operand).Prepend(chain.First),
        _ => [],
    };
}

internal sealed record NumberSyntax(int Offset, double Value) : Syntax(Offset);

internal sealed record NameSyntax(int Offset, string Name) : Syntax(Offset);

internal sealed record NegationSyntax(int Offset, Syntax Operand) : Syntax(Offset);

internal sealed record PowerSyntax(int Offset, Syntax Base, Syntax Exponent) : Syntax(Offset);

/// <summary><c>function(argument)</c>. Any other name before a bracket, as in <c>s(s + 1)</c>, is a factor of a product.</summary>
internal sealed record CallSyntax(int Offset, string Name, Syntax Argument) : Syntax(Offset);

/// <summary><c>target[row, column]</c>, counted from 1.</summary>
internal sealed record EntrySyntax(int Offset, Syntax Target, int Row, int Column) : Syntax(Offset);

/// <summary><c>a -&gt; b</c>, or <c>[a, b] -&gt; [c, d]</c>.</summary>
internal sealed record ArrowSyntax(int Offset, NameSyntax[] From, NameSyntax[] To) : Syntax(Offset);

/// <summary><c>a, b</c>, as the argument of one of the parser's extra functions.</summary>
internal sealed record NamesSyntax(int Offset, NameSyntax[] Names) : Syntax(Offset);

/// <summary><c>[x, y]</c>, as the argument of one of the parser's extra functions.</summary>
internal sealed record ListSyntax(int Offset, IReadOnlyList<Syntax> Members) : Syntax(Offset);

/// <summary>A run of sums or of products, applied left to right. It is flat so that a long one does not nest.</summary>
internal sealed record ChainSyntax(Syntax First, IReadOnlyList<ChainLink> Links) : Syntax(First.Offset);

/// <summary>One of <c>+ - * /</c>, where it stands, and its right operand.</summary>
internal sealed record ChainLink(int Offset, Operation Operation, Syntax Operand);

/// <summary><c>Lesser &lt;= Greater</c> (a <c>&gt;=</c> is turned round), or an equality.</summary>
internal sealed record RelationSyntax(Syntax Lesser, Syntax Greater, bool IsEquality);
