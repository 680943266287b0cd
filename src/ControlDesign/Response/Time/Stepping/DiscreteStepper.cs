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
        var (n, inner, total) = (System.States, System.Inner, 0.0);
        Span<Dual> signals = Signals, rates = changes;
        for (var i = 0; i < inner; i++)
        {
            signals[i] = i < n ? signals[i] + rates[i] : default;
        }

        for (var j = n; j < inner; j++)
        {
            rates[j] = System.Row(j, signals);
        }

        for (int j = n, q = inner - n; j < inner; j++)
        {
            signals[j] = Dual.Dot(inverse.AsSpan((j - n) * q, q), rates[n..]);
        }

        for (var i = 0; i < n; i++)
        {
            rates[i] = System.Row(i, signals);
        }

        for (var i = 0; i < inner; i++)
        {
            total += signals[i].Size;
            Sizes[i] = double.MaxNative(Sizes[i], signals[i].Size);
        }

        for (var i = 0; i < Outputs.Length; i++)
        {
            Outputs[i] = System.Row(inner + i, signals);
        }

        Time = ++samples * sampleTime;
        return double.IsFinite(total);
    }
}
