using System.Numerics;
using System.Runtime.CompilerServices;
using ControlDesign.Numerics;
using ControlDesign.Systems;

namespace ControlDesign.StateSpace;

/// <summary>
/// The transfer matrix of a small state-space plant whose modal form would lose digits: a sum of modes cancels wherever the plant falls off
/// steeply, and a pole far slower than the fastest is known only to the fastest's rounding. Its coefficients have no such loss.
/// </summary>
/// <param name="StandIn">The transfer matrix, as a plant.</param>
/// <param name="Characteristic">det(sI - A), or det(zI - A).</param>
internal sealed record ExactTransfer(Plant StandIn, Tf Characteristic)
{
    private const int MostStates = 16, MostDiscreteStates = 12, MostDelaySamples = 900;

    // The modal form serves if it magnifies rounding by no more than this.
    private const double TolerableLoss = 1e6;

    private static readonly ConditionalWeakTable<StateSpaceMatrices, Tuple<double?, ExactTransfer?>> Known = [];

    /// <summary>Null where the plant is not in state space, or its modal form serves as well.</summary>
    public static ExactTransfer? Of(Plant plant, double? sampleTime)
    {
        if (plant.Matrices is not { States: > 0 } matrices || matrices.States > (plant.IsDiscrete ? MostDiscreteStates : MostStates))
        {
            return null;
        }

        var ownTime = plant.IsDiscrete ? sampleTime : null;
        if (!Known.TryGetValue(matrices, out var known) || known.Item1 != ownTime)
        {
            Known.AddOrUpdate(matrices, known = new(ownTime, Choose(matrices, PlantModes.Of(plant, ownTime).Terms[0])));
        }

        return known.Item2;
    }

    /// <summary>The plant whose frequency response to use for this one: itself, or a transfer matrix that says the same.</summary>
    public static Plant InPlaceOf(Plant plant, double? sampleTime) =>
        plant.HasRanges ? RangedTransfer.Of(plant, sampleTime).StandIn : Of(plant, sampleTime)?.StandIn ?? plant;

    /// <summary>A model from its polynomials in s or δ, behind a delay in seconds or in samples.</summary>
    public static ExactTransfer From((double[] Denominator, double[][] Numerators) polynomials, StateSpaceMatrices matrices, double delay)
    {
        var variable = matrices.IsDiscrete ? Tf.Z - 1 : Tf.S;
        var characteristic = Formula(polynomials.Denominator, variable);
        var rows = polynomials.Numerators.Select(numerator => Formula(numerator, variable) / characteristic).Chunk(matrices.D.GetLength(1));
        return new(Tf.Matrix([.. rows]) * (matrices.IsDiscrete ? Tf.Z.Pow(-delay) : Tf.Delay(delay)), characteristic);
    }

    private static ExactTransfer? Choose(StateSpaceMatrices matrices, ModalTerm modes)
    {
        var (delay, form) = modes;
        var probes = Probes(form);
        var loss = probes.Max(form.LossAt);
        loss = Math.Max(loss, form.PoleDoubt > 0 ? form.PoleDoubt / RealSchur.Epsilon / form.Poles.Min(Complex.Abs) : 0);
        loss = Math.Max(loss, form.Blocks.Where(form.IsOnTheBoundary).Select(block => LossIn(block, form)).DefaultIfEmpty().Max());
        if (!(loss > TolerableLoss) || (matrices.IsDiscrete && delay > MostDelaySamples))
        {
            return null;
        }

        var (denominator, numerators) = ExactPolynomials.Of(matrices.A, matrices.B, matrices.C, matrices.D, matrices.IsDiscrete ? 1 : 0);
        if (denominator.Concat(numerators.SelectMany(numerator => numerator)).Any(c => c != 0 && Math.Abs(c) is not (> 1e-150 and < 1e150))
            || !(probes.Max(point => LossAt(denominator, point)) < Math.Min(loss, 100 * TolerableLoss)))
        {
            return null;
        }

        return From((denominator, numerators), matrices, delay);
    }

    // How far the residue of a mode on the axis is below the entries whose rounding it has.
    private static double LossIn(ModalBlock block, ModalForm form)
    {
        var (inputs, outputs) = form.DoubtsFrom(block.T[0]);
        var shares = block.B.Select((entry, at) => inputs[at % inputs.Length] / Complex.Abs(entry))
            .Concat(block.C.Select((entry, at) => outputs[at / block.Size] / Complex.Abs(entry)));
        return shares.Where(double.IsFinite).DefaultIfEmpty().Max() / (64 * RealSchur.Epsilon);
    }

    // Points on the axis at each pole, or just beside it, and far past the fastest, where a loop may still cross over.
    private static Complex[] Probes(ModalForm form)
    {
        double[] sizes = [.. form.Poles.Select(Complex.Abs).Where(size => size > 0).DefaultIfEmpty(form.IsDiscrete ? 1e-3 : 1)];
        var isUndamped = form.Blocks.Any(block => block.T[0] != 0 && block.Decay(form.IsDiscrete) == 0);
        return [.. sizes.Select(size => 1.013 * size).Append(sizes.Max() * (isUndamped ? 10 : 1e4))
            .Select(size => form.IsDiscrete ? ComplexDense.ExpMinusOne(new(0, Math.Min(size, 3))) : new Complex(0, size))];
    }

    private static double LossAt(double[] polynomial, Complex point)
    {
        var (value, terms) = (Complex.Zero, 0.0);
        for (var k = polynomial.Length - 1; k >= 0; k--)
        {
            (value, terms) = (value * point + polynomial[k], terms * Complex.Abs(point) + Math.Abs(polynomial[k]));
        }

        return terms / Complex.Abs(value);
    }

    private static Tf Formula(double[] rising, Tf variable) =>
        rising.Reverse().Aggregate((Tf)0, (sum, coefficient) => sum * variable + coefficient);
}
