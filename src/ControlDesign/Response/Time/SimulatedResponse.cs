using ControlDesign.Numerics;
using ControlDesign.StateSpace;
using Sqp;

namespace ControlDesign.Time;

/// <summary>One step response of a <see cref="Time.Simulation"/>, at the loop's current point.</summary>
internal sealed class SimulatedResponse(Simulation simulation, int index, SparseSystem? alone)
{
    /// <summary>A piece needs no points inside if its cubic and quartic terms are below Plain · its linear and quadratic ones.</summary>
    private const double Plain = 0.02;

    private const int MostDensity = 64;

    private double[] times = [], values = [];
    private int count, version, density = 1;

    public Simulation Simulation { get; } = simulation;

    /// <summary>The response, with the first pass's derivatives.</summary>
    public Trace Trace => Simulation.TraceOf(index, 0);

    /// <summary>The count of passes that make up a gradient.</summary>
    public int Passes => Simulation.Source.Tape.Passes;

    public ResponseError ErrorBound => Simulation.ErrorBoundOf(index);

    /// <summary>Whether the DC gain is 0 for all values of the parameters; null if that cannot be told.</summary>
    public bool? EndsAtZero => alone is null ? null : SteadyState.EndsAtZero(alone, Simulation.Loop.Point.Values);

    /// <summary>Rising times that show every turn of the response, and both sides of each jump.</summary>
    public ReadOnlySpan<double> Times => Sampled().Times.AsSpan(0, count);

    /// <summary>The response at <see cref="Times"/>.</summary>
    public ReadOnlySpan<double> Values => Sampled().Values.AsSpan(0, count);

    public Trace TraceOf(int pass) => Simulation.TraceOf(index, pass);

    public void AddGradient(int pass, Dual number, Span<double> gradient) => Simulation.Source.Tape.AddGradient(pass, number, gradient);

    /// <summary>Doubles the density of <see cref="Times"/>; false once that is of no more use.</summary>
    public bool Refine()
    {
        if (Trace.Width == 1 || density >= MostDensity)
        {
            return false;
        }

        (density, version) = (2 * density, 0);
        return true;
    }

    private (double[] Times, double[] Values) Sampled()
    {
        if (version == Simulation.Loop.Point.Version)
        {
            return (times, values);
        }

        var (trace, before) = (Trace, 0.0);
        (version, count) = (Simulation.Loop.Point.Version, 0);
        for (var piece = 0; piece < trace.Count; piece++)
        {
            var c = trace[piece];
            var (even, odd) = (0.0, 0.0);
            for (var k = 0; k < c.Length; k += 2)
            {
                (even, odd) = (even + c[k].Value, k + 1 < c.Length ? odd + c[k + 1].Value : odd);
            }

            if (piece > 0 && c.Length > 1 && Math.Abs(even - odd - before) > Trace.Jump * trace.Peak)
            {
                Add(Math.BitDecrement(trace.Start(piece)), before);
            }

            Add(trace.Start(piece), even - odd);
            before = even + odd;
            var parts = c.Length == 1 ? 1 : density * PartsOf(c, trace.Peak);
            for (var part = 1; part < parts; part++)
            {
                Add(trace.Time(piece, 2.0 * part / parts - 1), Legendre.At(c, 2.0 * part / parts - 1).Value);
            }
        }

        return (times, values);
    }

    private static int PartsOf(ReadOnlySpan<Dual> c, double peak)
    {
        var negligible = Plain * (c[1].Size + c[2].Size) + Trace.Noise * peak;
        return c[3].Size + c[4].Size <= negligible ? 1 : c[5].Size + c[6].Size <= negligible ? 3 : 8;
    }

    private void Add(double time, double value)
    {
        Dense.Reserve(ref times, count + 64);
        Dense.Reserve(ref values, count + 64);
        (times[count], values[count]) = (time, value);
        count++;
    }
}
