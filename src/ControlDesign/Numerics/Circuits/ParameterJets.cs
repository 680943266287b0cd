using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SemiInfinite.Model;
using static ControlDesign.Circuits.ComplexFactor;
using Complex = System.Numerics.Complex;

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
    private readonly int[] startOf;

    // For each slot, the first place in its gradient that can be other than 0.
    private readonly int[] firstOf;
    private readonly Vector128<double>[] jets;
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
        (startOf, firstOf) = (new int[routine.Gates.Length], new int[routine.Gates.Length]);
        firstOf.AsSpan(0, routine.FixedCount).Fill(Dimension);
        var rows = 0;
        foreach (var slot in routine.Frontier)
        {
            startOf[slot] = stride * rows++;
        }

        for (var slot = routine.FixedCount; slot < startOf.Length; slot++)
        {
            startOf[slot] = stride * rows++;
        }

        jets = new Vector128<double>[rows * stride];
    }

    /// <summary>The number of parameters, plus one for u.</summary>
    public int Dimension { get; }

    /// <summary>Whether the last run gave Hessians.</summary>
    public bool HasHessian => Length > 1 + Dimension;

    /// <summary>The length of a jet from the last run.</summary>
    public int Length { get; private set; }

    public ReadOnlySpan<Complex> Output(int output) => MemoryMarshal.Cast<Vector128<double>, Complex>(Row(routine.Outputs[output]));

    /// <summary>Runs the gates, given the fixed slots at the frequency wanted.</summary>
    public void Run(IndexJet[] fixedSlots, bool secondOrder)
    {
        if (coefficientVersion != coefficients.Point.Version)
        {
            LoadCoefficients();
        }

        Length = secondOrder ? stride : 1 + Dimension;
        foreach (var slot in routine.Frontier)
        {
            var row = Row(slot);
            (row[0], row[Dimension]) = (Pack(fixedSlots[slot].Value), Pack(fixedSlots[slot].Slope));
            if (HasHessian)
            {
                row[^1] = Pack(fixedSlots[slot].Curvature);
            }
        }

        RunGates();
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<Vector128<double>> Row(int slot) => jets.AsSpan(startOf[slot], Length);

    private void LoadCoefficients()
    {
        for (var slot = routine.FixedCount; slot < startOf.Length; slot++)
        {
            ref readonly var gate = ref routine.Gates[slot];
            firstOf[slot] = Math.Min(firstOf[gate.A], firstOf[gate.B]);
            if (gate.Kind == GateKind.Coefficient)
            {
                var row = jets.AsSpan(startOf[slot], stride);
                coefficients.Differentiate(gate.Index, gradient, hessian);
                row[0] = Pack(coefficients.Values[gate.Index]);
                for (int i = 0, at = 1 + Dimension; i < gradient.Length; i++)
                {
                    row[1 + i] = Pack(gradient[i]);
                    firstOf[slot] = gradient[i] != 0 ? Math.Min(firstOf[slot], 1 + i) : firstOf[slot];
                    for (var j = 0; j <= i && hessian.Length > 0; j++)
                    {
                        row[at++] = Pack(hessian[i * gradient.Length + j]);
                    }
                }
            }
        }

        coefficientVersion = coefficients.Point.Version;
    }

    private void RunGates()
    {
        var (gates, starts, length, hasHessian) = (routine.Gates, startOf, Length, HasHessian);
        var all = jets.AsSpan();
        for (var slot = routine.FirstComputed; slot < gates.Length; slot++)
        {
            ref readonly var gate = ref gates[slot];
            Span<Vector128<double>> result = all.Slice(starts[slot], length), a = all.Slice(starts[gate.A], length), b;
            switch (gate.Kind)
            {
                case GateKind.Coefficient:
                    break;
                case GateKind.Add or GateKind.AddCoefficient:
                    b = all.Slice(starts[gate.B], length);
                    for (var i = 0; i < result.Length; i++)
                    {
                        result[i] = a[i] + b[i];
                    }

                    break;
                case GateKind.Multiply or GateKind.MultiplyCoefficient:
                    b = all.Slice(starts[gate.B], length);
                    ComplexFactor a0 = new(a[0]), b0 = new(b[0]);
                    result[0] = a0 * b[0];
                    for (var i = 1; i < result.Length; i++)
                    {
                        result[i] = a0 * b[i] + b0 * a[i];
                    }

                    if (hasHessian)
                    {
                        AddOuterProduct(result, 1, a, firstOf[gate.A], b, firstOf[gate.B]);
                        AddOuterProduct(result, 1, b, firstOf[gate.B], a, firstOf[gate.A]);
                    }

                    break;
                case GateKind.Affine:
                    var scale = new ComplexFactor(gate.Scale);
                    for (var i = 0; i < result.Length; i++)
                    {
                        result[i] = scale * a[i];
                    }

                    result[0] += Pack(gate.Offset);
                    break;
                case GateKind.Conjugate:
                    for (var i = 0; i < result.Length; i++)
                    {
                        result[i] = a[i] * Vector128.Create(1.0, -1.0);
                    }

                    break;
                case GateKind.Norm:
                    Norm(a, result);
                    break;
                default:
                    Chain(gate, a, result);
                    break;
            }
        }
    }

    // Adds factor·a[i]·b[j] to the Hessian's entry (i, j), where the gradients are 0 before their first places.
    private void AddOuterProduct(
        Span<Vector128<double>> jet, Complex factor, Span<Vector128<double>> a, int firstA, Span<Vector128<double>> b, int firstB)
    {
        var (dimension, scale) = (Dimension, new ComplexFactor(factor));
        for (var i = Math.Max(firstA, firstB); i <= dimension; i++)
        {
            if (a[i] != Vector128<double>.Zero)
            {
                var own = new ComplexFactor(scale * a[i]);
                var row = jet.Slice(dimension + i * (i - 1) / 2 + firstB, i - firstB + 1);
                var others = b.Slice(firstB, row.Length);
                for (var j = 0; j < row.Length; j++)
                {
                    row[j] += own * others[j];
                }
            }
        }
    }

    private void Norm(Span<Vector128<double>> a, Span<Vector128<double>> result)
    {
        result[0] = Dot(a[0], a[0]);
        for (var i = 1; i < result.Length; i++)
        {
            result[i] = Dot(a[0] + a[0], a[i]);
        }

        for (int i = 1, at = 1 + Dimension; at < result.Length; i++)
        {
            for (var j = 1; j <= i; j++)
            {
                result[at++] += Dot(a[i] + a[i], a[j]);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Vector128<double> Dot(Vector128<double> x, Vector128<double> y) => Vector128.CreateScalar(Vector128.Sum(x * y));
    }

    private void Chain(in Gate gate, Span<Vector128<double>> a, Span<Vector128<double>> result)
    {
        var value = GateFunctions.Value(gate, Unpack(a[0]));
        var (first, second) = GateFunctions.Derivatives(gate, Unpack(a[0]), value);
        var slope = new ComplexFactor(first);
        result[0] = Pack(value);
        for (var i = 1; i < result.Length; i++)
        {
            result[i] = slope * a[i];
        }

        if (HasHessian && second != 0)
        {
            AddOuterProduct(result, second, a, firstOf[gate.A], a, firstOf[gate.A]);
        }
    }
}
