using SemiInfinite.Model;

namespace SemiInfinite.Tracking;

// How multipliers and learnt curvature pass from one iterate's rows to the next one's: by position, never by rank.
internal sealed partial class Linearization
{
    /// <summary>If a second maximizer may hide at a place in a peak's bracket, adds the mesh points that tell the two apart.</summary>
    public bool SeparateTwin(Row summit, double place, double value)
    {
        if (!summit.Site.MayHideTwin(place, value, surveyor.Noise))
        {
            return false;
        }

        var constraint = (FunctionalConstraint)model.Constraints[summit.Site.Constraint];
        constraint.Insert(place);
        constraint.Insert((place + summit.Site.Place) / 2);
        constraint.Insert(summit.Site.Place);
        return true;
    }

    /// <summary>The learnt Hessian of the constraint's row nearest to a site, if it has any.</summary>
    public double[]? LearntNear(in Peak site)
    {
        var (nearest, least) = ((double[]?)null, double.PositiveInfinity);
        foreach (var row in Rows)
        {
            if (row.Learnt is not null && row.Site.Constraint == site.Constraint && Math.Abs(row.Site.Place - site.Place) < least)
            {
                (nearest, least) = (row.Learnt, Math.Abs(row.Site.Place - site.Place));
            }
        }

        return nearest;
    }

    private static bool IsSameFunction(Row old, Row heir) =>
        heir.Kind is RowKind.Piece or RowKind.Equality || heir.Site.Place == old.Site.Place
        || (old.Kind == RowKind.Peak && heir.Site.BasinHolds(old.Site.Place));

    private void Inherit(Row old)
    {
        var mayStay = old.Kind is not (RowKind.Piece or RowKind.Equality);
        var heir = !mayStay || old.Site.Slides ? Nearest(old.Site.Constraint, old.PredictPlace(move), old.Site.Index) : null;
        if (mayStay)
        {
            var stay = RowForOldPlace(old.Site.Constraint, old.Site.Place, old.Site.Slides);
            heir ??= stay;
        }

        if (heir is not null)
        {
            heir.Weight += old.Multiplier;
            old.Successor = old.Kind != RowKind.Branch && IsSameFunction(old, heir) ? heir : null;
        }
    }

    /// <summary>
    /// A place that carried a multiplier stays a row, so that no peak can jump back to it unseen, unless a peak stands for it.
    /// </summary>
    private Row RowForOldPlace(int number, double place, bool wasPeak)
    {
        if (Find(number, place) is { } known)
        {
            return known;
        }

        var summit = SummitOver(number, place);
        if (summit is { Site.Slides: true })
        {
            var value = ((FunctionalConstraint)model.Constraints[number]).Sample(place).Value;
            var isNear = wasPeak && place > summit.Site.Left && place < summit.Site.Right;
            if (summit.Site.Describes(place, value) || (!SeparateTwin(summit, place, value) && isNear))
            {
                return summit;
            }
        }

        var row = Add(new() { Constraint = number, Place = place }, RowKind.FixedPlace);
        row.Summit = summit;
        return row;
    }

    /// <summary>The constraint's peak or piece nearest to a place; among pieces at one place, that with this index.</summary>
    private Row? Nearest(int constraint, double place, int index)
    {
        var (nearest, least) = ((Row?)null, double.PositiveInfinity);
        foreach (var row in Rows[..peakCount])
        {
            var distance = Math.Abs(row.Site.Place - place);
            if (row.Site.Constraint == constraint
                && (nearest is null || distance < least || (!(distance > least) && row.Site.Index == index)))
            {
                (nearest, least) = (row, distance);
            }
        }

        return nearest;
    }
}
