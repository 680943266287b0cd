namespace SemiInfinite;

/// <summary>The algorithm that solves a problem or tunes a design.</summary>
public enum SemiInfiniteMethod
{
    /// <summary>The Polak-Tits local step inside a trust region on an exact penalty. The fastest and the most reliable.</summary>
    Auto,

    /// <summary>Polak and Tits (1980), Algorithm 5.2a.</summary>
    PolakTits,

    /// <summary>Polak and Tits (1980), Algorithm 5.2b.</summary>
    PolakTitsB,

    /// <summary>Polak and Tits (1980), Algorithm 5.1. It converges only from near a solution.</summary>
    PolakTitsLocal,

    /// <summary>The phase I-II method of feasible directions of Gonzaga, Polak and Trahan (1980). It converges linearly.</summary>
    GonzagaPolakTrahan,

    /// <summary>Bonnans and Launay (1992). A finite method: a continuum needs <see cref="SemiInfiniteOptions.Grid"/>.</summary>
    BonnansLaunay,

    /// <summary>Bonnans (1984). A finite method: a continuum needs <see cref="SemiInfiniteOptions.Grid"/>.</summary>
    Bonnans,

    /// <summary>Burke (1992), section 6. A finite method: a continuum needs <see cref="SemiInfiniteOptions.Grid"/>.</summary>
    BurkeSl1qp,

    /// <summary>Burke (1992), section 7. A finite method: a continuum needs <see cref="SemiInfiniteOptions.Grid"/>.</summary>
    BurkeSqp,

    /// <summary>Coleman and Conn (1980). A finite method: a continuum needs <see cref="SemiInfiniteOptions.Grid"/>.</summary>
    ColemanConn,
}
