using ControlDesign.Circuits;

namespace ControlDesign.Stability;

/// <summary>
/// A function near one point, as a series in real powers of a variable t: for |t| ≤ 1 it is within <see cref="Rest"/>·|t|^RestOrder of
/// the sum of its terms. The terms, whose orders rise, are right even where the rest is infinite.
/// </summary>
internal sealed record Germ((double Order, Ball Coefficient)[] Terms, double RestOrder, double Rest)
{
    /// <summary>Orders closer than this are one, as with three thirds.</summary>
    public const double SameOrder = 1e-9;

    public static Germ Zero { get; } = new([], double.PositiveInfinity, 0);

    public static Germ Unknown { get; } = new([], double.NegativeInfinity, double.PositiveInfinity);

    public double Order => Terms.Length > 0 ? Terms[0].Order : RestOrder;

    public bool IsZero => double.IsPositiveInfinity(Order);

    /// <summary>Whether the first term is surely there, so that <see cref="Order"/> is the function's own.</summary>
    public bool HasLead => Terms.Length > 0 && Terms[0].Coefficient.Smallest > 0;

    /// <summary>A bound on the function over t^Order.</summary>
    public double Size => SizeFrom(0);

    /// <summary>A disk that holds the function over t^Order.</summary>
    public Ball Disk => Terms is [var (_, lead), ..] ? lead with { Radius = (lead.Radius + SizeFrom(1)) * Ball.Outward } : new(0, Rest);

    public static Germ Of(double order, Ball coefficient) =>
        coefficient == default ? Zero : new([(order, coefficient)], double.PositiveInfinity, 0);

    public Ball CoefficientOf(int order) =>
        order >= RestOrder ? Ball.Unknown : Array.Find(Terms, term => Math.Abs(term.Order - order) < SameOrder).Coefficient;

    private double SizeFrom(int first)
    {
        var size = Rest;
        foreach (var (_, coefficient) in Terms.AsSpan(first))
        {
            size += coefficient.Largest;
        }

        return size * Ball.Outward;
    }
}
