using System.Numerics;
using ControlDesign.Poles;
using ControlDesign.Response;

namespace ControlDesign.Figures;

/// <summary>A loop's poles in the s-plane.</summary>
internal static class PoleFigure
{
    /// <summary>The pole map; it has no curve where <see cref="ClosedLoopPoles.Of"/> is null.</summary>
    public static Figure Draw(LoopModel loop)
    {
        var poles = ClosedLoopPoles.Of(loop)?.Where(Complex.IsFinite).ToArray();
        Curve[] curves = poles is null
            ? []
            : [new([.. poles.Select(pole => pole.Real)], [.. poles.Select(pole => pole.Imaginary)], CurveStyle.Points)];
        return new("Closed-loop poles", new("Real part", "1/s"), new("Imaginary part", "rad/s"), curves, []) { IsComplexPlane = true };
    }
}
