namespace ControlDesign.Stability;

/// <summary>The angle of a determinant, carried from one region to the next through a point that they share.</summary>
internal sealed class AngleTrack(int size)
{
    private const double MostJoinedSpread = Math.PI - 1e-10;

    private (double Angle, double Spread)[] last = new (double, double)[size], next = new (double, double)[size];
    private Determinant? current;

    /// <summary>The angle of the latest region's centre, continuous with the first's.</summary>
    public double Angle { get; private set; }

    /// <summary>Moves on to a region; false, with nothing changed, where the two are too wide to tell the turn between them.</summary>
    /// <param name="determinant">The determinant there.</param>
    /// <param name="direction">The angle of the region's variable t at the shared point.</param>
    /// <param name="doubt">How far off that angle may be.</param>
    public bool TryEnter(Determinant determinant, double direction = 0, double doubt = 0)
    {
        var (apart, whole, widest, total) = (0.0, 0.0, 0.0, 0.0);
        for (var i = 0; i < next.Length; i++)
        {
            var (order, disk) = determinant.Pivots[i];
            next[i] = (disk.Center.Phase + order * direction, disk.AngleSpread + Math.Abs(order) * doubt);
            var (turn, spread) = (next[i].Angle - last[i].Angle, next[i].Spread + last[i].Spread);
            (apart, whole, widest, total) =
                (apart + Math.IEEERemainder(turn, Math.Tau), whole + turn, Math.Max(widest, spread), total + spread);
        }

        var isApart = current is { IsInOrder: true } && determinant.IsInOrder;
        if (current is not null && !((isApart ? widest : total) < MostJoinedSpread))
        {
            return false;
        }

        Angle += current is null ? whole : isApart ? apart : Math.IEEERemainder(whole, Math.Tau);
        (last, next, current) = (next, last, determinant);
        return true;
    }

    /// <summary>Turns the latest region's variable t by an angle.</summary>
    public void Turn(double angle)
    {
        for (var i = 0; i < last.Length; i++)
        {
            last[i].Angle += current!.Pivots[i].Order * angle;
        }

        Angle += current!.Order * angle;
    }
}
