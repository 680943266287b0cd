using System.Numerics;
using ControlDesign.Circuits;
using ControlDesign.Numerics;

namespace ControlDesign.Stability;

/// <summary>
/// The roots of one divisor on and right of the axis. A contour counts them, and Newton's method places them, so that what the rest of a
/// block cancels or shares can be seen there.
/// </summary>
internal sealed class DivisorRoots
{
    private const int Budget = 50_000;
    private const int MostMultiplicity = 8;
    private const int MostNewtonSteps = 60;
    private const int MostOnTheAxis = 16;
    private const int MostSought = 40;

    // A root is on the axis if it is within this many of its own doubts of it: no contour could pass between the two.
    private const double Clearance = 16;

    private readonly BallFormula divisor;
    private readonly double? sampleTime;

    private DivisorRoots(BallFormula divisor, double? sampleTime) => (this.divisor, this.sampleTime) = (divisor, sampleTime);

    /// <summary>Those right of the axis, in the upper half of the s-plane.</summary>
    public List<(Ball Root, int Times)> Right { get; } = [];

    public List<AxisPoint> OnAxis { get; } = [];

    /// <summary>How many more lie right of the axis, but were not found.</summary>
    public int Unplaced { get; private set; }

    /// <summary>The roots of a formula that itself divides by nothing; null where they cannot be counted.</summary>
    public static DivisorRoots? Of(BallFormula divisor, BallAlgebra algebra, double? sampleTime)
    {
        var polynomial = algebra.Expand(divisor, Tf.MostStates);
        var roots = new DivisorRoots(divisor is BallFormula.Polynomial lagged ? lagged with { Lag = 0 } : divisor, sampleTime);
        return roots.SolveDirectly(polynomial) || roots.Count(polynomial) ? roots : null;
    }

    /// <summary>How many poles a root stands for: two, unless it is its own mirror image.</summary>
    public static int Images(Ball root, double? sampleTime) =>
        Math.Min(root.Center.Imaginary, Math.PI / sampleTime - root.Center.Imaginary ?? double.MaxValue) <= root.Radius ? 1 : 2;

    /// <summary>A point of the plane of δ = z - 1, or of s, in the s-plane.</summary>
    public static Ball InSPlane(Ball root, double? sampleTime)
    {
        if (sampleTime is not { } period || root == default)
        {
            return root;
        }

        var (log, size) = (ComplexDense.LogOnePlus(root.Center), (1 + root.Center).Size());
        return size + root.Radius < 0.9
            ? new(-1 / period, 0)
            : new(log / period, (root.Radius / Math.Max(size - root.Radius, 0) + 8 * Ball.Roundoff * log.Bound()) / period);
    }

    /// <summary>The point of the axis that a root cannot be told from, if any.</summary>
    public static AxisPoint? NearAxis(Ball root, int times, double? sampleTime)
    {
        var (frequency, doubt) = (Math.Abs(root.Center.Imaginary), root.Radius + Math.Abs(root.Center.Real));
        return !(Math.Abs(root.Center.Real) <= Clearance * root.Radius) ? null
            : frequency <= doubt ? new(0, 0, times)
            : Math.PI / sampleTime is { } nyquist && nyquist - frequency <= doubt ? new(nyquist, 2 * doubt, times)
            : new(frequency, doubt, times);
    }

    private bool SolveDirectly(BallFormula.Polynomial? polynomial)
    {
        switch (sampleTime is null ? polynomial?.Coefficients : polynomial?.InDelta)
        {
            case [_]:
                return true;
            case [var constant, var slope] when constant.Center.Imaginary == 0 && slope.Center.Imaginary == 0:
                Keep(InSPlane(constant == default ? default : constant * slope.Inverse() * new Ball(-1, 0), sampleTime), 1);
                Unplaced = 0;
                return slope.Smallest > 0;
            case [var constant, var slope, var square] when sampleTime is null:
                return (constant * slope).Center.Real > (constant * slope).Radius && (slope * square).Center.Real > (slope * square).Radius;
            default:
                return false;
        }
    }

    private bool Count(BallFormula.Polynomial? polynomial)
    {
        foreach (var guess in Guesses(polynomial))
        {
            Place(guess);
        }

        var function = new ScalarFunction(divisor, sampleTime);
        var winding = Contour.OfDivisor(function, OnAxis, Budget);
        while (winding.Obstacle == Obstacle.Vanishes && OnAxis.Count < MostOnTheAxis && Place(new(0, winding.Frequency)))
        {
            winding = Contour.OfDivisor(function, OnAxis, Budget);
        }

        if (!winding.IsClosed || (sampleTime is not null && polynomial is null))
        {
            return false;
        }

        if (winding.OrderAtZero > 0)
        {
            new AxisPoint(0, 0, winding.OrderAtZero).AddTo(OnAxis);
        }

        // A polynomial in z has poles after all, at infinity.
        var atInfinity = sampleTime is null ? 0 : polynomial!.Degree - (divisor is BallFormula.Polynomial ? 0 : polynomial.Lag);
        Unplaced += winding.ZerosLessPoles + atInfinity;
        var isSought = Unplaced is > 0 and <= MostSought && polynomial is null;
        foreach (var start in isSought ? Starts(winding.Reach, function.Traits.Delays, Unplaced) : [])
        {
            if (Place(start) && Unplaced == 0)
            {
                break;
            }
        }

        return Unplaced >= 0;
    }

    private IEnumerable<Complex> Guesses(BallFormula.Polynomial? polynomial)
    {
        if (polynomial is null)
        {
            return [];
        }

        var shift = sampleTime is not null && polynomial.InDelta is null ? 1 : 0;
        return BallPolynomial.Roots(polynomial.InDelta ?? polynomial.Coefficients)
            .Where(root => root != shift && root.Imaginary >= 0 && Complex.IsFinite(root))
            .Select(root => InSPlane(new(root - shift, 0), sampleTime).Center)
            .Where(root => root.Real >= -1e-3 * root.Size());
    }

    // The roots of a delay equation lie about a turn of its longest delay apart.
    private static IEnumerable<Complex> Starts(Corners reach, List<double> delays, int sought)
    {
        var step = Math.PI / 2 / delays.DefaultIfEmpty(double.NaN).Max();
        var alongTheAxis = Enumerable.Range(0, delays.Count > 0 ? 4 * sought + 4 : 0).Select(k => new Complex(step / 4, k * step));
        var rays = Enumerable.Range(0, (int)Math.Log2(reach.High / reach.Low) + 1).Reverse()
            .SelectMany(k => ((double[])[0, 0.8, 1.4]).Select(angle => Complex.FromPolarCoordinates(Math.ScaleB(reach.Low, k), angle)));
        return alongTheAxis.Concat(rays);
    }

    // Keeps the root that Newton's method leads to, if it is new and not to the left.
    private bool Place(Complex guess)
    {
        for (var times = 1; times <= MostMultiplicity; times++)
        {
            if (Refine(guess, times) is not { } root)
            {
                return false;
            }

            if (IsRoot(root, times))
            {
                return root.Smallest > Clearance * root.Radius && Keep(root, times);
            }

            guess = root.Center;
        }

        return false;
    }

    private double Aliased(double frequency) => sampleTime is { } period ? Math.IEEERemainder(frequency, Math.Tau / period) : frequency;

    private bool IsKnown(Ball root) => Right.Exists(known => known.Root.Meets(root)) || OnAxis.Exists(known => known.Center.Meets(root));

    private bool Keep(Ball root, int times)
    {
        root = root with { Center = new(root.Center.Real, Math.Abs(Aliased(root.Center.Imaginary))) };
        if (IsKnown(root))
        {
            return false;
        }

        if (NearAxis(root, times, sampleTime) is { } point)
        {
            point.AddTo(OnAxis);
            return true;
        }

        if (root.Center.Real < 0)
        {
            return false;
        }

        Right.Add((root, times));
        Unplaced -= times * Images(root, sampleTime);
        return true;
    }

    private Germ Expand(Ball center, int times) =>
        divisor.Over(new Neighbourhood(center, center.Center.Size(), sampleTime, times + 1, cancels: false));

    // A root of several times is a simple root of a derivative.
    private Ball? Refine(Complex point, int times)
    {
        var first = point.Size();
        for (var step = 0; step < MostNewtonSteps && point.Size() > 1e-6 * first && Complex.IsFinite(point); step++)
        {
            var germ = Expand(new(point, 2 * Ball.Roundoff * point.Size()), times);
            var (value, slope, scale) = (germ.CoefficientOf(times - 1), germ.CoefficientOf(times), point.Size() / times);
            if (value.Smallest <= 0)
            {
                return new(point, slope.Smallest > 0 ? 2 * scale * value.Largest / slope.Smallest : double.PositiveInfinity);
            }

            point -= scale * value.Center / slope.Center;
        }

        return null;
    }

    // The lower derivatives may all vanish in the disk, and the next one cannot in a wider one.
    private bool IsRoot(Ball root, int times) =>
        Expand(root with { Radius = 8 * root.Radius }, times).CoefficientOf(times).Smallest > 0
        && Expand(root, times) is var germ && Enumerable.Range(0, times).All(k => germ.CoefficientOf(k).Smallest <= 0);
}
