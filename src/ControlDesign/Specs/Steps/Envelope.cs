using ControlDesign.Numerics;
using ControlDesign.Time;
using SemiInfinite.Model;
using Sqp;

namespace ControlDesign.Specs;

/// <summary>
/// A step response on one side of a bound over a window: φ = ±(y - b) / scale, or ±(y / final - b) for a bound relative to the final
/// value. A place is a time, less the window's start where that is tuned.
/// </summary>
/// <param name="response">The response y.</param>
/// <param name="bound">The bound b.</param>
/// <param name="sign">1 for an upper bound, -1 for a lower one.</param>
/// <param name="isRelative">Whether the bound is in units of the final value.</param>
/// <param name="start">The window's start.</param>
/// <param name="end">Its end, at most the horizon; it may be infinite.</param>
internal sealed class Envelope(SimulatedResponse response, BoundCurve bound, int sign, bool isRelative, Setting start, double end)
    : FunctionalConstraint
{
    /// <summary>After the response has settled, a curved bound is looked at over this many doublings of the time.</summary>
    private const int TailDoublings = 40;

    /// <summary>A verdict takes a new scale if the response has shrunk by more than this factor since the last was chosen.</summary>
    private const double MostScaleDrift = 8;

    /// <summary>The peak of a response that is 0 throughout, and so has settled.</summary>
    private const double Faintest = 1e-200;

    private readonly List<double> inserted = [], extras = [];
    private double[] places = [], excesses = [];
    private double scale = isRelative ? 1 : double.NaN;
    private int count, version;
    private (int Version, double Time, int Sign) peak;

    public SimulatedResponse Response { get; private set; } = response;

    /// <summary>
    /// The same response over all time, for a bound that must outlast the horizon. The solver sees only as far as the horizon, until the
    /// bound is found broken beyond it.
    /// </summary>
    public Lazy<SimulatedResponse>? Lasting { get; init; }

    /// <summary>Whether a relative bound is in units of the response's peak instead, as for one that ends at 0.</summary>
    public bool IsOfPeak { get; init; }

    /// <summary>The final value, in the units of a relative bound.</summary>
    public double Rest => IsOfPeak ? 0 : 1;

    /// <summary>The unit of a relative bound.</summary>
    public double Unit => UnitIn(Response.Trace).Value;

    public BoundCurve Bound { get; } = bound;

    /// <summary>The first and the last time that count; in a discrete loop, those of samples.</summary>
    public (double First, double Last) Window
    {
        get
        {
            var first = Math.Clamp(start.At(), 0, end);
            return SampleTime is { } step
                ? (Math.Ceiling(first / step - Trace.OnSample) * step, Math.Floor(end / step + Trace.OnSample) * step)
                : (first, end);
        }
    }

    /// <summary>φ per unit of the bound.</summary>
    public double BoundWeight => -sign / Scale;

    /// <summary>φ per unit of the response.</summary>
    public double ResponseWeight => sign / (isRelative ? Unit : Scale);

    public override bool IsDiscrete => SampleTime is not null;

    public override ReadOnlySpan<double> Mesh
    {
        get
        {
            Update();
            return places.AsSpan(0, count);
        }
    }

    private double? SampleTime => Response.Simulation.Loop.SampleTime;

    private bool Shifts => start.HasParameters && SampleTime is null;

    /// <summary>It is fixed at the first point, so that φ stays one smooth function of the parameters.</summary>
    private double Scale => double.IsNaN(scale) ? scale = ChooseScale() : scale;

    public double TimeOf(double place) => Shifts ? Math.Min(place + Window.First, end) : place;

    public double PlaceOf(double time) => Shifts ? time - Window.First : time;

    public override ReadOnlySpan<double> Sweep()
    {
        Update();
        return excesses.AsSpan(0, count);
    }

    public override IndexSample Sample(double place)
    {
        var (y, b) = (Response.Trace.Jet(TimeOf(place)), Bound.Jet(TimeOf(place)));
        var (inY, inB) = (ResponseWeight, BoundWeight);
        return new(inY * y.Value + inB * b.Value, inY * y.Slope + inB * b.Slope, inY * y.Curvature + inB * b.Curvature);
    }

    public override void Differentiate(double place, bool secondOrder, Jet jet)
    {
        var time = TimeOf(place);
        (jet.Value, jet.Slope, jet.Curvature) = Sample(place);
        for (var pass = 0; pass < Response.Passes; pass++)
        {
            var trace = Response.TraceOf(pass);
            Response.AddGradient(pass, sign * (trace.At(time) / (isRelative ? UnitIn(trace) : (Dual)Scale)), jet.Gradient);
        }

        Bound.AddGradient(BoundWeight, jet.Gradient, time);
        start.AddGradient(time < end && start.At() >= 0 ? jet.Slope : 0, jet.Gradient);
    }

    public override void Insert(double place)
    {
        inserted.Add(place);
        version = 0;
    }

    public override bool Refine()
    {
        version = 0;
        return Response.Refine();
    }

    public override Verdict Verify(double tolerance, CancellationToken cancellation)
    {
        if (!isRelative && ChooseScale() is var now && now < Scale / MostScaleDrift)
        {
            (scale, version) = (now, 0);
        }

        // Mostly the response is so near its final value at the horizon that it cannot leave the band again.
        if (Lasting is null || double.IsInfinity(end)
            || Response.ErrorBound.PastHorizon <= -(sign * Rest + BoundWeight * Bound.At(0)) * Math.Abs(Unit))
        {
            return new EnvelopeProof(this, tolerance).Run(cancellation);
        }

        var whole = new Envelope(Lasting.Value, Bound, sign, isRelative, start, double.PositiveInfinity) { IsOfPeak = IsOfPeak };
        var verdict = whole.Verify(tolerance, cancellation);
        if (verdict.Violations.Any(place => whole.TimeOf(place) > end))
        {
            (Response, end, version, peak) = (Lasting.Value, double.PositiveInfinity, 0, default);
        }

        return verdict;
    }

    /// <summary>The unit of a relative bound, with the derivatives of a trace.</summary>
    public Dual UnitIn(Trace trace)
    {
        if (!IsOfPeak)
        {
            return trace.Final;
        }

        if (peak.Version != Response.Simulation.Loop.Point.Version)
        {
            var marks = new Landmarks(Response.Trace, Response.Simulation.Horizon, unit: 1);
            var (up, down) = (marks.Extreme(1), marks.Extreme(-1));
            peak = (Response.Simulation.Loop.Point.Version, up.Level >= down.Level ? up.Time : down.Time, up.Level >= down.Level ? 1 : -1);
        }

        // A peak may be the last instant before a jump.
        var (at, before) = (peak.Sign * trace.At(peak.Time), peak.Sign * trace.At(Math.Max(0, Math.BitDecrement(peak.Time))));
        return (before.Value > at.Value ? before : at) + Faintest;
    }

    /// <summary>The bound's typical size; the response's where the bound has none of its own.</summary>
    private double ChooseScale()
    {
        var (trace, (first, last)) = (Response.Trace, Window);
        var (sizes, span) = (new List<double>(), Math.Min(last, Math.Max(2 * first, trace.End)) - first);
        for (var i = 0; i < Math.Max(Bound.Corners.Length, Bound.IsCurved ? 9 : 1) && !Bound.HasParameters; i++)
        {
            sizes.Add(Math.Abs(Bound.At(Bound.Corners.Length > 0 ? Bound.Corners[i] : first + span * i / 8)));
        }

        sizes.RemoveAll(static size => !double.IsNormal(size));
        sizes.Sort();
        var peak = double.IsNormal(trace.Peak) ? trace.Peak : 1;

        // Far below the response's own size, the scale would magnify its rounding errors.
        return sizes.Count == 0 ? peak : Math.Max(sizes[sizes.Count / 2], peak / 64);
    }

    private void Update()
    {
        if (version == Response.Simulation.Loop.Point.Version)
        {
            return;
        }

        (version, count) = (Response.Simulation.Loop.Point.Version, 0);
        var (trace, (first, last)) = (Response.Trace, Window);
        var times = Response.Times;
        var values = Response.Values;
        ListExtras(first, last, trace.End);
        Dense.Reserve(ref places, times.Length + extras.Count);
        Dense.Reserve(ref excesses, places.Length);
        var (inY, inB, origin) = (ResponseWeight, BoundWeight, -PlaceOf(0));
        var level = Bound.IsCurved || Bound.Corners.Length > 0 ? double.NaN : Bound.At(0);
        var next = times.BinarySearch(first) is < 0 and var after ? ~after : times.BinarySearch(first);
        foreach (var extra in extras)
        {
            for (; next < times.Length && times[next] <= extra; next++)
            {
                Add(times[next], values[next]);
            }

            Add(extra, trace.At(extra).Value);
        }

        void Add(double time, double value)
        {
            if (count == 0 || time - origin > places[count - 1])
            {
                (places[count], excesses[count]) = (time - origin, inY * value + inB * (double.IsNaN(level) ? Bound.At(time) : level));
                count++;
            }
        }
    }

    /// <summary>
    /// The times, rising, that the response's own do not cover: the window's ends, corners, inserted places and the tail.
    /// </summary>
    private void ListExtras(double first, double last, double settled)
    {
        extras.Clear();
        Include(first);
        Include(double.IsFinite(last) ? last : Math.Max(first, settled));
        foreach (var corner in Bound.Corners)
        {
            Include(Math.BitDecrement(corner));
            Include(corner);
        }

        foreach (var place in inserted)
        {
            Include(TimeOf(place));
        }

        for (var k = 0; k <= (Bound.IsCurved ? TailDoublings : 0) && settled < last; k++)
        {
            Include(Math.ScaleB(Math.Max(first, settled), k));
        }

        extras.Sort();

        void Include(double time)
        {
            var (before, after) = SampleTime is { } step
                ? (Math.Floor(time / step) * step, Math.Ceiling(time / step) * step)
                : (time, time);
            extras.Add(Math.Clamp(before, first, Math.Max(first, last)));
            extras.Add(Math.Clamp(after, first, Math.Max(first, last)));
        }
    }
}
