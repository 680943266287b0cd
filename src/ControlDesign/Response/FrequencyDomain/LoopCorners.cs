using System.Numerics;
using ControlDesign.Response;
using ControlDesign.Stability;
using ControlDesign.StateSpace;
using ControlDesign.Systems;

namespace ControlDesign.FrequencyDomain;

/// <summary>Keeps a loop's mesh over the corners and resonances of its plant and controller, as the parameters move them.</summary>
internal sealed class LoopCorners
{
    private readonly LoopModel loop;
    private readonly FrequencyMesh mesh;
    private readonly Factorisation controller, prefilter;
    private readonly double plantDelay;
    private readonly bool hidesPoles;

    public LoopCorners(LoopModel loop, FrequencyMesh mesh)
    {
        (this.loop, this.mesh, controller, prefilter) = (loop, mesh, new(loop.Loop.Controller), new(loop.Loop.Prefilter));
        var (plant, sampleTime) = (ExactTransfer.InPlaceOf(loop.Plant, loop.Loop.SampleTime), loop.Loop.SampleTime);
        hidesPoles = HidesPoles(loop.Loop.Controller) || HidesPoles(loop.Loop.Prefilter);
        Cover(controller, isDiscrete: sampleTime is not null);
        Cover(prefilter, isDiscrete: sampleTime is not null);
        if (plant.Transfer is { } transfer)
        {
            var factors = new Factorisation(transfer);
            Cover(factors, plant.IsDiscrete);
            plantDelay = DelayOf(factors, plant.IsDiscrete);
        }

        foreach (var (_, form) in Lowering.PlantLowering.IsModal(plant, sampleTime) ? PlantModes.Of(plant, sampleTime).Terms : [])
        {
            Array.ForEach(form.Poles, root => mesh.CoverRoot(PolePlane.ToContinuous(root, sampleTime)));
        }

        if (plant.Matrices is { } matrices)
        {
            plantDelay = matrices.Delay;
            mesh.Cover(-Math.Log(plantDelay));
        }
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
        var isDiscrete = loop.Loop.SampleTime is not null;
        MayHaveNewPoles = hidesPoles;
        foreach (var factors in (ReadOnlySpan<Factorisation>)[controller, prefilter])
        {
            foreach (var factor in factors.Polynomials)
            {
                MayHaveNewPoles |= factor is { Power: < 0, IsConstant: false } && !CoverRoots(factor, isDiscrete);
            }
        }

        Delay = (plantDelay + DelayOf(controller, isDiscrete)) * Math.Min(loop.Plant.Controls, loop.Plant.Measurements);
    }

    // Whether a parameter sits in a divisor or a function beside a delay or an irrational part, where roots do not show its poles.
    private static bool HidesPoles(Tf formula) => formula.Has(TfContent.Parameters) && formula.Nodes().Any(node =>
        node.Kind is TfKind.Power or TfKind.Function && node.Has(TfContent.Parameters)
        && node.Nodes().Any(inner => inner.Kind == TfKind.Function || !double.IsInteger(inner.Exponent)));

    // Returns whether all the roots decay.
    private bool CoverRoots(PolynomialFactor factor, bool isDiscrete)
    {
        var decay = true;
        foreach (var root in factor.Roots(loop.Point.ValueOf))
        {
            var pole = PolePlane.ToContinuous(root, isDiscrete ? loop.Loop.SampleTime ?? 1 : null);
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

        return longest + (samples * loop.Loop.SampleTime ?? 0);
    }
}
