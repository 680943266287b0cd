using ControlDesign.Numerics;
using ControlDesign.Time;
using SemiInfinite.Model;

namespace ControlDesign.Specs;

/// <summary>
/// φ = rise time / limit - 1. A response that does not reach 90% by the horizon breaks it, by more the further it falls short.
/// </summary>
internal sealed class RiseTime(SimulatedResponse response, Setting limit) : FiniteConstraint
{
    private readonly Piece[] pieces = new Piece[1];

    private Landmarks Marks => new(response.Trace, response.Simulation.Horizon);

    public override ReadOnlySpan<Piece> Evaluate()
    {
        pieces[0] = new(0, Marks.HasFinal && limit.At() > 0 ? Excess(response.Trace, limit.At()).Value : double.PositiveInfinity);
        return pieces;
    }

    public override void Differentiate(int piece, bool secondOrder, Jet jet)
    {
        for (var pass = 0; pass < response.Passes; pass++)
        {
            var excess = Excess(response.TraceOf(pass), limit.At());
            response.AddGradient(pass, excess, jet.Gradient);
            jet.Value = excess.Value;
        }

        limit.AddGradient(ExcessPerLimit(), jet.Gradient);
    }

    /// <summary>
    /// The exact response starts to rise no sooner, and ends no later, than the computed one does between levels that are wider by its
    /// error.
    /// </summary>
    public override Verdict Verify(double tolerance, CancellationToken cancellation)
    {
        var holds = Evaluate()[0].Value <= tolerance;
        if (!holds && response.Trace.IsCutOff && double.IsNaN(Marks.FirstReach(Landmarks.RiseEnd).Time))
        {
            return Verdict.Undecided("its step response ran out of steps before it had risen; sample more slowly");
        }

        var error = (holds ? 2 : -2) * response.ErrorBound.InPieces / response.Trace.Final.Size;
        var excess = Math.Abs(error) <= EnvelopeProof.MostError
            ? (Marks.FirstReach(Landmarks.RiseEnd + error).Time - Marks.FirstReach(Landmarks.RiseStart - error).Time) / limit.At() - 1
            : double.NaN;
        return holds ? Verdict.Met(excess <= tolerance + EnvelopeProof.MostError) : Verdict.Broken(excess > tolerance);
    }

    public Reading Read(Piece piece)
    {
        var (start, end) = (Marks.FirstReach(Landmarks.RiseStart).Time, Marks.FirstReach(Landmarks.RiseEnd).Time);
        return new(end - start, limit.At(), "s", ExcessPerLimit(), end, "s");
    }

    private double ExcessPerLimit() => Math.Min(-(Evaluate()[0].Value + 1) / limit.At(), -double.Epsilon);

    private Dual Excess(Trace trace, double allowed)
    {
        var (marks, horizon) = (new Landmarks(trace, response.Simulation.Horizon), Math.Min(response.Simulation.Horizon, trace.End));
        var (start, end) = (Reach(trace, marks, Landmarks.RiseStart), Reach(trace, marks, Landmarks.RiseEnd));
        if (!double.IsNaN(end.Value))
        {
            return 1 / allowed * (end - start) - 1;
        }

        var shortfall = Landmarks.RiseEnd - trace.At(marks.Extreme(1).Time) / trace.Final;
        var soFar = 1 / allowed * (horizon - start) - 1;
        return (soFar.Value > 0 ? soFar : 0) + shortfall + EnvelopeProof.MostError;
    }

    /// <summary>The time of a crossing moves by minus the change of level over the slope. One at a jump stays where it is.</summary>
    private static Dual Reach(Trace trace, Landmarks marks, double level)
    {
        var (time, piece) = marks.FirstReach(level);
        if (piece < 0 || time == trace.Start(piece) && (trace.Width > 1 || piece == 0))
        {
            return time;
        }

        if (trace.Width == 1)
        {
            var (before, after) = (trace[piece - 1][0], trace[piece][0]);
            return trace.Start(piece - 1) + trace.Start(1) * ((level * trace.Final - before) / (after - before));
        }

        return Dual.Chain(time, -1 / trace.Jet(time).Slope, trace.At(piece, time) - level * trace.Final, 0, 0);
    }
}
