using Sqp.Expressions;

namespace Sqp;

/// <summary>An immutable real formula of variables, from which values, exact derivatives and enclosures all follow.</summary>
public class Expression
{
    // A formula of up to this many nodes, a shared one counted once per use, is walked by plain recursion.
    private const int FewNodes = 48;

    private readonly int nodeCount;

    private protected Expression(Operation operation, Expression? left = null, Expression? right = null, double number = 0)
    {
        Operation = operation;
        Left = left;
        Right = right;
        Number = number;
        nodeCount = Math.Min(1 + (left?.nodeCount ?? 0) + (right?.nodeCount ?? 0), FewNodes + 1);
    }

    internal Operation Operation { get; }

    internal Expression? Left { get; }

    internal Expression? Right { get; }

    /// <summary>A constant's value, or a power's exponent.</summary>
    internal double Number { get; }

    /// <summary>For a constant that was computed from pi, the formula that it is printed as.</summary>
    internal Expression? Written { get; private init; }

    internal static Expression Pi => new(Operation.Constant, number: Math.PI) { Written = new Variable("pi") };

    internal bool IsConstant => Operation == Operation.Constant;

    private Expression Plain => Written is null ? this : Number;

    /// <summary>A constant.</summary>
    public static implicit operator Expression(double value) => new(Operation.Constant, number: value);

    /// <summary>The sum.</summary>
    public static Expression operator +(Expression left, Expression right) =>
        left.Is(0) ? right : right.Is(0) ? left : Apply(Operation.Add, left, right);

    /// <summary>The difference.</summary>
    public static Expression operator -(Expression left, Expression right) =>
        right.Is(0) ? left : left.Is(0) ? -right : Apply(Operation.Subtract, left, right);

    /// <summary>The product.</summary>
    public static Expression operator *(Expression left, Expression right)
    {
        if (left.IsConstant && right.IsConstant)
        {
            return (left.Written ?? right.Written) is null ? left.Number * right.Number
                : left.Is(1) ? right
                : right.Is(1) ? left
                : left.Is(-1) ? -right
                : Folded(left.Number * right.Number, Operation.Multiply, left, right);
        }

        return left.Is(0) || right.Is(1) ? left : right.Is(0) || left.Is(1) ? right : Apply(Operation.Multiply, left, right);
    }

    /// <summary>The quotient.</summary>
    public static Expression operator /(Expression left, Expression right) =>
        right.Is(1) || (left.Is(0) && !right.IsConstant) ? left : Apply(Operation.Divide, left, right);

    /// <summary>The negation.</summary>
    public static Expression operator -(Expression operand) =>
        operand.Operation == Operation.Negate ? operand.Left! : Apply(Operation.Negate, operand);

    /// <summary>The relation "left is at most right".</summary>
    public static Relation operator <=(Expression left, Expression right) => new(left - right, isEquality: false);

    /// <summary>The relation "left is at least right".</summary>
    public static Relation operator >=(Expression left, Expression right) => new(right - left, isEquality: false);

    /// <summary>Reads an expression such as <c>x^2 + sin(2y)</c>.</summary>
    /// <exception cref="InputException">The text is malformed, or uses a name that is not among the variables.</exception>
    public static Expression Parse(string text, params IEnumerable<Variable> variables) =>
        ExpressionBinder.Over(variables).Bind(Parser.ParseExpression(text));

    /// <summary>The square root.</summary>
    public static Expression Sqrt(Expression x) => Apply(Operation.Sqrt, x);

    /// <summary>The exponential.</summary>
    public static Expression Exp(Expression x) => Apply(Operation.Exp, x);

    /// <summary>The natural logarithm.</summary>
    public static Expression Log(Expression x) => Apply(Operation.Log, x);

    /// <summary>The logarithm to base 10.</summary>
    public static Expression Log10(Expression x) => x.IsConstant ? Math.Log10(x.Number) : Log(x) / Math.Log(10);

    /// <summary>The sine.</summary>
    public static Expression Sin(Expression x) => Apply(Operation.Sin, x);

    /// <summary>The cosine.</summary>
    public static Expression Cos(Expression x) => Apply(Operation.Cos, x);

    /// <summary>The tangent.</summary>
    public static Expression Tan(Expression x) => Apply(Operation.Tan, x);

    /// <summary>The inverse sine.</summary>
    public static Expression Asin(Expression x) => Apply(Operation.Asin, x);

    /// <summary>The inverse cosine.</summary>
    public static Expression Acos(Expression x) => Apply(Operation.Acos, x);

    /// <summary>The inverse tangent.</summary>
    public static Expression Atan(Expression x) => Apply(Operation.Atan, x);

    /// <summary>The hyperbolic sine.</summary>
    public static Expression Sinh(Expression x) => Apply(Operation.Sinh, x);

    /// <summary>The hyperbolic cosine.</summary>
    public static Expression Cosh(Expression x) => Apply(Operation.Cosh, x);

    /// <summary>The hyperbolic tangent.</summary>
    public static Expression Tanh(Expression x) => Apply(Operation.Tanh, x);

    /// <summary>The absolute value.</summary>
    public static Expression Abs(Expression x) => Apply(Operation.Abs, x);

    /// <summary>The error function.</summary>
    public static Expression Erf(Expression x) => Apply(Operation.Erf, x);

    /// <summary>This to a power. Unless the exponent is a whole constant, the base must not be negative.</summary>
    public Expression Pow(Expression exponent)
    {
        if (!exponent.IsConstant)
        {
            return Exp(exponent * Log(this));
        }

        if (IsConstant)
        {
            return Folded(Math.Pow(Number, exponent.Number), Operation.Power, this, null, exponent.Number);
        }

        return exponent.Is(0) ? 1 : exponent.Is(1) ? this : new Expression(Operation.Power, this, number: exponent.Number);
    }

    /// <summary>The relation "this equals <paramref name="other"/>".</summary>
    public Relation EqualTo(Expression other) => new(this - other, isEquality: true);

    /// <summary>The value, where <paramref name="valueOf"/> gives each variable's.</summary>
    public double Evaluate(Func<Variable, double> valueOf) => Operation switch
    {
        Operation.Constant => Number,
        Operation.Variable => valueOf((Variable)this),
        _ when nodeCount > FewNodes => EvaluateInOrder(valueOf),
        Operation.Power => Math.Pow(Left!.Evaluate(valueOf), Number),
        _ => Elementary.Value(Operation, Left!.Evaluate(valueOf), Right?.Evaluate(valueOf) ?? 0),
    };

    /// <summary>The formula, in the syntax that <see cref="Parse"/> reads; cut short where it is very long.</summary>
    public override string ToString() => ExpressionText.Of(this);

    internal static Expression Apply(Operation operation, Expression left, Expression? right = null) =>
        left.IsConstant && right is null or { IsConstant: true }
            ? Folded(Elementary.Value(operation, left.Number, right?.Number ?? 0), operation, left, right)
            : new Expression(operation, left, right);

    internal bool Is(double value) => IsConstant && Number == value;

    /// <summary>The distinct variables, in order of first use.</summary>
    internal Variable[] Variables() => IsConstant ? [] : this is Variable variable ? [variable] : VariablesOf(this);

    internal void AddVariablesTo(VariableSet variables)
    {
        if (nodeCount > FewNodes)
        {
            variables.Add(InEvaluationOrder([this]).OfType<Variable>().ToArray());
        }
        else if (Operation == Operation.Variable)
        {
            variables.Add((Variable)this);
        }
        else
        {
            Left?.AddVariablesTo(variables);
            Right?.AddVariablesTo(variables);
        }
    }

    /// <summary>The distinct variables of the formulas that are not null.</summary>
    internal static Variable[] VariablesOf(params ReadOnlySpan<Expression?> formulas)
    {
        var variables = new VariableSet();
        foreach (var formula in formulas)
        {
            formula?.AddVariablesTo(variables);
        }

        return variables.ToArray();
    }

    /// <summary>The same formula with each variable replaced, and constants folded into plain numbers.</summary>
    internal Expression Substitute(Func<Variable, Expression> replace)
    {
        if (Left is null)
        {
            return this is Variable variable ? replace(variable) : Plain;
        }

        var rebuilt = new Dictionary<Expression, Expression>();
        foreach (var node in InEvaluationOrder([this]))
        {
            rebuilt[node] = node.Operation switch
            {
                Operation.Constant => node.Plain,
                Operation.Variable => replace((Variable)node),
                Operation.Power => rebuilt[node.Left!].Pow(node.Number),
                _ => Apply(node.Operation, rebuilt[node.Left!], node.Right is null ? null : rebuilt[node.Right]),
            };
        }

        return rebuilt[this];
    }

    /// <summary>Each distinct node after its operands. It does not recurse, since a long sum is a deep tree.</summary>
    internal static List<Expression> InEvaluationOrder(ReadOnlySpan<Expression> roots)
    {
        var order = new List<Expression>();
        var seen = new HashSet<Expression>();
        var pending = new Stack<Expression>();
        foreach (var root in roots)
        {
            pending.Push(root);
            while (pending.TryPeek(out var node))
            {
                if (node.Left is not null && !seen.Contains(node.Left))
                {
                    pending.Push(node.Left);
                }
                else if (node.Right is not null && !seen.Contains(node.Right))
                {
                    pending.Push(node.Right);
                }
                else if (seen.Add(pending.Pop()))
                {
                    order.Add(node);
                }
            }
        }

        return order;
    }

    private double EvaluateInOrder(Func<Variable, double> valueOf) => Substitute(variable => valueOf(variable)).Number;

    private static Expression Folded(double value, Operation operation, Expression left, Expression? right, double exponent = 0) =>
        (left.Written ?? right?.Written) is null || value == 0
            ? value
            : new Expression(Operation.Constant, number: value) { Written = new(operation, left, right, exponent) };
}
