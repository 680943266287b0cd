using System.Numerics;
using Sqp;

namespace ControlDesign.Circuits;

/// <summary>
/// Complex functions of frequency and parameters as one growing list of gates, with equal gates shared and constants folded. Each
/// formula is written here once; values, SIMD lanes, derivatives and enclosures are ways of running it.
/// </summary>
internal sealed class Circuit
{
    public const int Frequency = 0;

    private readonly GateTable gates = new();
    private readonly List<Expression> coefficients = [];
    private readonly List<LogTable> tables = [];

    public int Count => gates.Count;

    /// <summary>The real expressions of parameters that gates refer to by index.</summary>
    public IReadOnlyList<Expression> Coefficients => coefficients;

    public int CoefficientCount => coefficients.Count;

    public IReadOnlyList<LogTable> Tables => tables;

    public ref readonly Gate this[int gate] => ref gates[gate];

    public bool IsZero(int gate) => gates[gate] is { Kind: GateKind.Constant } constant && constant.Offset == 0;

    public int Constant(Complex value) => gates.Share(new(GateKind.Constant, Offset: value));

    public int Coefficient(Expression value)
    {
        if (value.IsConstant)
        {
            return Constant(value.Number);
        }

        var index = coefficients.IndexOf(value);
        if (index < 0)
        {
            index = coefficients.Count;
            coefficients.Add(value);
        }

        return gates.Share(new(GateKind.Coefficient, Index: index));
    }

    public int Table(LogTable table)
    {
        if (!tables.Contains(table))
        {
            tables.Add(table);
        }

        return gates.Share(new(GateKind.Table, Frequency, Index: tables.IndexOf(table)));
    }

    public int Add(int a, int b)
    {
        (a, b) = Ordered(a, b);
        return gates[b].Kind switch
        {
            GateKind.Constant => Affine(a, 1, gates[b].Offset),
            GateKind.Coefficient => gates.Share(new(GateKind.AddCoefficient, a, b, gates[b].Index)),
            _ => gates.Share(new(GateKind.Add, a, b)),
        };
    }

    public int Multiply(int a, int b)
    {
        (a, b) = Ordered(a, b);
        return gates[b].Kind switch
        {
            GateKind.Constant => Affine(a, gates[b].Offset, 0),
            GateKind.Coefficient => gates.Share(new(GateKind.MultiplyCoefficient, a, b, gates[b].Index)),
            _ => gates.Share(new(GateKind.Multiply, a, b)),
        };
    }

    /// <summary>scale·a + offset. Two in a row fold into one, which is how z - 1 and 1 - exp(-θs) keep their accuracy near ω = 0.</summary>
    public int Affine(int a, Complex scale, Complex offset)
    {
        var inner = gates[a];
        if (scale == 0 || inner.Kind == GateKind.Constant)
        {
            return Constant(scale * inner.Offset + offset);
        }

        if (inner.Kind == GateKind.Affine)
        {
            (a, scale, offset) = (inner.A, scale * inner.Scale, scale * inner.Offset + offset);
        }

        return scale == 1 && offset == 0 ? a : gates.Share(new(GateKind.Affine, a, Scale: scale, Offset: offset));
    }

    public int RealPart(int a) => Affine(Add(a, Apply(GateKind.Conjugate, a)), 0.5, 0);

    /// <summary>A gate with one input; <paramref name="exponent"/> is for a power.</summary>
    public int Apply(GateKind kind, int a, double exponent = 0)
    {
        var gate = new Gate(kind, a, Scale: exponent);
        if (gates[a] is { Kind: GateKind.Constant, Offset: var value })
        {
            return Constant(kind switch
            {
                GateKind.Conjugate => Complex.Conjugate(value),
                GateKind.Norm => value.Norm(),
                _ => GateFunctions.Value(gate, value),
            });
        }

        // A tail has no logarithm, so s^λ is kept as the power that it is.
        if (kind == GateKind.Exp && gates[a] is { Kind: GateKind.MultiplyCoefficient } product && gates[product.A].Kind == GateKind.Log)
        {
            return gates.Share(new(GateKind.CoefficientPower, a, gates[product.A].A, product.Index));
        }

        return kind == GateKind.Inverse && gates[a].Kind == GateKind.Inverse ? gates[a].A : gates.Share(gate);
    }

    /// <summary>A whole power, by squaring.</summary>
    public int Power(int a, int exponent) => exponent switch
    {
        < 0 => Power(Apply(GateKind.Inverse, a), -exponent),
        0 => Constant(1),
        1 => a,
        _ when exponent % 2 == 1 => Multiply(Power(a, exponent - 1), a),
        _ => Power(Multiply(a, a), exponent / 2),
    };

    // Constants go last, then coefficients, so that a commutative gate has one spelling.
    private (int, int) Ordered(int a, int b) => (Rank(a) == Rank(b) ? a <= b : Rank(a) < Rank(b)) ? (a, b) : (b, a);

    private int Rank(int gate) => gates[gate].Kind switch { GateKind.Constant => 2, GateKind.Coefficient => 1, _ => 0 };
}
