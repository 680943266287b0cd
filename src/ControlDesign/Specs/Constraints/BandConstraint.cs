using ControlDesign.Boxes;
using ControlDesign.Circuits;
using ControlDesign.FrequencyDomain;
using ControlDesign.Proofs;
using ControlDesign.Ranges;
using SemiInfinite.Model;
using SemiInfinite.Verification;
using Sqp;

namespace ControlDesign.Specs;

/// <summary>A constraint over a band of u = ln ω, on its loop's shared mesh.</summary>
/// <param name="model">The loop.</param>
/// <param name="band">The range of u.</param>
/// <param name="gates">What φ is made from.</param>
/// <param name="swept">How many of the gates it needs on the mesh, if not all.</param>
internal abstract class BandConstraint(FrequencyModel model, (double Low, double High) band, int[] gates, int? swept = null)
    : FunctionalConstraint, IOverBox, IRefutable
{
    // Stands for an infinite φ, as at a pole on the axis, in arithmetic that infinity would spoil.
    private const double Unbounded = 1e30;

    // A place is too low to use where rounding may have changed a value by more than this share.
    private const double MostRounding = 1e-9;

    private readonly int[] handles = Array.ConvertAll(gates[..(swept ?? gates.Length)], model.Sweep.Track);
    private double[] excesses = [];
    private (int First, int Count) window;
    private (int Version, int MeshSize) known;
    private Probe? probe;
    private double floor = double.PositiveInfinity;
    private double lowestSeen = double.NaN;

    public (double Low, double High) Band { get; } = band;

    /// <summary>What else a verdict that it holds rests on, if anything.</summary>
    public Func<Verdict>? Proviso { get; init; }

    public override ReadOnlySpan<double> Mesh
    {
        get
        {
            Sweep();
            return Model.Mesh.Places.Slice(window.First, window.Count);
        }
    }

    public FrequencyModel Model { get; } = model;

    /// <summary>The constraint's gates, in the order given.</summary>
    protected Probe Probe => probe ??= Model.Circuit.ProbeOf(gates);

    public override ReadOnlySpan<double> Sweep()
    {
        if (known != (Model.Circuit.Coefficients.Point.Version, Model.Mesh.Places.Length))
        {
            AdaptMesh();
            var size = Model.Mesh.Places.Length;
            var first = Math.Min(Model.Mesh.IndexFrom(double.IsFinite(Band.Low) ? Band.Low : LowestTrusted()), size - 1);
            window = (first, Math.Max(Model.Mesh.IndexFrom(Band.High + 2 * FrequencyMesh.Resolution) - first, 1));
            excesses = excesses.Length < window.Count ? new double[window.Count + window.Count / 2] : excesses;
            var values = excesses.AsSpan(0, window.Count);
            Fill(first, values);
            for (var i = 0; i < values.Length; i++)
            {
                values[i] = values[i] < Unbounded ? values[i] : Usable(values[i], Model.Mesh.Places[first + i]);
            }

            known = (Model.Circuit.Coefficients.Point.Version, size);
        }

        return excesses.AsSpan(0, window.Count);
    }

    /// <summary>The frequency of a place. The far ends of the mesh stand for the limits, zero and infinity.</summary>
    public double FrequencyAt(double place) =>
        double.IsNegativeInfinity(Band.Low) && place < Math.Min(Model.Mesh.Core.Low - 7, Band.High - 1) ? 0
        : double.IsPositiveInfinity(Band.High) && place > Math.Max(Model.Mesh.Core.High + 7, Band.Low + 1) ? double.PositiveInfinity
        : Math.Exp(place);

    public override void Insert(double place)
    {
        var (_, slope, curvature) = Sample(place);
        var width = 0.5 / Math.Sqrt(Math.Abs(curvature) + slope * slope);
        floor = Math.Min(floor, place);
        Model.Mesh.Add(place);
        Model.Mesh.Cluster(place, width < FrequencyMesh.Spacing / 4 ? width : FrequencyMesh.Spacing / 4);
    }

    public override bool Refine()
    {
        var places = Mesh;
        if (Model.Mesh.Places.Length + places.Length > Model.Mesh.Capacity)
        {
            return false;
        }

        for (var i = 1; i < places.Length; i++)
        {
            Model.Mesh.Add((places[i - 1] + places[i]) / 2);
        }

        return true;
    }

    public override Verdict Verify(double tolerance, CancellationToken cancellation) =>
        Verify(Band, tolerance, cancellation).And(Proviso?.Invoke() ?? Verdict.Proved);

    /// <summary>The proof over a part of the band, and a search wherever that stays open.</summary>
    public Verdict Verify((double Low, double High) part, double tolerance, CancellationToken cancellation)
    {
        var cover = Model.Cover(ClaimOf(tolerance), part, Model.ProofBudget, cancellation);
        if (cover.Violations.Count > 0 || cover.FailsInTheLimit)
        {
            return Verdict.Broken(isProved: true, [.. cover.Violations.OrderByDescending(place => Sample(place).Value)]);
        }

        return cover.IsProved ? Verdict.Proved
            : SampledSearch.Verify(this, tolerance, cancellation) is { Holds: false } searched ? searched
            : RippleSearch.Run(this, cover.Open, Probe.Delays(), tolerance);
    }

    public virtual BoxClaim[]? OverBox(double level) => [ClaimOver(Band, level)];

    /// <summary>The claim over a box and a part of the band, whose frequencies may be multiples of a formula.</summary>
    public BoxClaim ClaimOver((double Low, double High) part, double level, Expression? unit = null) =>
        ClaimOf(RunOf(unit), part, level);

    public Refutation? Refutation() => Refutation(null);

    /// <summary>The same, with frequencies as multiples of a formula.</summary>
    public virtual Refutation? Refutation(Expression? unit) => null;

    // An undefined value fails. Only overflow far out in a tail is passed over, since the proof takes the limit there instead.
    protected double Usable(double excess, double place) =>
        excess < Unbounded ? excess : double.IsNaN(excess) && IsFarOut(place) ? double.NegativeInfinity : Unbounded;

    /// <summary>Its gates, to be enclosed over boxes.</summary>
    protected BoxRun RunOf(Expression? unit) => new(Model.Circuit.Circuit, gates, unit);

    /// <summary>One of the constraint's gates on the whole mesh.</summary>
    protected MeshValues Values(int output = 0) => Model.Sweep.Values(handles[output]);

    /// <summary>Adds whatever points the constraint needs at the operating point, before it is swept.</summary>
    protected virtual void AdaptMesh()
    {
    }

    /// <summary>Writes φ for the mesh's places from <paramref name="first"/> on.</summary>
    protected abstract void Fill(int first, Span<double> excesses);

    protected abstract Claim ClaimOf(double tolerance);

    protected abstract BoxClaim ClaimOf(BoxRun run, (double Low, double High) part, double level);

    private bool IsFarOut(double place) => FrequencyAt(place) is 0 or double.PositiveInfinity;

    // A formula such as (1 - T*F)/s cancels toward zero frequency, until what is left is rounding. The solver is not shown that part.
    private double LowestTrusted()
    {
        var places = Model.Mesh.Places;
        for (var i = 0; places[0] != lowestSeen && i < places.Length && places[i] < floor; i++)
        {
            Probe.Enclose(places[i], places[i]);
            if (places[i] >= Math.Min(Model.Mesh.Core.Low, Band.High) || Probe.Model().Remainder <= MostRounding * Probe.Model().C0.Size())
            {
                floor = places[i];
            }
        }

        lowestSeen = places[0];
        return floor;
    }
}
