using ControlDesign.Circuits;
using static ControlDesign.Stability.BallFormula;

namespace ControlDesign.Stability;

/// <summary>
/// The poles of a matrix of formulas. Its divisors only say where to look: at each of their roots, the count is the McMillan degree.
/// </summary>
internal sealed class MinimalPoles
{
    private readonly BlockPoles poles = new();
    private readonly List<(Ball Root, int AtMost)> right = [];
    private readonly List<AxisPoint> onAxis = [];
    private readonly BallAlgebra algebra;
    private readonly double? sampleTime;
    private readonly string name;
    private bool hasUnseenPoles;

    private MinimalPoles(string name, double? sampleTime) =>
        (this.name, this.sampleTime, algebra) = (name, sampleTime, new(sampleTime ?? 0));

    /// <summary>
    /// The poles, and whether that is all of them: an irrational formula may have others, or a cut, that cannot be found.
    /// </summary>
    public static (BlockPoles Poles, bool AreAll) Of(
        string name, BallFormula[] entries, int columns, Traits traits, double? sampleTime, bool shareStates = false)
    {
        var search = new MinimalPoles(name, sampleTime);
        Array.ForEach(entries, entry => search.Search(entry, 1));
        if (traits.IsIrrational)
        {
            new AxisPoint(0, 0, 0).AddTo(search.onAxis);
        }

        search.Count(entries, columns, traits, shareStates);
        search.poles.Fault ??= traits.Delays.Exists(delay => delay < 0) ? $"{name} has a negative delay" : null;
        return (search.poles, !search.hasUnseenPoles);
    }

    // A bound on the angle of a formula all over the open right half-plane; infinite where its form gives none.
    private static double WidestAngle(BallFormula formula) => formula switch
    {
        Polynomial { SampleTime: 0, Degree: <= 2 } polynomial when Array.TrueForAll(polynomial.Coefficients, IsPositiveOrZero) =>
            polynomial.Degree * Math.PI / 2,
        Product product when IsPositiveOrZero(product.Gain) =>
            product.Factors.Sum(factor => Math.Abs(factor.Power) * WidestAngle(factor.Base)),
        Sum sum when Math.Max(WidestAngle(sum.Left), WidestAngle(sum.Right)) is <= Math.PI / 2 and var widest => widest,
        Irrational { Kind: GateKind.Power } root => Math.Abs(root.Exponent) * WidestAngle(root.Argument),
        _ => double.PositiveInfinity,
    };

    private static bool IsPositiveOrZero(Ball number) => number.Center is { Real: >= 0, Imaginary: 0 };

    private void Search(BallFormula formula, int power)
    {
        switch (formula)
        {
            case Sum sum:
                Search(sum.Left, power);
                Search(sum.Right, power);
                break;
            case Product product:
                foreach (var (factor, exponent) in product.Factors)
                {
                    Search(factor, power * Math.Abs(exponent));
                    foreach (var (divisor, times) in exponent < 0 ? BallAlgebra.Split(algebra.Clear(factor).Above).Factors : [])
                    {
                        Divide(divisor, -power * exponent * times);
                    }
                }

                break;
            case Irrational { Kind: GateKind.Exp } exponential:
                var known = (right.Count, onAxis.Count, poles.Unstable);
                Search(exponential.Argument, power);
                hasUnseenPoles |= known != (right.Count, onAxis.Count, poles.Unstable);
                break;
            case Irrational function:
                hasUnseenPoles |= !(WidestAngle(function.Argument) <= Math.PI);
                break;
            default:
                break;
        }
    }

    private void Divide(BallFormula divisor, int power)
    {
        if (divisor is Delay or Irrational { Kind: GateKind.Exp or GateKind.Power })
        {
            return;
        }

        if (DivisorRoots.Of(divisor, algebra, sampleTime) is not { } roots)
        {
            var isIrrational = Traits.Of(divisor).IsIrrational;
            hasUnseenPoles |= isIrrational;
            poles.Fault ??= isIrrational
                ? null
                : $"{name} has a denominator whose roots on and right of the axis are endless, or lost in rounding";
            return;
        }

        poles.Unstable += power * roots.Unplaced;
        poles.AreAtMost |= roots.Unplaced > 0;
        roots.OnAxis.ForEach(point => (point with { Order = power * point.Order }).AddTo(onAxis));
        foreach (var (root, times) in roots.Right)
        {
            var at = right.FindIndex(known => known.Root.Meets(root));
            var (first, before) = at < 0 ? (root, 0) : right[at];
            right.RemoveRange(Math.Max(at, 0), at < 0 ? 0 : 1);
            right.Add((
                first with { Radius = Math.Max(first.Radius, (first.Center - root.Center).Size() + root.Radius) }, before + power * times));
        }
    }

    private int TimesIn(BallFormula entry, Ball root)
    {
        var alone = new MinimalPoles(name, sampleTime);
        alone.Search(entry, 1);
        return alone.right.Where(known => known.Root.Meets(root)).Sum(known => known.AtMost);
    }

    private void Count(BallFormula[] entries, int columns, Traits traits, bool shareStates)
    {
        foreach (var (root, atMost) in right)
        {
            // Entries that share their states have a pole no more often than det(s - a) has, whatever rounding does to their residues.
            var most = shareStates ? entries.Max(entry => TimesIn(entry, root)) : int.MaxValue;
            poles.Unstable += DivisorRoots.Images(root, sampleTime) * (int)Math.Min(Degree(root) ?? Doubted(atMost), most);
        }

        foreach (var point in onAxis)
        {
            // A root that cancels stays, with no order, since no piece of the axis can be enclosed across it.
            var order = Degree(point.Center) ?? (point.Frequency == 0 && traits.IsIrrational ? SteepestSlope() : Doubted(point.Order));
            poles.OnAxis.Add(point with { Order = order });
        }

        double? Degree(Ball center)
        {
            var scale = center != default ? center.Center.Size() : double.IsFinite(traits.Corners.Low) ? traits.Corners.Low : 1;
            return McMillanDegree.At(entries, columns, center, scale, sampleTime);
        }

        double Doubted(double order)
        {
            poles.AreAtMost = true;
            return order;
        }

        double SteepestSlope()
        {
            hasUnseenPoles = true;
            var slopes = entries.Select(entry => Contour.CourseTowardZero(new ScalarFunction(entry, sampleTime))).ToArray();
            poles.Fault ??= slopes.Any(course => course.IsComplex)
                ? $"{name} is not real at zero frequency, so it has a branch cut right of the axis"
                : null;
            return slopes.Select(course => -course.Order).Where(double.IsFinite).Append(0).Max();
        }
    }
}
