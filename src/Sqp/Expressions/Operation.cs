namespace Sqp.Expressions;

/// <summary>What a node of an expression computes. Operations from <see cref="Negate"/> on take one operand.</summary>
internal enum Operation : byte
{
    Constant,
    Variable,
    Add,
    Subtract,
    Multiply,
    Divide,

    /// <summary>The left operand to a constant power, so that a negative base is fine with a whole exponent.</summary>
    Power,
    Negate,
    Sqrt,
    Exp,
    Log,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Abs,
    Erf,
}
