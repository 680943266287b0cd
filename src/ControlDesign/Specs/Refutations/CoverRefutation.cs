using ControlDesign.FrequencyDomain;
using ControlDesign.Ranges;
using SemiInfinite.Model;

namespace ControlDesign.Specs;

/// <summary>A constraint that fails at the loop's own point, and goes on failing wherever some claims hold over a whole band.</summary>
/// <param name="model">The loop.</param>
/// <param name="run">The run that every claim uses.</param>
/// <param name="claimsAt">The claims for a witness's place, which show a miss of more than a level; none where there is no such
/// proof.</param>
internal sealed class CoverRefutation(FrequencyModel model, Boxes.BoxRun run, Func<double, double, BoxClaim[]> claimsAt) : Refutation(run)
{
    private const long Budget = 150_000;

    protected override double Enclose(Box box, Piece witness)
    {
        const double level = 4 * Limit.Tolerance;
        var claims = witness.Value > 2 * level ? claimsAt(witness.Place, level) : [];
        var open =
            Array.Find(claims, claim => new BoxCover(claim, _ => true, default).Run(box, model.Mesh.Core, Budget) != BoxOutcome.Proved);
        open?.Blame.CopyTo(Blame, 0);
        return claims.Length > 0 && open is null ? level / 2 : double.NegativeInfinity;
    }
}
