using System.Numerics;
using Sqp;
using static System.FormattableString;

namespace ControlDesign;

// Systems given as lists of numbers.
public sealed partial class Tf
{
    // Two roots are conjugates where they differ from that by at most this share.
    private const double Conjugate = 1e-9;

    /// <summary>A ratio of polynomials, each given by its coefficients in falling powers.</summary>
    /// <param name="numerator">The upper polynomial.</param>
    /// <param name="denominator">The lower one.</param>
    /// <param name="discrete">Whether they are in z rather than in s.</param>
    public static Tf FromCoefficients(IEnumerable<double> numerator, IEnumerable<double> denominator, bool discrete = false) =>
        Polynomial([.. numerator], discrete) / Polynomial([.. denominator], discrete);

    /// <summary>gain · ∏(s - zero) / ∏(s - pole). A complex root must come with its conjugate.</summary>
    /// <param name="zeros">The zeros.</param>
    /// <param name="poles">The poles.</param>
    /// <param name="gain">The leading factor, which is not the gain at zero frequency.</param>
    /// <param name="discrete">Whether they are in z rather than in s.</param>
    public static Tf FromRoots(IEnumerable<Complex> zeros, IEnumerable<Complex> poles, double gain, bool discrete = false)
    {
        return gain * Of(zeros) / Of(poles);

        Tf Of(IEnumerable<Complex> roots) =>
            WithRoots([.. roots.Select(root => ((Expression)root.Real, (Expression)root.Imaginary))], discrete);
    }

    internal static Tf Polynomial(IReadOnlyList<Expression> falling, bool discrete) => falling.Count == 0
        ? throw new InputException("a polynomial needs at least one coefficient")
        : falling.Select((coefficient, i) => coefficient * (discrete ? Z : S).Pow(falling.Count - 1 - i))
            .Aggregate((sum, term) => sum + term);

    /// <summary>The monic polynomial with these roots, in real factors. An error's subject is the index of the root at fault.</summary>
    internal static Tf WithRoots(IReadOnlyList<(Expression Real, Expression Imaginary)> roots, bool discrete)
    {
        if (roots.Count > MostStates)
        {
            throw new InputException(Invariant($"{roots.Count} roots pass the limit of {MostStates} states"));
        }

        var (x, product, left) = (discrete ? Z : S, (Tf)1, Enumerable.Range(0, roots.Count).ToList());
        var samples = roots.Select(root => (Complex[])[Sample(root, 0), Sample(root, 1), Sample(root, 2)]).ToArray();
        while (left is [var first, ..])
        {
            var (real, imaginary) = roots[first];
            left.RemoveAt(0);
            var twin = imaginary.Is(0) ? 0 : left.FindIndex(other => samples[first].Zip(samples[other], AreConjugates).All(same => same));
            if (twin < 0)
            {
                throw new InputException("a complex root has no conjugate", "list both, as in -1+2j and -1-2j").About(first);
            }

            left.RemoveRange(twin, imaginary.Is(0) ? 0 : 1);
            product *= imaginary.Is(0) ? x - real : x.Pow(2) - 2 * real * x + (real.Pow(2) + imaginary.Pow(2));
        }

        return product;
    }

    private static bool AreConjugates(Complex a, Complex b) => (a - Complex.Conjugate(b)).Magnitude <= Conjugate * a.Magnitude;

    // Roots that depend on parameters must be conjugates wherever those go, so they are compared at a few unrelated points.
    private static Complex Sample((Expression Real, Expression Imaginary) root, int point)
    {
        return new(root.Real.Evaluate(ValueOf), root.Imaginary.Evaluate(ValueOf));

        double ValueOf(Variable variable) => (variable.Start == 0 && point > 0 ? 0.01 : variable.Start)
            * (1 - point * 1e-3 * (1.5 + Math.Sin(variable.Name.Aggregate(1.0, (hash, letter) => (hash * 1.618 + letter) % 1000))));
    }
}
