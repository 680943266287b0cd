using SemiInfinite.Model;

namespace SemiInfinite.Formulas;

/// <summary>One finite inequality or equality of a problem.</summary>
internal sealed class PointConstraint(PointFunction excess, bool isEquality) : FiniteConstraint
{
    private readonly Piece[] pieces = new Piece[1];

    public override bool IsEquality => isEquality;

    public override ReadOnlySpan<Piece> Evaluate()
    {
        pieces[0] = new(0, excess.Value());
        return pieces;
    }

    public override void Differentiate(int piece, bool secondOrder, Jet jet) => excess.Differentiate(secondOrder, jet);
}
