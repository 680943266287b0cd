using System.Numerics;
using System.Runtime.InteropServices;
using ControlDesign.Numerics;
using Sqp;

namespace ControlDesign.StateSpace;

/// <summary>One term C (sI - T)⁻¹ B, row-major: T is upper triangular and Size square, B has Size rows and C has Size columns.</summary>
internal sealed record ModalBlock(int Size, Complex[] T, Complex[] B, Complex[] C)
{
    /// <summary>How far its slowest pole is inside the stability boundary: -Re s, or 1 - |z| for a block in δ = z - 1.</summary>
    public double Decay(bool isDiscrete) => Enumerable.Range(0, Size).Select(i => T[i * (Size + 1)])
        .Min(pole => isDiscrete ? ComplexDense.InsideUnitCircle(pole) : -pole.Real);
}

/// <summary>
/// A real system as D plus a sum of complex triangular blocks, which are 1x1 wherever their pole separates well from the others. Both
/// poles of a conjugate pair are there. Poles that are on the stability boundary to rounding are put on it.
/// </summary>
internal sealed class ModalForm(IReadOnlyList<ModalBlock> blocks, double[,] d)
{
    public IReadOnlyList<ModalBlock> Blocks { get; } = blocks;

    public double[,] D { get; } = d;

    public Complex[] Poles { get; } =
        [.. blocks.SelectMany(block => Enumerable.Range(0, block.Size).Select(i => block.T[i * (block.Size + 1)]))];

    /// <summary>Whether it is in δ = z - 1.</summary>
    public bool IsDiscrete { get; private init; }

    /// <summary>How far rounding in the state matrix as a whole may have moved a well-conditioned pole.</summary>
    public double PoleDoubt { get; private init; }

    /// <summary>Whether a block cannot be told from the stability boundary.</summary>
    public bool IsOnTheBoundary(ModalBlock block) => Math.Abs(block.Decay(IsDiscrete)) <= PoleDoubt;

    /// <summary>
    /// How far rounding may have moved the entries of B in each column, and of C in each row, as seen from a point: by a share of the
    /// largest entry, and by what the state matrix's own error leaks from each mode, more the nearer that is.
    /// </summary>
    public (double[] Inputs, double[] Outputs) DoubtsFrom(Complex point)
    {
        var (inputs, outputs) = (new double[D.GetLength(1)], new double[D.GetLength(0)]);
        foreach (var (size, t, b, c) in Blocks)
        {
            for (var k = 0; k < size; k++)
            {
                var distance = Complex.Abs(t[k * (size + 1)] - point);
                var share = 64 * RealSchur.Epsilon + (distance > 1e3 * PoleDoubt ? PoleDoubt / distance : 0);
                for (var j = 0; j < inputs.Length + outputs.Length; j++)
                {
                    ref var doubt = ref j < inputs.Length ? ref inputs[j] : ref outputs[j - inputs.Length];
                    doubt += share * Complex.Abs(j < inputs.Length ? b[k * inputs.Length + j] : c[(j - inputs.Length) * size + k]);
                }
            }
        }

        return (inputs, outputs);
    }

    /// <summary>By what factor the modes cancel at a point, in the entry where they do so most.</summary>
    public double LossAt(Complex point)
    {
        var (inputs, loss) = (D.GetLength(1), 1.0);
        for (var entry = 0; entry < D.Length; entry++)
        {
            var (output, input) = Math.DivRem(entry, inputs);
            var (sum, terms) = ((Complex)D[output, input], Math.Abs(D[output, input]));
            foreach (var (size, t, b, c) in Blocks)
            {
                var states = new Complex[size];
                for (var k = size - 1; k >= 0; k--)
                {
                    var drive = b[k * inputs + input];
                    for (var later = k + 1; later < size; later++)
                    {
                        drive += t[k * size + later] * states[later];
                    }

                    states[k] = drive / (point - t[k * (size + 1)]);
                    (sum, terms) = (sum + c[output * size + k] * states[k], terms + Complex.Abs(c[output * size + k] * states[k]));
                }
            }

            loss = terms > 0 ? Math.Max(loss, terms / Complex.Abs(sum)) : loss;
        }

        return loss;
    }

    /// <summary>Reduces a system. A discrete one comes out in δ = z - 1.</summary>
    public static ModalForm Of(
        double[,] a, double[,] b, double[,] c, double[,] d, bool isDiscrete = false, double mostCoupling = TriangularSystem.MostCoupling)
    {
        var (n, inputs, outputs) = (a.GetLength(0), d.GetLength(1), d.GetLength(0));
        if (n == 0)
        {
            return new([], d);
        }

        var schur = new double[n * n];
        Buffer.BlockCopy(a, 0, schur, 0, n * n * sizeof(double));
        for (var i = 0; isDiscrete && i < n; i++)
        {
            schur[i * (n + 1)] -= 1;
        }

        var (order, scales) = (new int[n], new double[n]);
        var (start, end) = Balancing.Permute(schur, n, order);
        Balancing.Scale(schur, n, start, end, scales);
        var carried = new double[n * (inputs + outputs)];
        var norm = isDiscrete ? 1.0 : 0;
        for (var i = 0; i < n; i++)
        {
            for (var j = 0; j < inputs + outputs; j++)
            {
                carried[i * (inputs + outputs) + j] = j < inputs ? b[order[i], j] / scales[i] : c[j - inputs, order[i]] * scales[i];
            }

            // Poles outside the range are exact, so only the part inside it makes rounding errors.
            norm = i >= start && i < end ? double.Hypot(norm, Dense.Norm(schur.AsSpan(i * n + start, end - start))) : norm;
        }

        var matrix = new Similarity(schur, n, carried);
        matrix.ReduceToHessenberg(NullSpace.Deflate(matrix, start, end, norm), end);
        return RealSchur.Iterate(matrix, eigenvaluesOnly: false)
            ? new(TriangularSystem.FromRealSchur(schur, n, carried, inputs).Split(norm, isDiscrete, mostCoupling), d)
            {
                IsDiscrete = isDiscrete,
                PoleDoubt = 8 * RealSchur.Epsilon * norm,
            }
            : throw new InputException("the eigenvalues of the state matrix cannot be computed", "check the scaling of its entries");
    }

    /// <summary>
    /// The continuous system between a zero-order hold and a sampler, in δ = z - 1. The output is read <paramref name="offset"/> seconds
    /// after each sample, which with a whole number of samples makes up any delay exactly.
    /// </summary>
    public ModalForm Sampled(double sampleTime, double offset)
    {
        var (feedthrough, sampled) = ((double[,])D.Clone(), new List<ModalBlock>());
        foreach (var (size, t, b, c) in Blocks)
        {
            var (step, hold) = MatrixExponential.Of(t, size, sampleTime);
            for (var i = 0; i < size; i++)
            {
                step[i * (size + 1)] = ComplexDense.ExpMinusOne(t[i * (size + 1)] * sampleTime);
            }

            var output = c;
            if (offset > 0)
            {
                var (advance, partial) = MatrixExponential.Of(t, size, offset);
                output = ComplexDense.Multiply(c, advance, size);
                ComplexDense.AddScaled(output, 1, c);
                var direct = ComplexDense.Multiply(ComplexDense.Multiply(c, partial, size), b, size);
                var entries = MemoryMarshal.CreateSpan(ref feedthrough[0, 0], direct.Length);
                for (var i = 0; i < direct.Length; i++)
                {
                    entries[i] += direct[i].Real;
                }
            }

            sampled.Add(new(size, step, ComplexDense.Multiply(hold, b, size), output));
        }

        return new(sampled, feedthrough) { IsDiscrete = true, PoleDoubt = PoleDoubt * sampleTime };
    }
}
