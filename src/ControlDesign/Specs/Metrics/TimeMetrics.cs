using ControlDesign.Implementing;
using ControlDesign.Numerics;
using ControlDesign.Response;
using ControlDesign.StateSpace;
using ControlDesign.Time;
using SemiInfinite.Model;
using Sqp;

namespace ControlDesign.Specs;

/// <summary>
/// The logarithm of ise, iae, itae or h2, as a constraint's one piece. Over a matrix, the integrals of its entries add up.
/// </summary>
internal sealed class TimeMetrics(SimulatedResponse[] entries, MetricKind kind) : FiniteConstraint
{
    /// <summary>With no horizon, an integral converges if the final value ≤ Vanishes · the peak.</summary>
    private const double Vanishes = 1e-9;

    /// <summary>Keeps the logarithm of a response that is exactly zero finite.</summary>
    private const double Least = 1e-300;

    private readonly Piece[] pieces = new Piece[1];
    private (Dual Value, int Version) first;

    /// <exception cref="InputException">The measure does not exist, or is infinite whatever the parameters.</exception>
    public static FiniteConstraint LogOf(LoopModel loop, MetricKind kind, Tf of)
    {
        // The H2 norm is that of the impulse response, over all time.
        var simulation = kind == MetricKind.H2 ? loop.SimulationOverAllTime : loop.Simulation;
        var stepped = kind != MetricKind.H2 ? of : loop.SampleTime is null ? Tf.S * of
            : (Tf.Z - 1) / Tf.Z * Discretiser.WithHeldWeights(of, loop.SampleTime);
        var (name, entries) = ($"{kind.ToString().ToLowerInvariant()}({of})", new SimulatedResponse[of.Rows * of.Columns]);
        try
        {
            for (var k = 0; k < entries.Length; k++)
            {
                entries[k] = simulation.Add(stepped, k / of.Columns, k % of.Columns);
            }
        }
        catch (ImproperException)
        {
            throw kind == MetricKind.H2 && loop.SampleTime is null
                ? new InputException(
                    $"{name} is infinite, since {of} does not fall off at high frequency", "multiply it by a low-pass weight")
                : StepAnalysis.Improper(of);
        }

        return double.IsInfinity(simulation.Horizon) && Array.Exists(entries, static entry => entry.EndsAtZero == false)
            ? throw new InputException(
                $"{name} is infinite, since the response does not die out",
                kind == MetricKind.H2 ? null : "set a horizon, or integrate an error that ends at 0, such as S under integral action")
            : new TimeMetrics(entries, kind);
    }

    public override ReadOnlySpan<Piece> Evaluate()
    {
        var total = Total(0).Value;
        pieces[0] = new(0, double.IsNaN(total) ? double.PositiveInfinity : Power * Math.Log(total));
        return pieces;
    }

    public override void Differentiate(int piece, bool secondOrder, Jet jet)
    {
        jet.Value = Evaluate()[0].Value;
        for (var pass = 0; pass < entries[0].Passes; pass++)
        {
            var total = Total(pass);
            entries[0].AddGradient(pass, total.Value > Least ? Power / total.Value * total : 0, jet.Gradient);
        }
    }

    private double Power => kind == MetricKind.H2 ? 0.5 : 1;

    private bool IsSquared => kind is MetricKind.H2 or MetricKind.Ise;

    private Dual Total(int pass)
    {
        var simulation = entries[0].Simulation;
        if (pass == 0 && first.Version == simulation.Loop.Point.Version)
        {
            return first.Value;
        }

        Dual total = Least;
        foreach (var entry in entries)
        {
            total += Integral(entry.TraceOf(pass), simulation.Horizon);
        }

        first = pass == 0 ? (total, simulation.Loop.Point.Version) : first;
        return total;
    }

    private Dual Integral(Trace trace, double horizon)
    {
        var (step, end) = (trace.SampleTime ?? 0, trace.EndOf(horizon));
        var (sum, piece) = (default(Dual), 0);
        for (; piece < trace.Count && trace.Start(piece) < end; piece++)
        {
            sum += step > 0 ? Integrand(trace[piece][0], trace.Start(piece)) : OverPiece(trace, piece);
        }

        sum = step > 0 && kind != MetricKind.H2 ? step * sum : sum;
        if (trace.End >= end)
        {
            return sum;
        }

        // A response that ran out of pieces leaves a remainder that nothing here bounds.
        return !(trace.Doubt <= Vanishes * trace.Peak) ? double.NaN
            : double.IsFinite(end) ? sum + (end - trace.End) * Integrand(trace.Rest, (trace.End + end - step) / 2)
            : trace.Rest.Size <= Vanishes * trace.Peak ? sum : double.NaN;
    }

    private Dual Integrand(Dual y, double time) => IsSquared ? y * y : Math.CopySign(kind == MetricKind.Itae ? time : 1, y.Value) * y;

    private Dual OverPiece(Trace trace, int piece)
    {
        var c = trace[piece];
        var (length, sum) = (trace.Start(piece + 1) - trace.Start(piece), default(Dual));
        if (IsSquared)
        {
            for (var k = 0; k < c.Length; k++)
            {
                sum += length / (2 * k + 1) * (c[k] * c[k]);
            }

            return sum;
        }

        var crossings = trace.Crossings(piece, 0, stackalloc double[Legendre.Count + 2]);
        if (crossings.IsEmpty)
        {
            return Math.CopySign(length, c[0].Value) * (kind == MetricKind.Iae ? c[0] : trace.Time(piece, 0) * c[0] + length / 6 * c[1]);
        }

        // The integrand is zero at a crossing, so that its moving adds nothing to the derivatives.
        if (kind == MetricKind.Iae)
        {
            var before = default(Dual);
            for (var part = 0; part <= crossings.Length; part++)
            {
                var upToHere = part == crossings.Length ? 2 * c[0] : Legendre.IntegralTo(c, crossings[part]);
                (sum, before) = (sum + Math.CopySign(length / 2, (upToHere - before).Value) * (upToHere - before), upToHere);
            }

            return sum;
        }

        for (var part = 0; part <= crossings.Length; part++)
        {
            var (low, high) = (part == 0 ? -1 : crossings[part - 1], part == crossings.Length ? 1 : crossings[part]);
            for (var i = 0; i < Legendre.Count; i++)
            {
                var place = low + (1 + Legendre.Nodes[i]) / 2 * (high - low);
                sum += length * (high - low) / 4 * Legendre.Weights[i] * Integrand(Legendre.At(c, place), trace.Time(piece, place));
            }
        }

        return sum;
    }
}
