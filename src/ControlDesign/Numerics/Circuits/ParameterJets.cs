using System.Numerics;
using SemiInfinite.Model;

namespace ControlDesign.Circuits;

/// <summary>
/// Runs a routine's varying gates on exact first and second derivatives in the parameters and u = ln ω. A jet is the value, then the
/// gradient with u last, then the Hessian's lower triangle row by row.
/// </summary>
internal sealed class ParameterJets
{
    // Past this many parameters a Hessian per gate costs more than the iterations that it saves.
    private const int MostParametersWithHessian = 40;

    private readonly Routine routine;
    private readonly CoefficientValues coefficients;
    private readonly int stride;
    private readonly int[] rowOf;
    private readonly Complex[] jets;
    private readonly double[] gradient;
    private readonly double[] hessian;
    private int coefficientVersion;

    public ParameterJets(Routine routine, CoefficientValues coefficients)
    {
        (this.routine, this.coefficients) = (routine, coefficients);
        var parameters = coefficients.Point.Parameters.Count;
        var keepsHessians = parameters <= MostParametersWithHessian;
        Dimension = parameters + 1;
        stride = 1 + Dimension + (keepsHessians ? Dimension * (Dimension + 1) / 2 : 0);
        (gradient, hessian) = (new double[parameters], new double[keepsHessians ? parameters * parameters : 0]);
        rowOf = new int[routine.Gates.Length];
        var rows = 0;
        foreach (var slot in routine.Frontier)
        {
            rowOf[slot] = rows++;
        }

        for (var slot = routine.FixedCount; slot < rowOf.Length; slot++)
        {
            rowOf[slot] = rows++;
        }

        jets = new Complex[rows * stride];
    }

    /// <summary>The number of parameters, plus one for u.</summary>
    public int Dimension { get; }

    /// <summary>Whether the last run gave Hessians.</summary>
    public bool HasHessian { get; private set; }

    /// <summary>The length of a jet from the last run.</summary>
    public int Length => HasHessian ? stride : 1 + Dimension;

    public ReadOnlySpan<Complex> Output(int output) => Row(routine.Outputs[output]);

    /// <summary>Runs the gates, given the fixed slots at the frequency wanted.</summary>
    public void Run(IndexJet[] fixedSlots, bool secondOrder)
    {
        if (coefficientVersion != coefficients.Point.Version)
        {
            LoadCoefficients();
        }

        HasHessian = secondOrder && stride > 1 + Dimension;
        foreach (var slot in routine.Frontier)
        {
            var row = Row(slot);
            (row[0], row[Dimension]) = (fixedSlots[slot].Value, fixedSlots[slot].Slope);
            if (HasHessian)
            {
                row[^1] = fixedSlots[slot].Curvature;
            }
        }

        for (var slot = routine.FixedCount; slot < rowOf.Length; slot++)
        {
            RunGate(routine.Gates[slot], Row(slot));
        }
    }

    /// <summary>Copies a real jet in this layout to the solver's.</summary>
    public void Export(ReadOnlySpan<double> source, Jet jet)
    {
        var parameters = Dimension - 1;
        (jet.Value, jet.Slope, jet.HasHessian) = (source[0], source[Dimension], source.Length > 1 + Dimension);
        source.Slice(1, parameters).CopyTo(jet.Gradient);
        if (jet.HasHessian)
        {
            var at = 1 + Dimension;
            for (var i = 0; i < parameters; i++)
            {
                for (var j = 0; j <= i; j++)
                {
                    jet.Hessian[i * jet.Size + j] = jet.Hessian[j * jet.Size + i] = source[at++];
                }
            }

            source.Slice(at, parameters).CopyTo(jet.Mixed);
            jet.Curvature = source[^1];
        }
    }

    private Span<Complex> Row(int slot) => jets.AsSpan(rowOf[slot] * stride, Length);

    private void LoadCoefficients()
    {
        for (var slot = routine.FixedCount; slot < rowOf.Length; slot++)
        {
            if (routine.Gates[slot] is { Kind: GateKind.Coefficient, Index: var index })
            {
                var row = jets.AsSpan(rowOf[slot] * stride, stride);
                coefficients.Differentiate(index, gradient, hessian);
                row[0] = coefficients.Values[index];
                for (int i = 0, at = 1 + Dimension; i < gradient.Length; i++)
                {
                    row[1 + i] = gradient[i];
                    for (var j = 0; j <= i && hessian.Length > 0; j++)
                    {
                        row[at++] = hessian[i * gradient.Length + j];
                    }
                }
            }
        }

        coefficientVersion = coefficients.Point.Version;
    }

    private void RunGate(in Gate gate, Span<Complex> result)
    {
        ReadOnlySpan<Complex> a = Row(gate.A);
        switch (gate.Kind)
        {
            case GateKind.Coefficient:
                break;
            case GateKind.Add or GateKind.AddCoefficient:
                ReadOnlySpan<Complex> b = Row(gate.B);
                for (var i = 0; i < result.Length; i++)
                {
                    result[i] = a[i] + b[i];
                }

                break;
            case GateKind.Multiply or GateKind.MultiplyCoefficient:
                Multiply(a, Row(gate.B), result);
                break;
            case GateKind.Conjugate:
                for (var i = 0; i < result.Length; i++)
                {
                    result[i] = Complex.Conjugate(a[i]);
                }

                break;
            case GateKind.Norm:
                Norm(a, result);
                break;
            case GateKind.Affine:
                Chain(a, gate.Scale * a[0] + gate.Offset, (gate.Scale, 0), result);
                break;
            default:
                var value = GateFunctions.Value(gate, a[0], null);
                Chain(a, value, GateFunctions.Derivatives(gate, a[0], value, null), result);
                break;
        }
    }

    private void Multiply(ReadOnlySpan<Complex> a, ReadOnlySpan<Complex> b, Span<Complex> result)
    {
        var (a0, b0) = (a[0], b[0]);
        result[0] = a0 * b0;
        for (var i = 1; i < result.Length; i++)
        {
            result[i] = a0 * b[i] + b0 * a[i];
        }

        for (int i = 1, at = 1 + Dimension; at < result.Length; i++)
        {
            var (ai, bi) = (a[i], b[i]);
            for (var j = 1; j <= i; j++)
            {
                result[at++] += ai * b[j] + bi * a[j];
            }
        }
    }

    private void Norm(ReadOnlySpan<Complex> a, Span<Complex> result)
    {
        result[0] = a[0].Norm();
        for (var i = 1; i < result.Length; i++)
        {
            result[i] = TwiceDot(a[0], a[i]);
        }

        for (int i = 1, at = 1 + Dimension; at < result.Length; i++)
        {
            for (var j = 1; j <= i; j++)
            {
                result[at++] += TwiceDot(a[i], a[j]);
            }
        }

        static double TwiceDot(Complex x, Complex y) => 2 * (x.Real * y.Real + x.Imaginary * y.Imaginary);
    }

    private void Chain(ReadOnlySpan<Complex> a, Complex value, (Complex First, Complex Second) derivatives, Span<Complex> result)
    {
        result[0] = value;
        for (var i = 1; i < result.Length; i++)
        {
            result[i] = derivatives.First * a[i];
        }

        for (int i = 1, at = 1 + Dimension; at < result.Length && derivatives.Second != 0; i++)
        {
            var scaled = derivatives.Second * a[i];
            for (var j = 1; j <= i; j++)
            {
                result[at++] += scaled * a[j];
            }
        }
    }
}
