using System.Numerics;
using ControlDesign.Circuits;

namespace ControlDesign.Stability;

/// <summary>A pole or zero that rounding cannot tell from the axis, with its mirror image below the real axis.</summary>
/// <param name="Frequency">In rad/s: exactly 0 or Nyquist where it cannot be told from those.</param>
/// <param name="Doubt">How far it may be from that point of the axis.</param>
/// <param name="Order">Its multiplicity, which at 0 may be a fraction.</param>
internal readonly record struct AxisPoint(double Frequency, double Doubt, double Order)
{
    public Ball Center => Frequency == 0 ? default : new(new Complex(0, Frequency), Doubt);

    /// <summary>Adds this to a list in rising frequency, where those that cannot be told apart are one.</summary>
    public void AddTo(List<AxisPoint> points)
    {
        var (merged, at) = (this, 0);
        while (at < points.Count)
        {
            var (other, distance) = (points[at], Math.Abs(points[at].Frequency - merged.Frequency));
            if (distance > other.Doubt + merged.Doubt)
            {
                at++;
                continue;
            }

            merged = new(other.Frequency, Math.Max(other.Doubt, distance + merged.Doubt), other.Order + merged.Order);
            points.RemoveAt(at);
        }

        points.Insert(points.FindIndex(point => point.Frequency > merged.Frequency) is >= 0 and var next ? next : points.Count, merged);
    }
}
