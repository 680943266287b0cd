using ControlDesign.Numerics;
using ControlDesign.StateSpace;

namespace ControlDesign.Time;

/// <summary>
/// Bounds the error of a response with delays by what it leaves over in its equations. The error is the leftovers convolved with X(t), the
/// states' response to a kick in each state. X is itself only computed, but its own leftovers R bound it: ‖X‖ ≤ ‖X̂‖·(I - ‖R‖)⁻¹.
/// </summary>
internal sealed class DelayGains
{
    /// <summary>Each state costs a simulation.</summary>
    public const int MostStates = 40;

    // The response to a kick is followed until every signal is below this share of its peak: the first that suffices.
    private static readonly double[] Faded = [0.02, 1e-4, 1e-8];

    private readonly SparseSystem system;
    private readonly int n;

    // (I - |D|)⁻¹, where D takes channels straight to their sources: how a channel's error echoes.
    private readonly double[,] echoes;
    private readonly Extent[,] gains;

    private DelayGains(SparseSystem system, double[,] echoes) =>
        (this.system, n, this.echoes, gains) = (system, system.States, echoes, new Extent[system.States, system.States]);

    /// <summary>Whether every response to a kick faded before the horizon, so that the gains hold past it too.</summary>
    public bool AreForAllTime { get; private set; }

    /// <summary>The gains of a loaded system up to a time; null where they cannot be bounded.</summary>
    public static DelayGains? Of(ContinuousStepper stepper, double horizon)
    {
        var system = stepper.System;
        var direct = new double[system.Channels, system.Channels];
        for (var j = 0; j < system.Channels; j++)
        {
            for (var entry = system.RowStart[system.States + j]; entry < system.RowStart[system.States + j + 1]; entry++)
            {
                if (system.Columns[entry] - system.States is >= 0 and var other && other < system.Channels)
                {
                    direct[j, other] = system.Gains[entry].Size;
                }
            }
        }

        var bounds = system.States <= MostStates && Neumann.TrySum(direct) ? new DelayGains(system, direct) : null;
        return Array.Exists(Faded, faded => bounds?.Measure(stepper, horizon, faded) == true) ? bounds : null;
    }

    /// <summary>A bound on each output's error.</summary>
    /// <param name="residuals">What the response left over.</param>
    /// <param name="lasts">Whether its latest piece stands for ever.</param>
    public double[] OutputErrors(DelayResiduals residuals, bool lasts)
    {
        var (largest, areas) = (InStates(i => residuals.Leftovers[i].Largest), InStates(i => residuals.Leftovers[i].Area));
        var (lasting, errors) = (InStates(i => lasts ? residuals.Latest[i] : 0), new double[system.Inner + 1]);
        for (var at = 0; at < n * n; at++)
        {
            var (gain, source) = (gains[at / n, at % n], at % n);
            errors[at / n] += gain.Largest * residuals.Jumps[source] + gain.Through(new Extent(largest[source], areas[source]))
                + gain.Area * lasting[source];
        }

        Echo(j => residuals.Leftovers[j].Largest + RowTimes(j, errors), errors);
        return [.. Enumerable.Range(system.Inner, system.Outputs).Select(i => residuals.Leftovers[i].Largest + RowTimes(i, errors))];
    }

    private double RowTimes(int row, double[] sizes)
    {
        var sum = 0.0;
        for (var entry = system.RowStart[row]; entry < system.RowStart[row + 1]; entry++)
        {
            sum += system.Gains[entry].Size * sizes[system.Columns[entry]];
        }

        return sum;
    }

    // Fills in the channels' sizes from what enters each channel's row.
    private void Echo(Func<int, double> entering, double[] sizes)
    {
        double[] entered = [.. Enumerable.Range(n, system.Channels).Select(entering)];
        for (var at = 0; at < echoes.Length; at++)
        {
            sizes[n + at / entered.Length] += echoes[at / entered.Length, at % entered.Length] * entered[at % entered.Length];
        }
    }

    // A channel's leftover acts on the states as a leftover of their own would.
    private double[] InStates(Func<int, double> leftover)
    {
        var sizes = new double[system.Inner + 1];
        Echo(leftover, sizes);
        return [.. Enumerable.Range(0, n).Select(i => leftover(i) + RowTimes(i, sizes))];
    }

    private bool Measure(ContinuousStepper stepper, double horizon, double faded)
    {
        var (computed, leftovers) = (new Extent[n, n], new double[n, n]);
        AreForAllTime = true;
        for (var kicked = 0; kicked < n; kicked++)
        {
            if (Follow(stepper, kicked, horizon, faded) is not { } run)
            {
                return false;
            }

            var areas = InStates(i => run.Leftovers[i].Area);
            for (var i = 0; i < n; i++)
            {
                (computed[i, kicked], leftovers[i, kicked]) = (run.Signals[i], areas[i] + run.Jumps[i]);
            }
        }

        var converges = Neumann.TrySum(leftovers);
        for (var at = 0; converges && at < n * n * n; at++)
        {
            var (i, j, k) = (at / n / n, at / n % n, at % n);
            gains[i, j] = new(
                gains[i, j].Largest + computed[i, k].Largest * leftovers[k, j], gains[i, j].Area + computed[i, k].Area * leftovers[k, j]);
        }

        return converges;
    }

    private DelayResiduals? Follow(ContinuousStepper stepper, int kicked, double horizon, double faded)
    {
        var (run, memory, loudAt) = (new DelayResiduals(system, kicked), system.Delays.Max(), 0.0);
        stepper.Kick(kicked, horizon);
        for (var pieces = 0; stepper.Time < horizon; pieces++)
        {
            if (pieces == stepper.MostPieces || !stepper.Advance())
            {
                return null;
            }

            run.Record(stepper.Signals, [], stepper.Time);
            for (var i = 0; i < system.Inner && loudAt < stepper.Time; i++)
            {
                loudAt = Legendre.Departure(stepper.Signals.AsSpan(i * Legendre.Count, Legendre.Count), 0) <= faded * run.Signals[i].Largest
                    ? loudAt
                    : stepper.Time;
            }

            if (stepper.Time - loudAt >= memory)
            {
                run.RecordRest(new Dual[system.Inner + 1], []);
                return run;
            }
        }

        AreForAllTime = false;
        return run;
    }
}
