using System.Numerics;
using ControlDesign.Circuits;
using ControlDesign.Numerics;
using ControlDesign.Systems;
using ControlDesign.Tuning;

namespace ControlDesign.Stability;

/// <summary>The poles that the polynomial denominators of a plant's or controller's formula give its minimal realisation.</summary>
/// <param name="formula">The system.</param>
/// <param name="factors">Its factors.</param>
/// <param name="sampleTime">The loop's sample time.</param>
/// <param name="isHeld">Whether it is a continuous plant in a discrete loop.</param>
internal sealed class FormulaPoles(Tf formula, Factorisation factors, double? sampleTime, bool isHeld = false)
{
    // Roots closer than SameRoot·|root| are taken together: a double root that was multiplied out splits by about 1e-8.
    private const double SameRoot = 1e-6;

    private readonly List<(Complex Root, int Times)> roots = [];

    private double? RootSampleTime => isHeld ? null : sampleTime;

    /// <summary>Every denominator's roots in the s-plane, as of the last <see cref="Count"/>.</summary>
    public IEnumerable<Complex> Candidates => roots.Select(root => PolePlane.ToContinuous(root.Root, RootSampleTime));

    /// <summary>The highest power of z in a denominator, as of the last <see cref="Count"/>.</summary>
    public int MostAtOrigin => RootSampleTime is null ? 0 : roots.Select(root => root.Root == -1 ? root.Times : 0).DefaultIfEmpty().Max();

    /// <summary>Adds the poles at the operating point to a count.</summary>
    public void Count(OperatingPoint point, PoleCount count)
    {
        roots.Clear();
        foreach (var factor in factors.Polynomials)
        {
            foreach (var root in factor.Power < 0 ? factor.Roots(point.ValueOf) : [])
            {
                roots.Add((root, -factor.Power));
            }
        }

        // A tuned controller keeps the poles that it was written with, as its code will: a cancellation would be a coincidence.
        if (factors.IsPlainFraction && (formula.Has(TfContent.Parameters) || HasNoZeroOnThePoles()))
        {
            roots.ForEach(root => Add(count, root.Root, root.Times));
            return;
        }

        var numeric = formula.At(point.ValueOf);
        var longestDelay = factors.Delays.Max(delay => (double?)Math.Abs(delay.Evaluate(point.ValueOf))) ?? 0;
        var taken = new bool[roots.Count];
        for (var i = 0; i < roots.Count; i++)
        {
            if (!taken[i] && PolePlane.ToContinuous(roots[i].Root, RootSampleTime) is var pole && Complex.IsFinite(pole)
                && pole.Real >= -SameRoot * pole.Size())
            {
                CountCluster(numeric, i, taken, longestDelay, count);
            }
        }
    }

    // With no numerator factor but s itself, which a fraction has already cancelled.
    private bool HasNoZeroOnThePoles() =>
        roots.TrueForAll(root => root.Root == 0 || PolePlane.ToContinuous(root.Root, RootSampleTime).Real < 0)
        || !factors.Polynomials.Exists(factor => factor.Power > 0);

    private void CountCluster(Tf numeric, int first, bool[] taken, double longestDelay, PoleCount count)
    {
        var (seed, sum, times, clearance) = (roots[first].Root, Complex.Zero, 0, 1 / longestDelay);
        for (var i = 0; i < roots.Count; i++)
        {
            var distance = (roots[i].Root - seed).Size();
            if (distance <= SameRoot * seed.Size())
            {
                (taken[i], sum, times) = (true, sum + roots[i].Root * roots[i].Times, times + roots[i].Times);
            }
            else
            {
                clearance = Math.Min(clearance, distance);
            }
        }

        // An irrational formula has a branch point at the origin, where its order is read from its slope instead.
        if (factors.IsIrrational && seed == 0)
        {
            return;
        }

        var center = sum / times;
        clearance = Math.Min(clearance, seed != 0 ? seed.Size() : NearestZero());
        var radius = LocalDegree.RadiusShare * (double.IsFinite(clearance) ? clearance : 1);
        var order = Math.Min(times, MostOrderOfAnEntry(seed));
        Add(count, center, Math.Min(times, LocalDegree.Of(numeric, RootSampleTime is null ? center : center + 1, radius, order)));

        // Seen from further away than a zero, the pole next to it all but vanishes.
        double NearestZero() => new Factorisation(numeric).Polynomials
            .SelectMany(factor => factor.Roots(_ => 0)).Select(root => root.Size()).Where(size => size > 0).DefaultIfEmpty(clearance).Min();
    }

    // The entries' total overstates any one entry's order, and would make the Hankel matrix needlessly large.
    private int MostOrderOfAnEntry(Complex seed) =>
        formula.IsScalar
            ? int.MaxValue
            : 4 + roots.Where(root => (root.Root - seed).Size() <= SameRoot * seed.Size()).Max(root => root.Times);

    private void Add(PoleCount count, Complex root, int times)
    {
        var sampled = isHeld ? ComplexDense.ExpMinusOne(PolePlane.ToContinuous(root, null) * sampleTime!.Value) : root;
        count.Add(PolePlane.ToContinuous(sampled, sampleTime), times, sampleTime);
    }
}
