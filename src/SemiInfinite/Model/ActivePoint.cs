namespace SemiInfinite;

/// <summary>A place where a constraint binds.</summary>
/// <param name="Place">The value of the index.</param>
/// <param name="Multiplier">
/// The Lagrange multiplier: loosening the constraint there by δ lowers the minimised objective by about δ times this. At an infeasible
/// result it is the place's share of the least violation, and the shares sum to 1.
/// </param>
public readonly record struct ActivePoint(double Place, double Multiplier);
