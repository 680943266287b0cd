namespace ControlDesign.Tuning;

/// <summary>
/// Stabilises by a method of centres. The poles lie left of a shift; a descent moves them away from it, and the shift follows. The
/// barrier is the one by which Vanbiervliet and others (2009) define the smoothed abscissa, so poles that meet are no obstacle.
/// </summary>
internal static class ShiftDescent
{
    private const int MostShifts = 60;

    // The shift gives up all but this share of its distance from the poles.
    private const double Kept = 0.3;

    // The descent at each shift is short and hardly weighs the gains, which keeps drawn starts in the basins where they fell.
    private const double Tolerance = 0.1, SizeWeight = 0.01;

    // Poles nearer to the axis than this share of the state matrix are on it.
    private const double OnTheAxis = 1e-9;

    /// <summary>A stable point, or null where the descent comes to rest short of one.</summary>
    public static double[]? From(double[] start, NormLandscape landscape, Func<bool> goesOn)
    {
        if (!landscape.MoveTo(start))
        {
            return null;
        }

        var (descent, shift) =
            (new NonsmoothBfgs(start, mostHasty: 1), landscape.Abscissa + Math.Max(0.1 * landscape.Abscissa, 1e-3 * landscape.Speed));
        for (var round = 0; round < MostShifts && !IsStable() && goesOn(); round++)
        {
            descent.Descend(landscape.Barrier(shift, SizeWeight), Tolerance, 20 + 2 * start.Length, () => !IsWellInside() && goesOn());
            if (!landscape.MoveTo(descent.X) || shift - landscape.Abscissa < Math.Max(1e-3 * shift, OnTheAxis * landscape.Speed))
            {
                break;
            }

            shift = landscape.Abscissa + Kept * (shift - landscape.Abscissa);
        }

        return landscape.MoveTo(descent.X) && IsStable() ? descent.X : null;

        bool IsStable() => landscape.Abscissa < -OnTheAxis * landscape.Speed;

        bool IsWellInside() => landscape.Abscissa < -0.1 * shift;
    }
}
