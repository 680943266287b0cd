using ControlDesign.Figures;
using ControlDesign.Response;
using ControlDesign.StateSpace;
using ControlDesign.Time;
using Sqp;

namespace ControlDesign.Specs;

/// <summary>A loop's step responses at its current point, as figures and as curves.</summary>
internal static class StepAnalysis
{
    private const int Points = 600;
    private const int MostPoints = 4000;

    /// <summary>With no horizon, a curve runs until it stays within Quiet · its peak of its final value, and a little longer.</summary>
    private const double Quiet = 0.005;

    /// <summary>An unstable response is drawn until it is Runaway times the step, or its DC gain if that is larger.</summary>
    private const double Runaway = 30;

    /// <summary>The response of a stable loop. Its figures cover all time, whatever the horizon.</summary>
    /// <exception cref="InputException">There is none.</exception>
    public static StepResponse Of(LoopModel loop, Tf of)
    {
        var response = AddTo(new(loop, null), of);
        var (times, values) = Outline(response.Trace, loop.Horizon ?? Duration(response.Trace));
        return new(times, values, new Landmarks(response.Trace, double.PositiveInfinity).Figures());
    }

    /// <summary>The response, stable or not; no curve where there is none.</summary>
    public static Figure Draw(LoopModel loop, Tf of) => Draw(loop, of, 0).Figure;

    /// <summary>The same, shown until a given time at least, with the final value.</summary>
    public static (Figure Figure, double Final) Draw(LoopModel loop, Tf of, double until)
    {
        var figure = new Figure($"Step response of {of}", new("Time", "s"), new("Response", ""), [], []);
        try
        {
            var trace = AddTo(new(loop, loop.Horizon), of).Trace;
            var end = loop.Horizon ?? Math.Max(until, Duration(trace));
            var (times, values) = Outline(trace, end);
            Curve curve = new(times, values, trace.Width == 1 ? CurveStyle.Stairs : CurveStyle.Line);
            return (trace.Count == 0 ? figure : figure with { Curves = [curve] }, trace.Final.Value);
        }
        catch (InputException)
        {
            return (figure, double.NaN);
        }
    }

    public static InputException Improper(Tf of) =>
        new($"{of} is improper, so its step response starts with an impulse", "give the derivative term a filter, as in kd*s/(tf*s + 1)");

    /// <summary>Adds a single response to a simulation.</summary>
    public static SimulatedResponse AddTo(Simulation simulation, Tf of)
    {
        try
        {
            return simulation.Add(of.Scalar("a step response"));
        }
        catch (ImproperException)
        {
            throw Improper(of);
        }
    }

    private static double Duration(Trace trace)
    {
        if (!(trace.Doubt <= Quiet * trace.Peak && double.IsFinite(trace.Rest.Value)))
        {
            return UntilRunaway(trace);
        }

        var last = trace.Count - 1;
        while (last > 0 && Legendre.Departure(trace[last], trace.Rest.Value) <= Quiet * trace.Peak)
        {
            last--;
        }

        return trace.Width == 1 ? Math.Max(1.3 * trace.Start(last + 1), trace.Start(10)) : 1.2 * trace.Start(last + 1);
    }

    private static double UntilRunaway(Trace trace)
    {
        var size = Math.Max(1, double.IsFinite(trace.Final.Value) ? trace.Final.Size : 0);
        var piece = 0;
        while (piece < Math.Min(trace.Count, MostPoints / 8) && trace[piece][0].Size <= Runaway * size)
        {
            piece++;
        }

        return trace.Start(Math.Min(piece + 1, trace.Count));
    }

    /// <summary>Enough points to draw the response up to a time. A time repeats at a jump.</summary>
    private static (double[] Times, double[] Values) Outline(Trace trace, double end)
    {
        List<(double Time, double Value)> points = trace.Width > 1 ? [(0, 0)] : [];
        var pieces = Math.Min(trace.Count, trace.Find(end) + 1);
        for (var piece = 0; piece < pieces; piece++)
        {
            var (start, stop) = (trace.Start(piece), trace.Width == 1 ? trace.Start(piece) : Math.Min(end, trace.Start(piece + 1)));
            var bend = Math.Sqrt(Legendre.MostCurvature(trace[piece]) / (trace.Peak + double.Epsilon));
            var parts = start >= stop ? 0 : (int)Math.Ceiling(Math.Max(Points * (stop - start) / end, 20 * bend));
            var isJoined = trace.Width > 1 && Math.Abs(trace.At(piece, start).Value - points[^1].Value) <= Trace.Jump * trace.Peak;
            for (var part = isJoined ? 1 : 0; part <= parts; part++)
            {
                var time = part == parts ? stop : start + (stop - start) * part / parts;
                points.Add((time, trace.At(piece, time).Value));
            }
        }

        if (trace.End < end && trace.Doubt == 0 && double.IsFinite(trace.Rest.Value))
        {
            points.Add((end, trace.Rest.Value));
        }

        points = points.Count > MostPoints ? Thinned(points) : points;
        return ([.. points.Select(static point => point.Time)], [.. points.Select(static point => point.Value)]);
    }

    /// <summary>Keeps the lowest and the highest point of each run, so that no peak is lost.</summary>
    private static List<(double Time, double Value)> Thinned(List<(double Time, double Value)> points) =>
    [
        .. points.Chunk(2 * points.Count / MostPoints + 1)
            .SelectMany(static run => new[] { run.MinBy(static point => point.Value), run.MaxBy(static point => point.Value) })
            .Prepend(points[0]).Append(points[^1]).Distinct().OrderBy(static point => point.Time),
    ];
}
