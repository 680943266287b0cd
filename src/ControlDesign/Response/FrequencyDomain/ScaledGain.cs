using System.Numerics;
using ControlDesign.Circuits;
using ControlDesign.Numerics;

namespace ControlDesign.FrequencyDomain;

/// <summary>
/// The D-scaled bound on the structured singular value (Doyle, 1982): the least σ̄(D·M·D⁻¹) over D = diag(exp t), which is convex in t. Any
/// D gives a bound, so a search that stops short costs only sharpness. For derivatives, σ̄(A) is the top eigenvalue of [0 A; Aᴴ 0].
/// </summary>
internal sealed class ScaledGain(int size)
{
    private const int MostSweeps = 12, MostSteps = 25, MostHalvings = 12;

    // A triangular M has its least gain at infinite t, and is within rounding of it here.
    private const double Farthest = 18;

    // The search ends when a step lowers σ̄ by ≤ Settled · σ̄.
    private const double Settled = 1e-12;

    private readonly EigenvalueJets eigenvalues = new(2 * size);
    private readonly HermitianEigen ofGram = new(size);
    private readonly Complex[] scaled = new Complex[size * size], gram = new Complex[size * (size + 1) / 2];
    private readonly Complex[]?[] jets = new Complex[size * (2 * size + 1)][];
    private readonly double[] logs = new double[size];

    public int Size => size;

    /// <summary>What the current D multiplies an entry by, counting row by row.</summary>
    public double Weight(int entry) => Math.Exp(logs[entry / size] - logs[entry % size]);

    /// <summary>σ̄ with the current D.</summary>
    public double GainOf(Complex[] matrix)
    {
        for (var k = 0; k < matrix.Length; k++)
        {
            scaled[k] = k / size == k % size ? matrix[k] : matrix[k] * Weight(k);
        }

        Array.Clear(gram);
        for (int i = 0, at = 0; i < size; i++)
        {
            for (var j = i; j < size; j++, at++)
            {
                for (var k = 0; k < size; k++)
                {
                    gram[at] += scaled[i * size + k] * Complex.Conjugate(scaled[j * size + k]);
                }
            }
        }

        return Math.Sqrt(ofGram.Largest(gram));
    }

    /// <summary>Chooses D for a matrix, and returns the bound.</summary>
    public double Minimise(Complex[] matrix)
    {
        Balance(matrix);
        var gain = GainOf(matrix);
        for (var (step, before) = (0, double.PositiveInfinity); size > 2 && step < MostSteps && before - gain > Settled * gain; step++)
        {
            (before, gain) = (gain, NewtonStep(matrix, gain));
        }

        return gain;
    }

    /// <summary>The jet of the bound, with D following its optimum. It must be chosen for these values first.</summary>
    public void Differentiate(Func<int, int, Complex> entry, int dimension, Span<double> jet)
    {
        var (free, isSecondOrder) = (size - 1, jet.Length > 1 + dimension);
        var whole = WithScales(entry, dimension, isSecondOrder);
        whole.AsSpan(0, 1 + dimension).CopyTo(jet);
        for (int i = 0, at = 1 + dimension; isSecondOrder && i < dimension; i++)
        {
            var response = SolveInScales(whole, dimension, k => Second(whole, dimension + free, dimension + k, i));
            for (var j = 0; j <= i; j++)
            {
                jet[at++] = Second(whole, dimension + free, i, j)
                    - Enumerable.Range(0, free).Sum(k => Second(whole, dimension + free, dimension + k, j) * response[k]);
            }
        }
    }

    /// <summary>The rows that cut the cone where singular values meet, with D held.</summary>
    public List<double[]> Branches(Func<int, int, Complex> entry, int dimension)
    {
        WithScales(entry, dimension, isSecondOrder: false);
        return eigenvalues.Branches(jets, static (jets, k) => jets[k], dimension);
    }

    private static double Second(double[] jet, int dimension, int i, int j) =>
        jet[1 + dimension + Math.Max(i, j) * (Math.Max(i, j) + 1) / 2 + Math.Min(i, j)];

    // Where an entry of A lies in the upper triangle of [0 A; Aᴴ 0].
    private int Packed(int entry) => entry / size * (4 * size - entry / size - 1) / 2 + size + entry % size;

    // Osborne's sweeps minimise the Frobenius norm, which for two rows minimises σ̄ too.
    private void Balance(Complex[] matrix)
    {
        Array.Clear(logs);
        for (var at = 0; at < (size == 2 ? 1 : MostSweeps * size); at++)
        {
            var (i, row, column) = (at % size, 0.0, 0.0);
            for (var j = 0; j < size; j++)
            {
                row += j == i ? 0 : (matrix[i * size + j] * Weight(i * size + j)).Norm();
                column += j == i ? 0 : (matrix[j * size + i] * Weight(j * size + i)).Norm();
            }

            logs[i] = Math.Log(column / row) / 4 is var move && double.IsNaN(move)
                ? logs[i]
                : Math.Clamp(logs[i] + move, -Farthest, Farthest);
        }
    }

    private double NewtonStep(Complex[] matrix, double gain)
    {
        var jet = WithScales((k, _) => matrix[k], 0, isSecondOrder: true);
        var (step, from) = (SolveInScales(jet, 0, k => -jet[1 + k]), (double[])logs.Clone());
        var share = Math.Min(1, 2 / step.Max(Math.Abs));
        for (var halving = 0; halving < MostHalvings; halving++, share /= 2)
        {
            for (var k = 1; k < size; k++)
            {
                logs[k] = Math.Clamp(from[k] + share * step[k - 1], -Farthest, Farthest);
            }

            if (GainOf(matrix) is var lower && lower < gain)
            {
                return lower;
            }
        }

        from.CopyTo(logs, 0);
        return gain;
    }

    // Solves with the Hessian in t, made definite where σ̄ does not depend on some scale.
    private double[] SolveInScales(double[] jet, int dimension, Func<int, double> right)
    {
        var (free, pivots) = (size - 1, new int[size - 1]);
        double[] hessian = [.. Enumerable.Range(0, free * free).Select(at =>
            Second(jet, dimension + free, dimension + at / free, dimension + at % free) + (at / free == at % free ? 1e-9 * jet[0] : 0))];
        double[] solution = [.. Enumerable.Range(0, free).Select(right)];
        Lu.Factor(hessian, pivots);
        Lu.Solve(hessian, pivots, solution);
        return solution;
    }

    // The jet of σ̄ in the given variables and then in every t but the first.
    private double[] WithScales(Func<int, int, Complex> entry, int dimension, bool isSecondOrder)
    {
        var all = dimension + size - 1;
        var whole = new double[1 + all + (isSecondOrder ? all * (all + 1) / 2 : 0)];
        for (var k = 0; k < size * size; k++)
        {
            var (jet, weight) = (jets[Packed(k)] = new Complex[whole.Length], Weight(k));
            for (var i = 0; i <= all; i++)
            {
                jet[i] = i <= dimension ? entry(k, i) * weight : jet[0] * Exponent(k, i - dimension);
            }

            for (int i = 1, at = 1 + all; isSecondOrder && i <= all; i++)
            {
                for (var j = 1; j <= i; j++, at++)
                {
                    jet[at] = i <= dimension ? entry(k, at - all + dimension) * weight : jet[j] * Exponent(k, i - dimension);
                }
            }
        }

        eigenvalues.Largest(jets, static (jets, k) => jets[k], all, whole);
        return whole;

        int Exponent(int k, int scale) => (k / size == scale ? 1 : 0) - (k % size == scale ? 1 : 0);
    }
}
