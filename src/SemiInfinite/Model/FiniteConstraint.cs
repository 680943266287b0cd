namespace SemiInfinite.Model;

/// <summary>
/// Finitely many smooth pieces g_i(x) ≤ 0 (or = 0). Their number may change with x, as with crossovers or poles, so each carries a
/// place that moves continuously with it, by which a multiplier follows it from one iterate to the next.
/// </summary>
internal abstract class FiniteConstraint : Constraint
{
    public virtual bool IsEquality => false;

    /// <summary>The pieces at the current point. The span holds until the next move.</summary>
    public abstract ReadOnlySpan<Piece> Evaluate();

    /// <summary>
    /// Fills a cleared jet for one of the pieces. Without <paramref name="secondOrder"/>, only the value and gradient are needed.
    /// </summary>
    public abstract void Differentiate(int piece, bool secondOrder, Jet jet);

    public override Verdict Verify(double tolerance, CancellationToken cancellation)
    {
        var holds = true;
        foreach (var piece in Evaluate())
        {
            holds &= (IsEquality ? Math.Abs(piece.Value) : piece.Value) <= tolerance;
        }

        return Verdict.Exactly(holds);
    }
}

/// <summary>A constraint's value at one place.</summary>
internal readonly record struct Piece(double Place, double Value);
