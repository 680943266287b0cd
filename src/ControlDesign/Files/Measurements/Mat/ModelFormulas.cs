using System.Numerics;
using ControlDesign.Numerics;
using ControlDesign.Systems;
using MathNet.Numerics.LinearAlgebra;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Files;

/// <summary>Writes the numbers of a saved model as the formulas and matrices that a plant takes.</summary>
internal static class ModelFormulas
{
    /// <summary>Polynomials of a higher degree than this, worked out from matrices, lose too many digits.</summary>
    private const int MostExpandedStates = 12;

    /// <summary>A descriptor matrix counts as singular past this condition number.</summary>
    private const double Singular = 1e12;

    public static Tf Polynomial(double[] falling, Tf x) => falling.Length <= Tf.MostStates + 1
        ? falling.Select((coefficient, i) => coefficient * x.Pow(falling.Length - 1 - i)).Aggregate((Tf)0, (sum, term) => sum + term)
        : throw new InputException(Invariant($"the model passes the limit of {Tf.MostStates} states"));

    /// <summary>The product of x - root, with each conjugate pair as one real factor.</summary>
    public static Tf Product(Complex[] roots, Tf x)
    {
        var (product, left) = ((Tf)1, roots.ToList());
        while (left is [var root, ..])
        {
            left.RemoveAt(0);
            var isReal = Math.Abs(root.Imaginary) <= 1e-12 * root.Magnitude;
            var twin = isReal ? -1 : left.FindIndex(other => (other - Complex.Conjugate(root)).Magnitude <= 1e-9 * root.Magnitude);
            if (!Complex.IsFinite(root) || (!isReal && twin < 0))
            {
                throw new InputException("the model has a root that is not finite, or a complex one without its conjugate");
            }

            left.RemoveRange(Math.Max(0, twin), isReal ? 0 : 1);
            product *= isReal ? x - root.Real : (x - root.Real).Pow(2) + root.Imaginary * root.Imaginary;
        }

        return product;
    }

    /// <summary>The model with no descriptor matrix, and with time in seconds.</summary>
    public static StateSpaceMatrices Explicit(StateSpaceMatrices model, double[,] descriptor, double unit)
    {
        if (descriptor.Length == 0 && unit == 1)
        {
            return model;
        }

        var e = unit * (descriptor.Length == 0 ? Matrix<double>.Build.DenseIdentity(model.States) : Of(descriptor));
        var inverse = e.RowCount == model.States && e.ColumnCount == model.States ? e.Inverse() : null;
        return inverse is not null && (inverse.PointwiseAbs() * e.PointwiseAbs()).RowSums().All(sum => sum < Singular)
            ? model with { A = (inverse * Of(model.A)).ToArray(), B = (inverse * Of(model.B)).ToArray() }
            : throw new InputException("the descriptor matrix e is singular", "save ss(sys, 'explicit')");
    }

    /// <summary>The entries of a model whose last outputs feed its last inputs through delays, as formulas.</summary>
    public static Func<int, int, Tf> Closed(StateSpaceMatrices model, Tf[] delays)
    {
        var (n, a, x) = (model.States, Of(model.A), model.IsDiscrete ? Tf.Z : Tf.S);
        var poles = new Complex[n];

        // A formula has only the poles that show in it, which is safe only where none is unstable.
        if (n > MostExpandedStates || !RealSchur.Eigenvalues(a.ToRowMajorArray(), poles)
            || !poles.All(pole => model.IsDiscrete ? pole.Magnitude < 1 : pole.Real < 0))
        {
            throw new InputException(
                Invariant(
                    $"an ss object with internal or unequal delays is read only if it has at most {MostExpandedStates} states, all stable"),
                "save it as a tf object, or give every input the same delay");
        }

        var below = Array.ConvertAll(
            poles.Aggregate((Complex[])[1], (product, pole) =>
                [.. product.Append(0).Select((term, i) => i == 0 ? term : term - pole * product[i - 1])]),
            term => term.Real);
        List<Matrix<double>> markov = [Of(model.D)];
        for (var moved = Of(model.B); markov.Count <= n; moved = a * moved)
        {
            markov.Add(Of(model.C) * moved);
        }

        Tf Entry(int i, int j) =>
            Polynomial([.. below.Select((_, k) => Enumerable.Range(0, k + 1).Sum(m => below[k - m] * markov[m][i, j]))], x)
            / Polynomial(below, x);

        var (row, column, count) = (model.D.GetLength(0) - delays.Length, model.D.GetLength(1) - delays.Length, delays.Length);
        if (Math.Min(row, column) < 1 || (count > 1 && markov.Exists(term => term.SubMatrix(row, count, column, count).InfinityNorm() > 0)))
        {
            throw new InputException(
                "the ss object has internal delays that feed each other", "save it as a tf or frd object, or use pade");
        }

        Tf Round(int k) => delays[k] / (1 - Entry(row + k, column + k) * delays[k]);

        return (i, j) => Enumerable.Range(0, count)
            .Aggregate(Entry(i, j), (sum, k) => sum + Entry(i, column + k) * Round(k) * Entry(row + k, j));
    }

    private static Matrix<double> Of(double[,] entries) => Matrix<double>.Build.DenseOfArray(entries);
}
