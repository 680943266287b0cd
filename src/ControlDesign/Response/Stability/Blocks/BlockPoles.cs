using ControlDesign.Circuits;

namespace ControlDesign.Stability;

/// <summary>The poles on and right of the axis, of one block or of several.</summary>
internal sealed class BlockPoles
{
    /// <summary>How many lie right of the axis, or outside the unit circle.</summary>
    public int Unstable { get; set; }

    public List<AxisPoint> OnAxis { get; } = [];

    /// <summary>Whether some may cancel after all. Too many poles can hide stability, but can never feign it.</summary>
    public bool AreAtMost { get; set; }

    /// <summary>What the count takes on trust, as clauses.</summary>
    public List<string> Assumptions { get; } = [];

    /// <summary>Why they cannot be counted, as a clause; null where they were.</summary>
    public string? Fault { get; set; }

    public double Integrators => OnAxis is [{ Frequency: 0 } first, ..] ? first.Order : 0;

    /// <summary>Counts a pole of the s-plane, but not its mirror image.</summary>
    public void Add(Ball pole, double? sampleTime)
    {
        if (DivisorRoots.NearAxis(pole, 1, sampleTime) is not { } point)
        {
            Unstable += pole.Center.Real < 0 ? 0 : 1;
        }
        else if (pole.Center.Imaginary > 0 || point.Frequency == 0 || point.Frequency == Math.PI / sampleTime)
        {
            point.AddTo(OnAxis);
        }
    }

    public void Add(BlockPoles other)
    {
        (Unstable, AreAtMost, Fault) = (Unstable + other.Unstable, AreAtMost || other.AreAtMost, Fault ?? other.Fault);
        Assumptions.AddRange(other.Assumptions);
        foreach (var point in other.OnAxis)
        {
            point.AddTo(OnAxis);
        }
    }

    /// <summary>The same poles behind a hold and a sampler. Those that alias onto one another all remain.</summary>
    public BlockPoles Sampled(double sampleTime)
    {
        var sampled = new BlockPoles { Unstable = Unstable, AreAtMost = AreAtMost, Fault = Fault };
        sampled.Assumptions.AddRange(Assumptions);
        foreach (var (frequency, doubt, order) in OnAxis)
        {
            var alias = new Ball(new(0, Math.IEEERemainder(frequency, Math.Tau / sampleTime)), doubt + 8 * Ball.Roundoff * frequency);
            var point = DivisorRoots.NearAxis(alias, 1, sampleTime)!.Value;
            var meetsItsImage = frequency > 0 && (point.Frequency == 0 || point.Frequency == Math.PI / sampleTime);
            (point with { Order = meetsItsImage ? 2 * order : order }).AddTo(sampled.OnAxis);
        }

        return sampled;
    }
}
