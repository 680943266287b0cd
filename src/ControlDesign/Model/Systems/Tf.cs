using ControlDesign.Systems;
using Sqp;
using Sqp.Expressions;
using static System.FormattableString;

namespace ControlDesign;

/// <summary>
/// An immutable transfer function or matrix, written as a formula of <see cref="S"/> or <see cref="Z"/>, parameters and a loop's
/// responses. It is kept as written: nothing is multiplied out, and delays stay exact. Operations throw
/// <see cref="InputException"/> where sizes do not fit.
/// </summary>
public sealed partial class Tf
{
    internal const int MostStates = 1000;
    private const int MostDepth = 1200;
    private const int MostNodes = 1_000_000;

    private readonly int depth;
    private readonly bool isWrittenInScalars;

    /// <summary>A sum's form, once <see cref="Fraction.Of(Tf, Func{Tf, Fraction})"/> has multiplied it out.</summary>
    internal Fraction? KnownSum { get; set; }

    private Tf(TfKind kind, int rows, int columns, Tf[] operands, TfContent content = TfContent.None)
    {
        (Kind, Rows, Columns, Operands) = (kind, rows, columns, operands);
        isWrittenInScalars = IsScalar;
        foreach (var operand in operands)
        {
            isWrittenInScalars &= operand.isWrittenInScalars;
            content |= operand.Content;
            depth = Math.Max(depth, operand.depth + 1);
            NodeCount += operand.NodeCount + 1;
        }

        Content = content;
        if (Has(TfContent.Signals))
        {
            RequireLinear(kind, operands);
        }

        if (content.HasFlag(TfContent.S | TfContent.Z))
        {
            throw new InputException("s and z are mixed in one expression", "use s for a continuous system or z for a discrete one");
        }

        if (depth > MostDepth || NodeCount > MostNodes)
        {
            throw new InputException(
                Invariant($"the expression passes the limit of {MostDepth} operations in a row or {MostNodes} in all"));
        }
    }

    /// <summary>The Laplace variable.</summary>
    public static Tf S { get; } = new(TfKind.S, 1, 1, [], TfContent.S);

    /// <summary>The shift operator of a discrete loop.</summary>
    public static Tf Z { get; } = new(TfKind.Z, 1, 1, [], TfContent.Z);

    /// <summary>The real frequency in rad/s, for bounds and frequency relations.</summary>
    public static Tf W { get; } = new(TfKind.Omega, 1, 1, [], TfContent.NotAnalytic);

    /// <summary>The number of outputs.</summary>
    public int Rows { get; }

    /// <summary>The number of inputs.</summary>
    public int Columns { get; }

    internal TfKind Kind { get; }

    internal Tf[] Operands { get; }

    internal TfContent Content { get; }

    /// <summary>How many nodes lie below this one, a shared one counted once per use.</summary>
    internal long NodeCount { get; }

    internal Expression? Coefficient { get; private init; }

    internal ResponseKind Response { get; private init; }

    internal double Exponent { get; private init; }

    internal Operation Function { get; private init; }

    /// <summary>An entry's row and column, from 0.</summary>
    internal (int Row, int Column) Position { get; private init; }

    internal bool IsScalar => Rows == 1 && Columns == 1;

    internal string Size => Invariant($"{Rows}x{Columns}");

    /// <summary>A constant gain.</summary>
    public static implicit operator Tf(double gain) => (Expression)gain;

    /// <summary>A gain that depends on parameters.</summary>
    public static implicit operator Tf(Expression gain) =>
        gain.IsConstant && !double.IsFinite(gain.Number)
            ? throw new InputException(Invariant($"a coefficient is {gain.Number}"))
            : new(TfKind.Coefficient, 1, 1, [], gain.IsConstant ? TfContent.None : TfContent.Parameters) { Coefficient = gain };

    /// <summary>The sum. A scalar beside a square matrix stands for that multiple of the identity.</summary>
    public static Tf operator +(Tf left, Tf right)
    {
        if (left.Coefficient is { } a && right.Coefficient is { } b)
        {
            return a + b;
        }

        var (shape, other) = left.IsScalar ? (right, left) : (left, right);
        if (other.IsScalar ? shape.Rows != shape.Columns : (shape.Rows, shape.Columns) != (other.Rows, other.Columns))
        {
            throw new InputException($"a {left.Size} and a {right.Size} response cannot be added");
        }

        return left.Is(0) ? right : right.Is(0) ? left : new(TfKind.Sum, shape.Rows, shape.Columns, [left, right]);
    }

    /// <summary>The difference.</summary>
    public static Tf operator -(Tf left, Tf right) => left + -right;

    /// <summary>The negation.</summary>
    public static Tf operator -(Tf operand) => -1 * operand;

    /// <summary>The series connection: a matrix product, or a scaling where either is a scalar.</summary>
    public static Tf operator *(Tf left, Tf right)
    {
        if (left.Coefficient is { } a && right.Coefficient is { } b)
        {
            return a * b;
        }

        if (left.Is(-1) && right is { Kind: TfKind.Product, Operands: [{ Coefficient: { } gain }, var rest] })
        {
            return -gain * rest;
        }

        if (left.Is(1) || (right.Is(0) && left.IsScalar))
        {
            return right;
        }

        if (right.Is(1) || (left.Is(0) && right.IsScalar))
        {
            return left;
        }

        return left.IsScalar || right.IsScalar || left.Columns == right.Rows
            ? new(TfKind.Product, left.IsScalar ? right.Rows : left.Rows, right.IsScalar ? left.Columns : right.Columns, [left, right])
            : throw new InputException($"a {left.Size} response cannot multiply a {right.Size} one");
    }

    /// <summary>The quotient by a scalar.</summary>
    public static Tf operator /(Tf left, Tf right) =>
        left.Coefficient is { } a && right.Coefficient is { } b && !b.Is(0) ? a / b : left * right.Pow(-1);

    /// <summary>The relation "left is at most right" between real functions of frequency.</summary>
    public static FrequencyRelation operator <=(Tf left, Tf right) => new(left, right);

    /// <summary>The relation "left is at least right" between real functions of frequency.</summary>
    public static FrequencyRelation operator >=(Tf left, Tf right) => new(right, left);

    /// <summary>The exact delay exp(-seconds·s).</summary>
    public static Tf Delay(double seconds) =>
        seconds >= 0
            ? Exp(-seconds * S)
            : throw new InputException(Invariant($"a delay cannot be {seconds}"), "a delay is zero or positive");

    /// <summary>The exponential.</summary>
    public static Tf Exp(Tf x) => Apply(Operation.Exp, x);

    /// <summary>The principal square root.</summary>
    public static Tf Sqrt(Tf x) => x.Pow(0.5);

    /// <summary>The principal natural logarithm.</summary>
    public static Tf Log(Tf x) => Apply(Operation.Log, x);

    /// <summary>The hyperbolic sine.</summary>
    public static Tf Sinh(Tf x) => Apply(Operation.Sinh, x);

    /// <summary>The hyperbolic cosine.</summary>
    public static Tf Cosh(Tf x) => Apply(Operation.Cosh, x);

    /// <summary>The hyperbolic tangent.</summary>
    public static Tf Tanh(Tf x) => Apply(Operation.Tanh, x);

    /// <summary>The real part at each frequency.</summary>
    public static Tf Re(Tf x) => new(TfKind.RealPart, 1, 1, [x.Scalar("re")], TfContent.NotAnalytic);

    /// <summary>The imaginary part at each frequency.</summary>
    public static Tf Im(Tf x) => new(TfKind.ImaginaryPart, 1, 1, [x.Scalar("im")], TfContent.NotAnalytic);

    /// <summary>The magnitude at each frequency; of a matrix, the largest singular value.</summary>
    public static Tf Abs(Tf x) =>
        x.Coefficient is { } gain ? Expression.Abs(gain) : new Tf(TfKind.Magnitude, 1, 1, [x], TfContent.NotAnalytic);

    /// <summary>A matrix of scalar entries, given row by row. Rows are outputs.</summary>
    public static Tf Matrix(params IReadOnlyList<IReadOnlyList<Tf>> rows)
    {
        if (rows.Count == 0 || rows[0].Count == 0 || rows.Any(row => row.Count != rows[0].Count))
        {
            throw new InputException("the rows of a matrix must have the same number of entries, at least one");
        }

        Tf[] entries = [.. rows.SelectMany(row => row).Select(entry => entry.Scalar("a matrix entry"))];
        return entries.Length == 1 ? entries[0] : new(TfKind.Matrix, rows.Count, rows[0].Count, entries);
    }

    /// <summary>Responses to the same inputs, one below the other.</summary>
    public static Tf Stack(params IReadOnlyList<Tf> parts)
    {
        if (parts.Count == 0 || parts.Any(part => part.Columns != parts[0].Columns))
        {
            throw new InputException("a stack needs one or more responses with the same number of inputs");
        }

        return parts.Count == 1 ? parts[0] : new(TfKind.Stack, parts.Sum(part => part.Rows), parts[0].Columns, [.. parts]);
    }

    /// <summary>The entry in a row and column, counted from 1 as in design files.</summary>
    public Tf Entry(int row, int column)
    {
        if (row < 1 || row > Rows || column < 1 || column > Columns)
        {
            throw new InputException(Invariant($"a {Size} response has no entry [{row},{column}]"), "rows and columns count from 1");
        }

        return IsScalar ? this
            : Kind == TfKind.Matrix ? Operands[(row - 1) * Columns + column - 1]
            : new(TfKind.Entry, 1, 1, [this]) { Position = (row - 1, column - 1) };
    }

    /// <summary>This scalar to a constant power.</summary>
    public Tf Pow(double exponent)
    {
        Scalar(exponent == -1 ? "a divisor" : "the base of a power");
        if (Coefficient is { } gain)
        {
            return gain.Is(0) && exponent < 0 ? throw new InputException("this divides by zero") : gain.Pow(exponent);
        }

        if (!(Math.Abs(exponent) <= MostStates))
        {
            throw new InputException(Invariant($"a power of {exponent} passes the limit of {MostStates} states"));
        }

        if (Kind == TfKind.Power && double.IsInteger(exponent))
        {
            return Operands[0].Pow(Exponent * exponent);
        }

        return exponent == 0 ? 1 : exponent == 1 ? this : new Tf(TfKind.Power, 1, 1, [this]) { Exponent = exponent };
    }

    /// <summary>This scalar to a power that may depend on parameters, as in a controller of fractional order.</summary>
    public Tf Pow(Expression exponent) => exponent.IsConstant ? Pow(exponent.Number) : Exp(exponent * Log(this));

    /// <summary>The formula, in the syntax of design files.</summary>
    public override string ToString() => TfText.Of(this);

    internal static Tf OfResponse(ResponseKind response, int rows, int columns) =>
        new(TfKind.Response, rows, columns, [], TfContent.Responses) { Response = response };

    /// <summary>One of the expression language's functions, of a scalar.</summary>
    internal static Tf Apply(Operation function, Tf x)
    {
        if (x.Coefficient is { } gain)
        {
            return Expression.Apply(function, gain);
        }

        return function switch
        {
            Operation.Exp when x is { Kind: TfKind.Product, Operands: [{ Coefficient.IsConstant: true } power, var log] }
                && log is { Kind: TfKind.Function, Function: Operation.Log } => log.Operands[0].Pow(power.Coefficient!.Number),
            Operation.Sqrt => Sqrt(x),
            Operation.Abs => Abs(x),
            Operation.Asin or Operation.Acos or Operation.Erf =>
                throw new InputException($"{Name()} takes parameters and constants, not frequency"),
            _ => new(TfKind.Function, 1, 1, [x.IsScalar ? x : x.Scalar(Name())]) { Function = function },
        };

        string Name() => function.ToString().ToLowerInvariant();
    }

    internal bool Is(double value) => Coefficient?.Is(value) == true;

    internal bool Has(TfContent content) => (Content & content) != 0;

    internal Tf Scalar(string use) =>
        IsScalar ? this : throw new InputException($"{use} needs a single response, not a {Size} matrix", "pick an entry, as in T[1,1]");
}
