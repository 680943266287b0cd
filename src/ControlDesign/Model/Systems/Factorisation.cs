using System.Numerics;
using ControlDesign.Numerics;
using Sqp;

namespace ControlDesign.Systems;

/// <summary>
/// The factors of a formula, entry by entry, as far as they can be had without multiplying out anything large. They place the mesh.
/// Polynomials are in s, or in δ = z - 1.
/// </summary>
internal sealed class Factorisation
{
    // A sum with more nodes than this is taken term by term, which finds its poles and leaves its zeros.
    private const int MostNodesToCombine = 300;

    // In δ a polynomial of higher degree loses its roots near z = 0, so it stays in z.
    private const int MostDegreeInDelta = 12;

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

    public List<Expression> Delays { get; } = [];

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

        if (node.Kind == TfKind.Product || (node.Kind == TfKind.Power && double.IsInteger(node.Exponent)))
        {
            var exponent = node.Kind == TfKind.Power ? (int)Math.Clamp(node.Exponent * power, -Tf.MostStates, Tf.MostStates) : power;
            Array.ForEach(node.Operands, operand => Take(operand, exponent));
            return;
        }

        // The poles of a sum are among those of its terms. Anything else inside only marks a corner.
        Array.ForEach(node.Operands, operand => Take(operand, node.Kind == TfKind.Sum && power > 0 ? power : 0));
    }

    private void Take(Fraction form, int power, bool isInZ)
    {
        Delays.Add(form.Delay);
        foreach (var factor in form.Factors)
        {
            if (factor.Base.Polynomial is { } coefficients)
            {
                Polynomials.Add(new(coefficients, factor.Power * power, isInZ));
                continue;
            }

            foreach (var term in factor.Base.Terms)
            {
                Delays.Add(term.Delay);
                Polynomials.Add(new(term.Coefficients, 0, isInZ));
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
