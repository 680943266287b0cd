namespace ControlDesign.Stability;

/// <summary>What kept a contour from closing.</summary>
internal enum Obstacle
{
    None,

    /// <summary>At a pole on the axis, or at an end of it, the function is not of the order that it should be.</summary>
    WrongOrder,

    /// <summary>It cannot be told from 0 at a point of the axis.</summary>
    Vanishes,

    /// <summary>No enclosure keeps it from 0 toward infinite frequency.</summary>
    FarField,

    /// <summary>It does come to 0 there, again and again.</summary>
    EndlessRoots,

    /// <summary>It is not yet near 1 where a table ends.</summary>
    LoudAtTheEnd,

    /// <summary>The enclosures ran out.</summary>
    Budget,
}

/// <summary>What a <see cref="Contour"/> found. It counts for nothing unless <see cref="IsClosed"/>.</summary>
internal sealed class Winding
{
    public bool IsClosed { get; set; }

    /// <summary>Zeros less poles, right of the axis or outside the unit circle.</summary>
    public int ZerosLessPoles { get; set; }

    /// <summary>The function goes as s to this power near 0.</summary>
    public double OrderAtZero { get; set; }

    /// <summary>The radii between which every root that was counted lies.</summary>
    public Corners Reach { get; set; }

    public Obstacle Obstacle { get; set; }

    /// <summary>The frequency of the obstacle.</summary>
    public double Frequency { get; set; }

    /// <summary>Whether the function was taken to keep its course toward zero or infinity, where no enclosure exists.</summary>
    public bool IsExtrapolated { get; set; }

    /// <summary>The frequencies at which pieces had to be narrow, which show a mesh what it must resolve.</summary>
    public List<double> Narrows { get; } = [];
}
