using System.Numerics;
using ControlDesign.Numerics;
using ControlDesign.Systems;
using Sqp;

namespace ControlDesign.Stability;

/// <summary>
/// The factors of a formula, entry by entry, as far as they can be had without multiplying out anything large. They place the mesh,
/// and are the candidates for poles. Polynomials are in s, or in δ = z - 1.
/// </summary>
internal sealed class Factorisation
{
    // A sum with more nodes than this is taken term by term, which finds its poles and leaves its zeros.
    private const int MostNodesToCombine = 300;

    // In δ a polynomial of higher degree loses its roots near z = 0, so it stays in z.
    private const int MostDegreeInDelta = 12;

    private int fractions;
    private bool isSplit;

    public Factorisation(Tf formula)
    {
        for (var row = 0; row < formula.Rows; row++)
        {
            for (var column = 0; column < formula.Columns; column++)
            {
                Take(formula.ScalarAt(row, column), 1);
            }
        }
    }

    /// <summary>
    /// Polynomial factors with their powers, negative in a denominator. One that several entries share comes once for each.
    /// </summary>
    public List<PolynomialFactor> Polynomials { get; } = [];

    /// <summary>Denominators with a delay inside, as in a Smith predictor, whose roots can only be counted.</summary>
    public List<Factor> DelayedDivisors { get; } = [];

    /// <summary>Denominators that are sums of irrational terms.</summary>
    public List<(Tf Sum, int Power)> IrrationalDivisors { get; } = [];

    public List<Expression> Delays { get; } = [];

    /// <summary>Whether the formula was combined whole into one fraction with no delay inside a factor.</summary>
    public bool IsPlainFraction => fractions == 1 && !isSplit;

    /// <summary>Whether it has a part that is neither rational nor a delay.</summary>
    public bool IsIrrational { get; private set; }

    private void Take(Tf node, int power)
    {
        var mayCombine = node.IsScalar && !node.Has(TfContent.Responses)
            && (node.NodeCount <= MostNodesToCombine || (power < 0 && node.Kind == TfKind.Sum));
        if (mayCombine && Fraction.AboutZeroFrequency(node) is { } form)
        {
            var staysInZ = node.Has(TfContent.Z) && form.Factors.Any(factor => factor.Base.Degree > MostDegreeInDelta);
            Take(staysInZ ? Fraction.Of(node)! : form, power, staysInZ);
            return;
        }

        isSplit = true;
        if (node.Kind == TfKind.Product || (node.Kind == TfKind.Power && double.IsInteger(node.Exponent)))
        {
            var exponent = node.Kind == TfKind.Power ? (int)Math.Clamp(node.Exponent * power, -Tf.MostStates, Tf.MostStates) : power;
            Array.ForEach(node.Operands, operand => Take(operand, exponent));
            return;
        }

        IsIrrational |= node.Kind is TfKind.Power or TfKind.Function;
        if (node.Kind == TfKind.Sum && power < 0)
        {
            IrrationalDivisors.Add((node, -power));
        }

        // The poles of a sum are among those of its terms. Anything else inside only marks a corner.
        Array.ForEach(node.Operands, operand => Take(operand, node.Kind == TfKind.Sum && power > 0 ? power : 0));
    }

    private void Take(Fraction form, int power, bool isInZ)
    {
        fractions++;
        Delays.Add(form.Delay);
        foreach (var factor in form.Factors)
        {
            if (factor.Base.Polynomial is { } coefficients)
            {
                Polynomials.Add(new(coefficients, factor.Power * power, isInZ));
                continue;
            }

            isSplit = true;
            foreach (var term in factor.Base.Terms)
            {
                Delays.Add(term.Delay);
                Polynomials.Add(new(term.Coefficients, 0, isInZ));
            }

            if (factor.Power * power < 0 && !DelayedDivisors.Exists(known => known.Base.IsLike(factor.Base)))
            {
                DelayedDivisors.Add(factor with { Power = -factor.Power * power });
            }
        }
    }
}

/// <summary>A polynomial with rising coefficients, and its power: negative in a denominator, and 0 where it only marks a corner.</summary>
internal sealed record PolynomialFactor(Expression[] Coefficients, int Power, bool IsInZ)
{
    public bool IsConstant => Array.TrueForAll(Coefficients, coefficient => coefficient.IsConstant);

    /// <summary>The roots, in s or δ.</summary>
    public Complex[] Roots(Func<Variable, double> valueOf)
    {
        var values = Array.ConvertAll(Coefficients, coefficient => coefficient.Evaluate(valueOf));
        var degree = Array.FindLastIndex(values, value => value != 0);
        var roots = degree > 0 && Array.TrueForAll(values, double.IsFinite) ? PolynomialRoots.Of(values.AsSpan(0, degree + 1)) : [];
        return IsInZ ? Array.ConvertAll(roots, root => root - 1) : roots;
    }
}
