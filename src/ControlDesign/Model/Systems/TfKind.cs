namespace ControlDesign.Systems;

/// <summary>What a node of a <see cref="Tf"/> is.</summary>
internal enum TfKind
{
    /// <summary>A real expression of parameters, in <see cref="Tf.Coefficient"/>.</summary>
    Coefficient,
    S,
    Z,

    /// <summary>The real frequency w, which only specs may use.</summary>
    Omega,

    /// <summary>A signal of a diagram, named by <see cref="Tf.SignalName"/>.</summary>
    Signal,

    /// <summary>A response of the loop, named by <see cref="Tf.Response"/>.</summary>
    Response,

    /// <summary>The sum of two operands; a scalar beside a square matrix stands for that multiple of the identity.</summary>
    Sum,

    /// <summary>The matrix product of two operands, or the scaling of one by the other where either is a scalar.</summary>
    Product,

    /// <summary>A scalar operand to the constant power in <see cref="Tf.Exponent"/>. A quotient is a product with a power of -1.</summary>
    Power,

    /// <summary>
    /// A function, in <see cref="Tf.Function"/>, of a scalar operand. A delay is the exponential of a negative multiple of s.
    /// </summary>
    Function,
    RealPart,
    ImaginaryPart,

    /// <summary>The magnitude of a scalar, or the largest singular value of a matrix.</summary>
    Magnitude,

    /// <summary>Scalar operands, row by row.</summary>
    Matrix,

    /// <summary>Operands of equal width, one below the other.</summary>
    Stack,

    /// <summary>The operand's entry at <see cref="Tf.Position"/>.</summary>
    Entry,
}

/// <summary>The named responses of a loop.</summary>
internal enum ResponseKind
{
    P,
    C,
    F,
    L,
    S,
    T,
    CS,
    PS,
    Li,
    Si,
    Ti,
    Tzw,

    /// <summary>Between signals of a diagram, as <see cref="Tf.Path"/> says.</summary>
    Path,
}

/// <summary>What a <see cref="Tf"/> contains, anywhere inside it.</summary>
[Flags]
internal enum TfContent
{
    None = 0,
    S = 1,
    Z = 2,
    Parameters = 4,
    Responses = 8,

    /// <summary>w, re, im or abs: a function of frequency that is no transfer function.</summary>
    NotAnalytic = 16,
    Signals = 32,
}
