namespace SemiInfinite.Tracking;

/// <summary>What is known of one point without derivatives: its objective, its violation and its highest peaks.</summary>
internal sealed class Survey(int size)
{
    public double[] X { get; } = new double[size];

    public double Objective { get; set; }

    /// <summary>ψ(x)₊ of (2.2), over the refined peaks.</summary>
    public double Violation { get; set; }

    /// <summary>By constraint, then by place.</summary>
    public List<Peak> Peaks { get; } = [];
}
