using ControlDesign.Numerics;
using ControlDesign.StateSpace;

namespace ControlDesign.Time;

/// <summary>The recursion of a discrete system, as x ← x + δx, so that fast sampling loses no digits. A piece is one sample.</summary>
internal sealed class DiscreteStepper(SparseSystem system, double sampleTime) : Stepper(system, 1)
{
    private readonly Dual[] changes = new Dual[system.Inner];
    private readonly Dual[] loop = new Dual[system.Channels * system.Channels], inverse = new Dual[system.Channels * system.Channels];
    private readonly double[] scales = new double[system.Channels];
    private int samples;

    public override int MostPieces => (int)Math.Min(2_000_000, 1_000_000_000L / (System.Gains.Length + 1));

    public override void Begin(double horizon)
    {
        base.Begin(horizon);
        Array.Clear(changes);
        samples = 0;
        var (n, q) = (System.States, System.Channels);
        DualMatrix.SetIdentity(loop, q);
        DualMatrix.SetIdentity(inverse, q);
        for (var j = 0; j < q; j++)
        {
            for (var entry = System.RowStart[n + j]; entry < System.RowStart[n + j + 1]; entry++)
            {
                if (System.Columns[entry] - n is >= 0 and var other && other < q)
                {
                    loop[j * q + other] -= System.Gains[entry];
                }
            }
        }

        Array.Fill(scales, 1);
        DualMatrix.Solve(loop, inverse, scales);
    }

    public override bool Advance()
    {
        var (n, q, total) = (System.States, System.Channels, 0.0);
        for (var i = 0; i < n; i++)
        {
            Signals[i] += changes[i];
        }

        Signals.AsSpan(n, q).Clear();
        for (var j = n; j < n + q; j++)
        {
            changes[j] = System.Row(j, Signals);
        }

        for (var j = 0; j < q; j++)
        {
            Signals[n + j] = Dual.Dot(inverse.AsSpan(j * q, q), changes.AsSpan(n));
        }

        for (var i = 0; i < n + q; i++)
        {
            changes[i] = i < n ? System.Row(i, Signals) : 0;
            total += Sizes[i] = Math.Max(Sizes[i], Signals[i].Size);
        }

        for (var i = 0; i < Outputs.Length; i++)
        {
            Outputs[i] = System.Row(n + q + i, Signals);
        }

        Time = ++samples * sampleTime;
        return double.IsFinite(total);
    }
}
