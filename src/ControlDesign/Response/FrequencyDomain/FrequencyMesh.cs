using System.Numerics;
using ControlDesign.Circuits;

namespace ControlDesign.FrequencyDomain;

/// <summary>
/// The places u = ln ω at which one loop is swept: an even lattice across its corners, clusters at its resonances, and ever wider steps
/// toward zero and infinity. It only grows, and samples are stored in order of arrival, so none is ever moved or computed twice.
/// </summary>
/// <param name="ceiling">No place lies above this: the Nyquist frequency, or the end of a table.</param>
internal sealed class FrequencyMesh(double ceiling)
{
    /// <summary>The lattice's step: about nine points a decade.</summary>
    public const double Spacing = 0.25;

    /// <summary>Places closer than this are one.</summary>
    public const double Resolution = 2e-14;

    /// <summary>No place lies further from 0 than this, where powers of ω would overflow.</summary>
    public const double Reach = 100;

    // Keeps the lattice off round frequencies such as 1 rad/s, where users put undamped poles.
    private const double LatticeOffset = 0.0371;

    /// <summary>The lattice runs this far past each corner.</summary>
    public const double CornerMargin = 2;

    // Past the lattice, magnitudes are within about exp(-2·(CornerMargin + 10)) of their limits.
    private static readonly double[] TailSteps = [0.5, 1.5, 4, 10];

    private readonly List<double> pending = new(64);
    private double[] stored = new double[128];
    private double[] places = new double[128];
    private int[] order = new int[128];
    private (int First, int Last) lattice = (0, -1);
    private int count;
    private bool hasTails;

    public double Ceiling { get; } = Math.Min(ceiling, Reach);

    /// <summary>Refinement stops at this many points; a table's rows come on top.</summary>
    public int Capacity { get; set; } = 100_000;

    public bool IsFull => count + pending.Count >= Capacity;

    /// <summary>The range of the lattice, which holds every known corner.</summary>
    public (double Low, double High) Core =>
        (lattice.First * Spacing + LatticeOffset, Math.Min(Ceiling, lattice.Last * Spacing + LatticeOffset));

    public bool HasCore => lattice.Last >= lattice.First;

    /// <summary>The places, rising.</summary>
    public ReadOnlySpan<double> Places
    {
        get
        {
            Commit();
            return places.AsSpan(0, count);
        }
    }

    /// <summary>The places in order of arrival, as of the last reading of <see cref="Places"/>.</summary>
    public ReadOnlySpan<double> Stored => stored.AsSpan(0, count);

    /// <summary>Where each of the rising places is stored.</summary>
    public ReadOnlySpan<int> Order => order.AsSpan(0, count);

    public void Add(double place)
    {
        if (Math.Abs(place) <= Reach)
        {
            pending.Add(Math.Min(place, Ceiling));
        }
    }

    /// <summary>Extends the lattice, and the tails beyond it, over a corner.</summary>
    public void Cover(double corner)
    {
        if (!(Math.Abs(corner) < Reach - 20))
        {
            return;
        }

        corner = Math.Min(corner, Ceiling);
        var (first, last) = ((int)Math.Floor((corner - CornerMargin) / Spacing), (int)Math.Ceiling((corner + CornerMargin) / Spacing));
        var known = HasCore ? lattice : (First: first, Last: first - 1);
        lattice = (Math.Min(first, known.First), Math.Max(last, known.Last));
        for (var k = lattice.First; k < known.First; k++)
        {
            Add(k * Spacing + LatticeOffset);
        }

        for (var k = known.Last + 1; k <= lattice.Last; k++)
        {
            Add(k * Spacing + LatticeOffset);
        }

        var least = 0.8 * TailSteps[^1];
        hasTails = hasTails && Core.Low - places[0] > least && (places[count - 1] == Ceiling || places[count - 1] - Core.High > least);
    }

    /// <summary>Covers a pole or zero of the s-plane, with a cluster if it is lightly damped.</summary>
    public void CoverRoot(Complex root)
    {
        if (root == 0 || !Complex.IsFinite(root))
        {
            return;
        }

        Cover(Math.Log(root.Size()));
        if (root.Imaginary > 0 && Math.Abs(root.Real) / root.Imaginary is < Spacing and var width)
        {
            // Never on an undamped pole itself, where the open loop is infinite.
            Cluster(Math.Log(root.Imaginary), width > 0 ? width : 1e-6, includesCenter: width > 0);
        }
    }

    /// <summary>Resolves a feature of this half-width, with gaps that grow geometrically out to the lattice's.</summary>
    public void Cluster(double center, double width, bool includesCenter = true)
    {
        width = Math.Max(width, 8 * Resolution);
        if (count > 0 && center < Ceiling && GapAt(center) <= 1.5 * width)
        {
            return;
        }

        if (includesCenter)
        {
            Add(center);
        }

        for (var distance = 0.7 * width; distance < Spacing && !IsFull; distance *= 2.5)
        {
            Add(center - distance);
            Add(center + distance);
        }
    }

    /// <summary>The index of the first place at or above <paramref name="place"/>, to within the resolution.</summary>
    public int IndexFrom(double place) => Places.BinarySearch(place - Resolution) is var at && at >= 0 ? at : ~at;

    /// <summary>Whether neighbours are at most a few radians of a delay apart all over a range.</summary>
    public bool Resolves((double Low, double High) range, double delay)
    {
        var all = Places;
        for (var i = Math.Max(IndexFrom(range.Low), 1); i < all.Length && all[i - 1] < range.High; i++)
        {
            if (delay * (Math.Exp(Math.Min(all[i], range.High)) - Math.Exp(Math.Max(all[i - 1], range.Low))) > Math.PI)
            {
                return false;
            }
        }

        return delay == 0 || double.IsFinite(range.High);
    }

    private double GapAt(double place) =>
        places.AsSpan(0, count).BinarySearch(place) is var at && (at >= 0 ? at : ~at) is > 0 and var next && next < count
            ? places[next] - places[next - 1]
            : double.PositiveInfinity;

    private void Commit()
    {
        if (!hasTails && HasCore)
        {
            foreach (var step in TailSteps)
            {
                Add(Core.Low - step);
                Add(Core.High + step);
            }

            hasTails = true;
        }

        if (pending.Count > 0)
        {
            Merge(StoreNewPlaces());
            pending.Clear();
        }
    }

    private int StoreNewPlaces()
    {
        pending.Sort();
        if (count + pending.Count > stored.Length)
        {
            var room = Math.Max(2 * stored.Length, count + pending.Count);
            Array.Resize(ref stored, room);
            Array.Resize(ref places, room);
            Array.Resize(ref order, room);
        }

        var (end, next) = (count, 0);
        foreach (var place in pending)
        {
            while (next < count && places[next] < place - Resolution)
            {
                next++;
            }

            if ((next == count || places[next] > place + Resolution) && (end == count || stored[end - 1] < place - Resolution))
            {
                stored[end++] = place;
            }
        }

        return end;
    }

    private void Merge(int end)
    {
        for (int old = count - 1, fresh = end - 1, to = end - 1; fresh >= count; to--)
        {
            (places[to], order[to]) = old >= 0 && places[old] > stored[fresh] ? (places[old], order[old--]) : (stored[fresh], fresh--);
        }

        count = end;
    }
}
