using System.Numerics;
using ControlDesign.Response;
using ControlDesign.Stability;
using ControlDesign.StateSpace;
using ControlDesign.Systems;

namespace ControlDesign.FrequencyDomain;

/// <summary>Keeps a loop's mesh over the corners and resonances of its blocks, as the parameters move them.</summary>
internal sealed class LoopCorners
{
    private readonly LoopModel loop;
    private readonly FrequencyMesh mesh;
    private readonly List<(Factorisation Factors, bool IsDiscrete, int Passes)> formulas = [];
    private readonly double plantDelay;
    private readonly bool hidesPoles;

    public LoopCorners(LoopModel loop, FrequencyMesh mesh)
    {
        (this.loop, this.mesh) = (loop, mesh);
        foreach (var (index, inputs, outputs) in loop.Netlist.Tearing.Order)
        {
            // A term of det(I + L) passes through a block at most this often.
            var (part, passes) = (loop.Netlist.Parts[index], Math.Min(OnALoop(inputs), OnALoop(outputs)));
            if (part.Formula is { } formula)
            {
                formulas.Add((formula.Factorisation, part.IsDiscrete, passes));
                Cover(formulas[^1].Factors, part.IsDiscrete);
                hidesPoles |= HidesPoles(formula);
            }
            else
            {
                plantDelay += passes * Cover(ExactTransfer.InPlaceOf(part.Plant!, loop.SampleTime));
            }
        }

        static int OnALoop(int[] signals) => signals.Length - signals.AsSpan().Count(-1);
    }

    /// <summary>Whether the parameters may have moved a pole onto the axis or past it, as of the last <see cref="Update"/>.</summary>
    public bool MayHaveNewPoles { get; private set; }

    /// <summary>The longest delay in det(I + L), as of the last <see cref="Update"/>.</summary>
    public double Delay { get; private set; }

    /// <summary>Covers every root and delay of a formula.</summary>
    public void Cover(Factorisation factors, bool isDiscrete)
    {
        foreach (var factor in factors.Polynomials)
        {
            CoverRoots(factor, isDiscrete);
        }

        factors.Delays.ForEach(delay => mesh.Cover(-Math.Log(delay.Evaluate(loop.Point.ValueOf))));
    }

    /// <summary>Follows the poles that parameters move.</summary>
    public void Update()
    {
        (MayHaveNewPoles, Delay) = (hidesPoles, plantDelay);
        foreach (var (factors, isDiscrete, passes) in formulas)
        {
            foreach (var factor in factors.Polynomials)
            {
                MayHaveNewPoles |= factor is { Power: < 0, IsConstant: false } && !CoverRoots(factor, isDiscrete);
            }

            Delay += passes * DelayOf(factors, isDiscrete);
        }
    }

    // Whether a parameter sits in a divisor or a function beside a delay or an irrational part, where roots do not show its poles.
    private static bool HidesPoles(Tf formula) => formula.Has(TfContent.Parameters) && formula.HasNode(node =>
        node.Kind is TfKind.Power or TfKind.Function && node.Has(TfContent.Parameters)
        && node.HasNode(inner => inner.Kind == TfKind.Function || !double.IsInteger(inner.Exponent)));

    // Returns its longest delay.
    private double Cover(Plant plant)
    {
        var factors = plant.Transfer is { } transfer ? new Factorisation(transfer) : null;
        if (factors is not null)
        {
            Cover(factors, plant.IsDiscrete);
        }

        foreach (var (_, form) in Lowering.PlantLowering.IsModal(plant, loop.SampleTime) ? PlantModes.Of(plant, loop.SampleTime).Terms : [])
        {
            Array.ForEach(form.Poles, root => mesh.CoverRoot(PolePlane.ToContinuous(root, loop.SampleTime)));
        }

        if (plant.Matrices is { } matrices)
        {
            mesh.Cover(-Math.Log(matrices.Delay));
        }

        return factors is null ? plant.Matrices?.Delay ?? 0 : DelayOf(factors, plant.IsDiscrete);
    }

    // Returns whether all the roots decay.
    private bool CoverRoots(PolynomialFactor factor, bool isDiscrete)
    {
        var decay = true;
        foreach (var root in factor.Roots(loop.Point.ValueOf))
        {
            var pole = PolePlane.ToContinuous(root, isDiscrete ? loop.SampleTime ?? 1 : null);
            mesh.CoverRoot(pole);
            decay &= pole.Real < 0;
        }

        return decay;
    }

    // In a discrete system, each pole at z = 0 is a sample of delay.
    private double DelayOf(Factorisation factors, bool isDiscrete)
    {
        var (longest, samples) = (0.0, 0);
        foreach (var delay in factors.Delays)
        {
            longest = Math.Max(longest, delay.Evaluate(loop.Point.ValueOf));
        }

        foreach (var factor in isDiscrete ? factors.Polynomials : [])
        {
            var isShift = factor is { Power: < 0, IsConstant: true } && factor.Roots(loop.Point.ValueOf).Contains(-Complex.One);
            samples = isShift ? Math.Max(samples, -factor.Power) : samples;
        }

        return longest + (samples * loop.SampleTime ?? 0);
    }
}
