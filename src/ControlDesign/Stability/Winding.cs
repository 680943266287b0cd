namespace ControlDesign.Stability;

/// <summary>How a function's angle turns along the frequency axis, with its sign flipped past each undamped pole.</summary>
/// <param name="StartAngle">The angle near zero frequency.</param>
/// <param name="EndAngle">The angle at the far end, continuous with the start.</param>
/// <param name="LowOrder">The function goes as s to this power near 0.</param>
/// <param name="HighOrder">And to this power near infinity.</param>
internal readonly record struct Winding(double StartAngle, double EndAngle, double LowOrder, double HighOrder)
{
    /// <summary>Stands for a winding that was given up as that of a wildly unstable loop.</summary>
    public static Winding Hopeless { get; } = new(0, 0, double.NaN, double.NaN);

    /// <summary>
    /// Zeros less poles in the open right half-plane, by the argument principle. The contour passes to the right of the poles on the
    /// axis, and meets the real axis, where the function is real, at both ends of its upper half.
    /// </summary>
    public int ZerosLessPoles(PoleCount? boundary = null)
    {
        var start = Math.Round(StartAngle / Math.PI - LowOrder / 2);
        var end = Math.Round(EndAngle / Math.PI - (HighOrder + (boundary?.AtNyquist ?? 0)) / 2);
        return (int)(start - end) + (boundary?.Undamped.Count ?? 0);
    }
}
