namespace SemiInfinite.Tracking;

/// <summary>A local maximizer of a functional constraint, or a piece of a finite one.</summary>
internal record struct Peak
{
    /// <summary>A point is on the peak's parabola when off it by less than this · its depth below the top.</summary>
    private const double ParabolaError = 0.15;

    /// <summary>A twin may hide where a point's depth is less than this · its depth on the parabola.</summary>
    private const double TwinDepth = 0.5;

    /// <summary>The constraint's position in the model.</summary>
    public int Constraint;

    /// <summary>The piece's position, or that of the mesh point where the peak was found.</summary>
    public int Index;

    public double Place;

    /// <summary>The value; of an equality, its size.</summary>
    public double Value;

    /// <summary>Whether it is an equality below zero.</summary>
    public bool IsNegated;

    /// <summary>The mesh points on either side, between which the maximizer lies.</summary>
    public double Left, Right;

    public double LeftValue, RightValue;

    /// <summary>The valleys on either side: from anywhere between them, uphill leads here.</summary>
    public double BasinLow, BasinHigh;

    /// <summary>Before refinement, the top of the parabola through the three mesh points.</summary>
    public double Guess;

    /// <summary>Before refinement, a generous estimate of the height.</summary>
    public double Ceiling;

    /// <summary>-φ_uu, where refinement found it positive; else 0.</summary>
    public double Sharpness;

    /// <summary>Whether φ_u = 0 here, so that the place moves with x. At an end, a kink or a plateau it stays.</summary>
    public bool Slides;

    public readonly bool BasinHolds(double place) => place >= BasinLow && place <= BasinHigh;

    /// <summary>Whether a point lies on the peak's parabola, so that the peak's Hessian stands for it.</summary>
    public readonly bool Describes(double place, double value) =>
        Math.Abs(Value - value - DepthOnParabola(place)) < ParabolaError * (Value - value);

    /// <summary>Whether a point inside the bracket is so far above the parabola that a second maximizer may hide there.</summary>
    public readonly bool MayHideTwin(double place, double value, double noise) =>
        place > Left && place < Right && Value - value + noise < TwinDepth * DepthOnParabola(place);

    public readonly double DepthOnParabola(double place) => Sharpness * (place - Place) * (place - Place) / 2;
}
