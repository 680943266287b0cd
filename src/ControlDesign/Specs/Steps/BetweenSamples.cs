using ControlDesign.Numerics;
using SemiInfinite.Model;

namespace ControlDesign.Specs;

/// <summary>
/// An envelope's bound on the straight line between the two samples round its window's start. A discrete response settles at whole
/// samples, and this gives the solver a slope from one to the next. It only guides, and has no say in a verdict.
/// </summary>
internal sealed class BetweenSamples(Envelope envelope, Setting start) : FiniteConstraint
{
    private readonly Piece[] pieces = new Piece[1];

    public override ReadOnlySpan<Piece> Evaluate()
    {
        pieces[0] = new(start.At(), Excess(0).Level.Value);
        return pieces;
    }

    public override void Differentiate(int piece, bool secondOrder, Jet jet)
    {
        for (var pass = 0; pass < envelope.Response.Passes; pass++)
        {
            envelope.Response.AddGradient(pass, Excess(pass).Level, jet.Gradient);
        }

        jet.Value = Excess(0).Level.Value;
        start.AddGradient(Excess(0).Slope, jet.Gradient);
    }

    public override Verdict Verify(double tolerance, CancellationToken cancellation) => Verdict.Proved;

    private (Dual Level, double Slope) Excess(int pass)
    {
        var trace = envelope.Response.TraceOf(pass);
        var (step, time, sign) = (trace.SampleTime!.Value, Math.Max(0, start.At()), -envelope.BoundWeight);
        var sample = Math.Floor(time / step);
        var (before, after) = (trace.At(sample * step) / envelope.UnitIn(trace), trace.At((sample + 1) * step) / envelope.UnitIn(trace));
        return (sign * (before + (time / step - sample) * (after - before) - envelope.Bound.At(0)), sign * (after - before).Value / step);
    }
}
