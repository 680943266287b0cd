using ControlDesign.Specs;
using ControlDesign.Tuning;
using SemiInfinite.Tracking;
using Sqp;

namespace ControlDesign.Figures;

/// <summary>Quick looks at a result's design with two of its parameters moved. They prove nothing. One thread owns it.</summary>
internal sealed class PlaneProbe(DesignResult result, int across, int up)
{
    // Every wild point refines the meshes, so they are begun afresh after this many.
    private const int LooksPerModel = 120;

    private readonly Design design = result.Robust is { Points: var points } ? result.Design.OnPoints([.. points]) : result.Design;
    private CompiledDesign? compiled;
    private int looks;

    /// <summary>The work of one look, as a multiple of that for one loop's frequency specs.</summary>
    public int Cost => design.Points.Count * design.Diagram.Plants.Count * (design.Specs.All(spec => spec.CanBeEnclosed) ? 1 : 3);

    public bool IsStableAt(double x, double y)
    {
        double[] values = [.. result.Values];
        (values[across], values[up]) = (x, y);
        try
        {
            compiled = compiled is null || ++looks % LooksPerModel == 0 ? new(design, result.Values) : compiled;
            return compiled.IsStableAt(values);
        }
        catch (InputException)
        {
            return false;
        }
    }

    /// <summary>Each spec's worst miss, which is negative where it is met; null where the loop is not stable.</summary>
    public double[]? MissesAt(double x, double y)
    {
        if (!IsStableAt(x, y))
        {
            return null;
        }

        double[] misses = [.. design.Specs.Select(_ => double.NegativeInfinity)];
        foreach (var limit in compiled!.Limits)
        {
            var miss = Surveyor.Highest(limit.Limit.Constraint, Limit.Tolerance).Value;
            misses[limit.Spec] = Math.Max(misses[limit.Spec], double.IsNaN(miss) ? double.PositiveInfinity : miss);
        }

        return misses;
    }
}
