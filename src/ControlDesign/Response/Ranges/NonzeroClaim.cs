using System.Numerics;
using ControlDesign.Boxes;
using ControlDesign.Circuits;
using ControlDesign.Proofs;

namespace ControlDesign.Ranges;

/// <summary>That a gate is nowhere 0, and keeps its order toward zero and infinite frequency.</summary>
internal sealed class NonzeroClaim(BoxRun run, (double Low, double High) band) : BoxClaim(run, band)
{
    // A zero is suspected once the model is linear to within this share of how far the box carries it across.
    private const double NearlyLinear = 0.2;

    /// <summary>
    /// How far the image of a box under a linear map keeps from 0, and the direction in which it does. The image is a polygon with a pair
    /// of sides along each slope, so only their normals and the centre's own direction need trying.
    /// </summary>
    public static (double Gap, Complex Direction) Clearance(Complex center, ReadOnlySpan<Complex> slopes)
    {
        var best = (Gap: double.NegativeInfinity, Direction: Complex.One);
        for (var k = -1; k < slopes.Length; k++)
        {
            var along = k < 0 ? center : Complex.ImaginaryOne * slopes[k];
            var direction = Complex.Conjugate(along) / along.Size();
            var gap = Math.Abs((direction * center).Real);
            foreach (var slope in slopes)
            {
                gap -= Math.Abs((direction * slope).Real);
            }

            best = gap > best.Gap ? (gap, (direction * center).Real < 0 ? -direction : direction) : best;
        }

        return best;
    }

    /// <summary>The two corners of the box between which a root crosses the axis, as the frequency alone cannot undo.</summary>
    public static double[][] Across(BoxModel model)
    {
        var (normal, corner) = (Normal(model), new double[model.Dimension]);
        for (var i = 1; i < corner.Length; i++)
        {
            corner[i] = Math.Sign((normal * model.Terms[1 + i]).Real);
        }

        return [corner, Array.ConvertAll(corner, end => -end)];
    }

    /// <summary>After an open finding, the factor of the gate that may vanish; null if another is unknown.</summary>
    public BoxModel? Model => Run.Value() is { IsKnown: true, Rest: { Remainder: < double.PositiveInfinity } rest } ? rest : null;

    public override Finding Examine()
    {
        if (Model is not { } model)
        {
            return Run.Value().IsNonzero ? Finding.Holds : TooWide(Run.Value());
        }

        var slopes = model.Terms.Slice(1, model.Dimension);
        var (gap, direction) = model.Range.Smallest > 0 ? (double.PositiveInfinity, 1) : Clearance(model.Center, slopes);
        if (double.IsPositiveInfinity(gap) || Bound.Highest(model, -direction, -double.Epsilon) < 0)
        {
            return Finding.Holds;
        }

        var (normal, carried) = (Normal(model), 0.0);
        for (var i = 0; i < Blame.Length; i++)
        {
            Blame[i] = model.Bend(i) + 1e-3 * model.Spread(i);
            carried += i > 0 ? Math.Abs((normal * slopes[i]).Real) : 0;
        }

        if (gap > 0 || model.Nonlinearity > NearlyLinear * carried)
        {
            return Finding.Open;
        }

        Suspects.AddRange(Across(model));
        TooWide(model);
        return Finding.Suspect;
    }

    private static Complex Normal(BoxModel model) =>
        model.Terms[1].Size() is > 0 and var size ? Complex.ImaginaryOne * Complex.Conjugate(model.Terms[1]) / size : 1;
}
