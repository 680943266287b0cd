using ControlDesign.Numerics;
using ControlDesign.StateSpace;
using static ControlDesign.Time.Legendre;

namespace ControlDesign.Time;

/// <summary>
/// The method of steps with polynomial pieces, each as long as keeps every output and every channel within the tolerance.
/// </summary>
internal sealed class ContinuousStepper : Stepper
{
    /// <summary>
    /// A piece stands if its last coefficient ≤ Tolerance · the size that the signal has reached. The error is about a tenth of that.
    /// </summary>
    private const double Tolerance = 2e-10;

    /// <summary>The response to a kick only has to give the size of a gain.</summary>
    private const double KickTolerance = 1e-6;

    /// <summary>A channel may miss its source by MisfitShare · the tolerance, since the source's own pieces meet no better.</summary>
    private const double MisfitShare = 4;

    /// <summary>
    /// With length · fastest rate ≤ Resolved, the series' remainder is below rounding, however small the signal still is.
    /// </summary>
    private const double Resolved = 0.25;

    private const int MostFactorisations = 128;
    private const int MostRejections = 2000;

    private readonly BlockForm form;
    private readonly StepSchedule schedule;
    private readonly DelayLine[] lines;
    private readonly bool[] isExact;
    private readonly Dual[] ends, sources;
    private readonly double[] peaks;
    private readonly double shortestDelay;
    private readonly List<(StepEquations Equations, ChannelLoop? Loop)> factorisations = [];
    private int factored;
    private double tolerance;

    public ContinuousStepper(SparseSystem system)
        : base(system, Count)
    {
        (form, schedule) = (new(system), new(system.Delays));
        lines = Array.ConvertAll(system.Delays, delay => new DelayLine(delay, schedule));
        (isExact, ends, sources) = (new bool[system.Channels], new Dual[system.Inner], new Dual[system.Channels * Count]);
        (peaks, shortestDelay) =
            (new double[system.Channels + system.Outputs], system.Delays.DefaultIfEmpty(double.PositiveInfinity).Min());
    }

    public override int MostPieces => 50_000;

    /// <summary>Whether a channel depends on the step itself.</summary>
    private bool IsImplicit => schedule.Length > shortestDelay;

    public override void Begin(double horizon)
    {
        form.Load();
        (factored, tolerance) = (0, Tolerance);
        Restart(horizon);
    }

    /// <summary>Goes back to time 0 with no input, and one state at 1. The gains stay those of the last <see cref="Begin"/>.</summary>
    public void Kick(int state, double horizon)
    {
        tolerance = KickTolerance;
        Restart(horizon);
        (Signals[System.Inner * Count], Sizes[System.Inner], ends[state]) = (0, 0, 1);
    }

    private void Restart(double horizon)
    {
        base.Begin(horizon);
        schedule.Begin(2 / form.FastestRate, horizon);
        Array.Clear(ends);
        Array.Clear(peaks);
        Array.ForEach(lines, static line => line.Clear());
    }

    public override bool Advance()
    {
        for (var attempt = 0; attempt < MostRejections; attempt++)
        {
            Solve();
            var error = Error();
            if (error <= 1 || (schedule.IsShortest && double.IsFinite(error)))
            {
                Keep();
                schedule.Accept(error);
                return true;
            }

            if (schedule.IsShortest)
            {
                return false;
            }

            schedule.Reject(error);
        }

        return false;
    }

    private Span<Dual> Piece(int watched) =>
        watched < lines.Length ? sources.AsSpan(watched * Count, Count) : Outputs.AsSpan((watched - lines.Length) * Count, Count);

    private Span<Dual> Channel(int j) => Signals.AsSpan((System.States + j) * Count, Count);

    private void Solve()
    {
        var (equations, loop) = Factorisation();
        for (var j = 0; j < lines.Length; j++)
        {
            isExact[j] = lines[j].Read(Channel(j));
        }

        if (IsImplicit)
        {
            loop!.Solve(equations, ends, Signals);
        }
        else
        {
            equations.Solve(ends, Signals);
        }

        for (var i = 0; i < peaks.Length; i++)
        {
            form.Combine(System.States + i, Signals, Piece(i));
        }
    }

    /// <summary>Steps of a length that will not come back share the first slot.</summary>
    private (StepEquations, ChannelLoop?) Factorisation()
    {
        for (var i = factored; i > 0; i--)
        {
            if (factorisations[i].Equations.Length == schedule.Length)
            {
                return factorisations[i];
            }
        }

        var slot = schedule.IsRegular && factored < MostFactorisations ? ++factored : 0;
        while (factorisations.Count <= slot)
        {
            factorisations.Add((new(form), null));
        }

        var (equations, loop) = factorisations[slot];
        equations.Factor(schedule.Length);
        if (IsImplicit)
        {
            (loop ??= new(form)).Factor(equations, Signals);
        }

        return factorisations[slot] = (equations, loop);
    }

    /// <summary>The largest error as a share of the tolerance.</summary>
    private double Error()
    {
        var (worst, isResolved) = (0.0, schedule.Length * form.FastestRate <= Resolved && System.States > 0);
        for (var i = 0; i < peaks.Length; i++)
        {
            var piece = Piece(i);
            var size = Math.Max(peaks[i], piece[0].Size + piece[1].Size);
            var error = isResolved && double.IsFinite(size) ? 0 : piece[^1].Size + piece[^2].Size / 16;
            if (i < lines.Length && !isExact[i])
            {
                error = Math.Max(error, lines[i].Misfit(Channel(i), piece) / MisfitShare);
            }

            // An error that allows a doubling may as well be 0, and needs no look at the noise.
            if (!(error <= Math.Max(worst, StepSchedule.ErrorThatAllowsDoubling) * tolerance * size))
            {
                worst = Math.Max(worst, (error - Noise(System.States + i)) / (tolerance * size + double.Epsilon));
            }
        }

        return worst;
    }

    private void Keep()
    {
        for (var i = 0; i < System.Inner; i++)
        {
            var piece = Signals.AsSpan(i * Count, Count);
            var end = ends[i] = AtEnd(piece);
            Sizes[i] = Math.Max(Sizes[i], Math.Max(end.Size, piece[0].Size));
        }

        for (var i = 0; i < peaks.Length; i++)
        {
            peaks[i] = Math.Max(peaks[i], Piece(i)[0].Size + Piece(i)[1].Size);
        }

        for (var j = 0; j < lines.Length; j++)
        {
            lines[j].Append(Piece(j));
        }

        Time = schedule.End;
    }
}
