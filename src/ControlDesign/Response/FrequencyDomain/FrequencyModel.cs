using ControlDesign.Circuits;
using ControlDesign.Lowering;
using ControlDesign.Proofs;
using ControlDesign.Response;
using ControlDesign.Stability;
using ControlDesign.Systems;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.FrequencyDomain;

/// <summary>
/// One loop in the frequency domain: its circuit, its mesh and its sweep, which all its specs share. Places are u = ln ω.
/// </summary>
internal sealed class FrequencyModel
{
    private readonly LoopModel loop;
    private readonly List<Action> adapters = [];

    public FrequencyModel(LoopModel loop)
    {
        this.loop = loop;
        var (data, nyquist) = (loop.Data, Math.Log(Math.PI / loop.SampleTime ?? double.PositiveInfinity));
        (Bottom, Top) = (data?.LogFrequencies[0] ?? double.NegativeInfinity, Math.Min(nyquist, data?.LogFrequencies[^1] ?? nyquist));
        EndsWithData = Top < nyquist;
        if (Bottom >= Top)
        {
            throw new InputException("the plant's table begins above the Nyquist frequency");
        }

        // Just under Nyquist, so that rounding never puts a place past a pole at z = -1.
        Mesh = new(Top < nyquist ? Top : Top - FrequencyMesh.Resolution / 2);
        Circuit = new(loop);
        Sweep = new(Circuit.Circuit, Circuit.Coefficients, Mesh);
        Mesh.Cover(Bottom);
        Mesh.Cover(Top);
        Mesh.Capacity += data?.LogFrequencies.Length ?? 0;
        Array.ForEach(data?.LogFrequencies ?? [], Mesh.Add);
        Corners = new(loop, Mesh);

        // A loop whose variables are ranges is only ever enclosed.
        _ = loop.Point.Parameters is [RangedValue, ..] ? null : Stability;
        if (data is not null && TableEnds.Of(data) is { IsSignKnown: true, Mismatch: > Math.PI / 4 })
        {
            loop.Warnings.Add(
                "The table's first phases are over 45 degrees from what its slope implies, so the plant's sign at low frequency, "
                + "and with it stability, is uncertain; measure to a lower frequency.");
        }

        if (!Mesh.HasCore)
        {
            Mesh.Cover(0);
        }
    }

    public LoopCircuit Circuit { get; }

    public FrequencyMesh Mesh { get; }

    public MeshSweep Sweep { get; }

    public LoopCorners Corners { get; }

    public StabilityTest Stability => field ??= new(loop, this);

    /// <summary>Where specs begin: zero frequency, or a table's first row.</summary>
    public double Bottom { get; }

    /// <summary>Where they end: infinity, the Nyquist frequency, or a table's last row.</summary>
    public double Top { get; }

    public bool EndsWithData { get; }

    /// <summary>Places that figures must show exactly.</summary>
    public List<double> Highlights { get; } = [];

    /// <summary>Places that figures cover beyond this loop's own corners, so that the curves of several loops span one frame.</summary>
    public (double Low, double High) Shown { get; set; } = (double.PositiveInfinity, double.NegativeInfinity);

    /// <summary>The most enclosures that one proof may take.</summary>
    public int ProofBudget => 50_000 + 20 * Mesh.Places.Length;

    /// <summary>Registers a refinement of the mesh that a spec needs at each point.</summary>
    public void AdaptWith(Action adapter) => adapters.Add(adapter);

    /// <summary>
    /// Whether the loop is defined and stable at the operating point. If so the mesh is refined for it at once, and then stays put.
    /// </summary>
    public bool Admit()
    {
        if (Circuit.Coefficients.Undefined is not null || !Stability.IsStable || Stability.HasLostAPole)
        {
            return false;
        }

        foreach (var adapter in adapters)
        {
            adapter();
        }

        return true;
    }

    /// <summary>Writes a spec's formula into the circuit, and puts its corners on the mesh.</summary>
    public SignalMatrix Lower(Tf formula)
    {
        if (formula.WithoutSignals().Has(TfContent.S | TfContent.Z))
        {
            Corners.Cover(new(formula), formula.Has(TfContent.Z));
        }

        return Circuit.Lowering.Lower(formula);
    }

    /// <summary>The part of a band that this loop has, with its ends put on the mesh.</summary>
    public (double Low, double High) Clip(Band band)
    {
        var (low, high) = (Math.Max(Bottom, Math.Log(band.Low.RadiansPerSecond)), Math.Min(Top, Math.Log(band.High.RadiansPerSecond)));

        // A band that begins at a table's last row, or at Nyquist, may miss it by rounding.
        if (low > high + 1e-9)
        {
            throw new InputException(
                Invariant($"the band lies outside this loop's frequencies, {Math.Exp(Bottom):G6} to {Math.Exp(Top):G6} rad/s"));
        }

        foreach (var (end, limit) in (ReadOnlySpan<(double, double)>)[(low, double.NegativeInfinity), (high, double.PositiveInfinity)])
        {
            if (end != limit && !(Math.Abs(end) < FrequencyMesh.Reach))
            {
                throw new InputException(
                    "a band needs a frequency that is neither zero nor infinite", "for the limit alone, use a band such as [0, 1e-9]");
            }

            Mesh.Add(end);
        }

        if (loop.Data is not null && band != Band.Everything
            && (Math.Log(band.Low.RadiansPerSecond) < low - 1e-6 || (EndsWithData && Math.Log(band.High.RadiansPerSecond) > high + 1e-6)))
        {
            loop.Warnings.Add(Invariant(
                $"A band reaches past the measured range, so it is checked only from {Math.Exp(low):G4} to {Math.Exp(high):G4} rad/s."));
        }

        return (Math.Min(low, high), high);
    }

    /// <summary>Extends the mesh over frequencies in rad/s, and refuses any that the loop does not have.</summary>
    public void Include(double[] frequencies)
    {
        foreach (var end in frequencies.Length > 0 ? (double[])[frequencies.Min(), frequencies.Max()] : [])
        {
            Mesh.Cover(Clip(new(end, end)).Low);
        }
    }

    public BandCover Cover(Claim claim, (double Low, double High) band, int budget, CancellationToken cancellation) =>
        BandCover.Run(claim, band, Mesh.Core, Circuit.Circuit.Tables, budget, cancellation);

    /// <summary>Refines the mesh until a tracked gate's angle moves by under half a radian between neighbours, up to a place.</summary>
    /// <param name="handle">The gate's handle in the sweep.</param>
    /// <param name="upTo">Where to stop.</param>
    /// <param name="delay">The longest delay in it, whose turns a coarse mesh would miss whole.</param>
    /// <param name="faintest">Where its magnitude is below this, its angle does not matter.</param>
    public void ResolveAngle(int handle, double upTo, double delay, double faintest = 0)
    {
        const int MostPasses = 50;
        var reach = Math.Log(MeshWinding.RippleReach / delay);
        for (var (pass, known) = (0, 0); pass < MostPasses && known < Mesh.Places.Length && !Mesh.IsFull; pass++)
        {
            var values = Sweep.Values(handle);
            var places = Mesh.Places;
            known = places.Length;
            for (var i = 1; i < places.Length && places[i - 1] < upTo; i++)
            {
                var (low, gap) = (places[i - 1], places[i] - places[i - 1]);
                if (gap < 1e-11 || Math.Max(values[i].Bound(), values[i - 1].Bound()) <= faintest
                    || (low > reach && double.IsInfinity(upTo)))
                {
                    continue;
                }

                var step = values[i] * values[i - 1].Inverse();
                if (Math.Abs(step.Imaginary) > 0.55 * step.Real
                    || (delay > 0 && delay * Math.Exp(low) * (Math.Exp(gap) - 1) > MeshWinding.RippleStep))
                {
                    Mesh.Add(low + 0.49 * gap);
                }
            }
        }
    }
}
