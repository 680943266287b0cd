using System.Globalization;

namespace Sqp.Expressions;

/// <summary>Reads expressions and relations by recursive descent. Errors carry their column.</summary>
internal sealed class Parser
{
    public const int MostNesting = 200;

    private readonly string text;
    private readonly IReadOnlyCollection<string> extraFunctions;
    private Token token;
    private int previousEnd;
    private int nesting;

    private Parser(string text, IReadOnlyCollection<string>? extraFunctions)
    {
        this.text = text;
        this.extraFunctions = extraFunctions ?? [];
        token = Lexer.Next(text, 0);
    }

    /// <summary>Parses a whole expression; <paramref name="extraFunctions"/> are read as calls beside the built-in ones.</summary>
    public static Syntax ParseExpression(string text, IReadOnlyCollection<string>? extraFunctions = null)
    {
        var parser = new Parser(text, extraFunctions);
        var syntax = parser.Whole();
        parser.ExpectEnd("an expression is expected here, not a relation");
        return syntax;
    }

    public static RelationSyntax ParseRelation(string text, IReadOnlyCollection<string>? extraFunctions = null)
    {
        var parser = new Parser(text, extraFunctions);
        var left = parser.Sum();
        var relation = parser.token.Text;
        if (!parser.AtRelation)
        {
            parser.ExpectEnd("");
            throw parser.Error("a relation needs one of <=, >= or ==");
        }

        parser.Advance();
        var right = parser.Sum();
        parser.ExpectEnd("a relation has only one of <=, >= or ==");
        return relation == ">=" ? new(right, left, false) : new(left, right, relation == "==");
    }

    private bool AtRelation => token.Text is "<=" or ">=" or "==";

    // An arrow stands alone, in a whole expression or between brackets.
    private Syntax Whole()
    {
        if (token.Text != "[" && !(token.Kind == TokenKind.Name && Lexer.Next(text, token.End).Text == "->"))
        {
            return Sum();
        }

        var (offset, isList) = (token.Offset, token.Text == "[");
        if (isList && !text.AsSpan(offset).ContainsAny('>', '→'))
        {
            throw Error("a value is expected before '['");
        }

        var from = End();
        Expect("->", "a list of names stands at an end of ->");
        var arrow = new ArrowSyntax(offset, from, End());
        return token.Kind == TokenKind.End || token.Text is ")" or "," or "]" ? arrow : throw ArrowInsideMore();
    }

    private NameSyntax[] End()
    {
        if (token.Text != "[")
        {
            return [Name()];
        }

        Advance();
        var names = Names();
        Expect("]", "a list of names is written [a, b]");
        return names;
    }

    private NameSyntax[] Names()
    {
        List<NameSyntax> names = [Name()];
        while (token.Text == ",")
        {
            Advance();
            names.Add(Name());
        }

        return [.. names];
    }

    private NameSyntax Name() => token.Kind == TokenKind.Name ? new(token.Offset, Advance().Text) : throw Error("a name is expected here");

    private InputException ArrowInsideMore() => Error("inside a larger expression, -> needs brackets", "write 2*(a -> b)");

    private Syntax Sum()
    {
        var first = Product();
        List<ChainLink>? links = null;
        while (token.Text is "+" or "-")
        {
            var sign = Advance();
            (links ??= []).Add(new(sign.Offset, sign.Text == "+" ? Operation.Add : Operation.Subtract, Product()));
        }

        return links is null ? first : new ChainSyntax(first, links);
    }

    private Syntax Product()
    {
        var start = token.Offset;
        var first = Signed();
        List<ChainLink>? links = null;
        while (true)
        {
            if (token.Text is "*" or "/")
            {
                var symbol = Advance();
                (links ??= []).Add(new(symbol.Offset, symbol.Text == "*" ? Operation.Multiply : Operation.Divide, Signed()));
            }
            else if (token.Kind == TokenKind.Name || token.Text == "(")
            {
                var (offset, endBefore) = (token.Offset, previousEnd);
                var factor = Power();
                if (links is [.., { Operation: Operation.Divide } division])
                {
                    throw Ambiguous(start, division.Offset + 1, endBefore, offset);
                }

                (links ??= []).Add(new(offset, Operation.Multiply, factor));
            }
            else
            {
                return links is null ? first : new ChainSyntax(first, links);
            }
        }
    }

    private InputException Ambiguous(int start, int divisorStart, int divisorEnd, int factorStart)
    {
        var (head, divisor, factor) = (text[start..divisorStart], text[divisorStart..divisorEnd].Trim(), text[factorStart..previousEnd]);
        return new InputException(
            $"'{Shorten(text[start..previousEnd])}' can be read two ways",
            $"write {Shorten($"{head}({divisor}*{factor})")} or {Shorten($"({head}{divisor})*{factor}")}").AtOffset(factorStart);
    }

    private static string Shorten(string piece) => piece.Length <= 120 ? piece : piece[..50] + " … " + piece[^50..];

    private Syntax Signed()
    {
        if (token.Text is not ("-" or "+"))
        {
            return Power();
        }

        var sign = Advance();
        var operand = Nested(static parser => parser.Signed());
        return sign.Text == "-" ? new NegationSyntax(sign.Offset, operand) : operand;
    }

    private Syntax Power()
    {
        var operand = Atom();
        if (token.Text == "[")
        {
            var open = Advance();
            var row = Index();
            Expect(",", "an entry is written [row, column]");
            operand = new EntrySyntax(open.Offset, operand, row, Index());
            Expect("]", "an entry is written [row, column]");
        }

        return token.Text == "^" ? new PowerSyntax(Advance().Offset, operand, Nested(static parser => parser.Signed())) : operand;
    }

    private int Index() =>
        token is { Kind: TokenKind.Number, Value: >= 1 and <= 1e6 } && double.IsInteger(token.Value)
            ? (int)Advance().Value
            : throw Error("a row or column is a whole number, counted from 1");

    private Syntax Atom()
    {
        if (token.Kind == TokenKind.Number)
        {
            return new NumberSyntax(token.Offset, Advance().Value);
        }

        if (token.Kind != TokenKind.Name)
        {
            return token.Text == "("
                ? Bracketed()
                : throw Error(token.Kind == TokenKind.End
                    ? "the expression ends where a value is expected"
                    : $"a value is expected before '{token.Text}'");
        }

        var name = Advance();
        if (!ExpressionBinder.FunctionNames.Contains(name.Text) && !(token.Text == "(" && extraFunctions.Contains(name.Text)))
        {
            return new NameSyntax(name.Offset, name.Text);
        }

        return token.Text == "("
            ? new CallSyntax(name.Offset, name.Text, Bracketed(extraFunctions.Contains(name.Text)))
            : throw new InputException($"{name.Text} is a function", $"write {name.Text}(...)").AtOffset(name.Offset);
    }

    private Syntax Bracketed(bool takesNames = false)
    {
        var open = Advance();
        var inside = takesNames && token.Kind == TokenKind.Name && Lexer.Next(text, token.End).Text == ","
            ? new NamesSyntax(token.Offset, Names())
            : takesNames && token.Text == "[" && !AtEndOfAnArrow() ? List()
            : Nested(static parser => parser.Whole());
        if (token.Kind == TokenKind.End)
        {
            throw new InputException("this bracket is never closed").AtOffset(open.Offset);
        }

        return token.Text == ")" && Advance().Kind == TokenKind.Symbol ? inside : throw Unexpected();
    }

    private bool AtEndOfAnArrow()
    {
        var next = Lexer.Next(text, token.End);
        while (next.Kind == TokenKind.Name || next.Text == ",")
        {
            next = Lexer.Next(text, next.End);
        }

        return next.Text == "]" && Lexer.Next(text, next.End).Text == "->";
    }

    private ListSyntax List()
    {
        var (offset, members) = (token.Offset, new List<Syntax>());
        do
        {
            Advance();
            members.Add(Nested(static parser => parser.Whole()));
        }
        while (token.Text == ",");

        Expect("]", "a stack of responses is written [X, Y]");
        return new(offset, members);
    }

    private Syntax Nested(Func<Parser, Syntax> parse)
    {
        if (++nesting > MostNesting)
        {
            throw Error(string.Create(CultureInfo.InvariantCulture, $"the expression is nested deeper than the limit of {MostNesting}"));
        }

        var syntax = parse(this);
        nesting--;
        return syntax;
    }

    private Token Advance()
    {
        var current = token;
        previousEnd = current.End;
        token = Lexer.Next(text, current.End);
        return current;
    }

    private void Expect(string symbol, string cause) => _ = token.Text == symbol ? Advance() : throw Error(cause);

    private void ExpectEnd(string causeAtRelation)
    {
        if (token.Kind != TokenKind.End)
        {
            throw AtRelation ? Error(causeAtRelation) : Unexpected();
        }
    }

    private InputException Unexpected() => token switch
    {
        { Text: ")" } => Error("this bracket closes nothing"),
        { Text: "->" } => ArrowInsideMore(),
        { Text: "," } => Error("a comma has no meaning here", "decimals take a point, and a function takes one argument"),
        { Kind: TokenKind.Number } => Error($"an operator is missing before {Shorten(token.Text)}", "write * for a product"),
        _ => Error($"'{token.Text}' is not expected here"),
    };

    private InputException Error(string cause, string? suggestion = null) => new InputException(cause, suggestion).AtOffset(token.Offset);
}
