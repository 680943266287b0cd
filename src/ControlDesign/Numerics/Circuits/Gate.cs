using System.Numerics;

namespace ControlDesign.Circuits;

/// <summary>What a gate computes from its inputs a and b. Kinds from <see cref="Inverse"/> on are smooth functions of a alone.</summary>
internal enum GateKind : byte
{
    /// <summary>The frequency ω, always gate 0.</summary>
    Frequency,

    /// <summary>The gate's offset.</summary>
    Constant,

    /// <summary>The real coefficient numbered by the gate's index.</summary>
    Coefficient,
    Add,
    Multiply,

    /// <summary>a + b, where b is the coefficient numbered by the gate's index.</summary>
    AddCoefficient,

    /// <summary>a·b, where b is the coefficient numbered by the gate's index.</summary>
    MultiplyCoefficient,

    /// <summary>scale·a + offset.</summary>
    Affine,
    Conjugate,

    /// <summary>|a|².</summary>
    Norm,
    Inverse,
    Exp,
    Log,

    /// <summary>The principal power of a, with the gate's scale as the exponent.</summary>
    Power,

    /// <summary>b to the power of the coefficient numbered by the gate's index; a is the logarithm of that, for derivatives.</summary>
    CoefficientPower,

    /// <summary>The square root of a real a ≥ 0, which unlike a power can be enclosed at 0.</summary>
    Root,

    /// <summary>exp(j·a) - 1 for a real a: a delay or z, less the 1 that would swamp a small angle.</summary>
    Turn,

    /// <summary>The table numbered by the gate's index, at the frequency a.</summary>
    Table,
}

/// <summary>One step of a circuit. Its inputs are earlier gates; an unused one is 0.</summary>
internal readonly record struct Gate(GateKind Kind, int A = 0, int B = 0, int Index = 0, Complex Scale = default, Complex Offset = default);
