using System.Numerics;
using ControlDesign.Circuits;
using ControlDesign.Stability;

namespace ControlDesign.FrequencyDomain;

/// <summary>
/// Which line of the plane of ln(-L) is met: its real part is 0 at unit gain, and its imaginary part where L is negative.
/// </summary>
internal enum CrossoverKind
{
    UnitGain,
    NegativeReal,
}

internal enum EncounterKind
{
    /// <summary>The curve crosses the line.</summary>
    Crossing,

    /// <summary>It turns back near the line, on either side of it.</summary>
    Turning,

    /// <summary>It ends on the line, at zero frequency, infinity or Nyquist.</summary>
    End,
}

/// <summary>A place where the Nyquist curve meets a line.</summary>
/// <param name="Kind">How.</param>
/// <param name="Place">ln ω.</param>
/// <param name="Across">The signed distance from the line.</param>
/// <param name="Along">The signed distance along it from -1: a phase margin in radians, or ln |L|.</param>
/// <param name="IsPast">For a turning, whether the curve has crossed the line just before it, and so crosses back just after.</param>
internal readonly record struct Encounter(EncounterKind Kind, double Place, double Across, double Along, bool IsPast = false);

/// <summary>
/// Finds every crossover of an open loop. Turning points between mesh points are found first, so that a narrow pair is not missed.
/// </summary>
internal sealed class Crossovers(FrequencyModel model, int openLoop)
{
    /// <summary>Crossovers with |ln |L|| past this, a factor of 1e12, are lost in the rounding of a modal sum.</summary>
    public const double FullReach = 27.6;

    // Only a turning that the mesh shows this near the line can hide a pair of crossings.
    private const double NearLine = 0.3;

    // Distances below this are rounding: a curve that stays so close to a line does not cross it.
    private const double OnLine = 1e-12;
    private const int MostNewtonSteps = 60;
    private const int MostSpinningPeaks = 4, StepsPerTurn = 13;

    private readonly int handle = model.Sweep.Track(openLoop);
    private readonly List<(double Place, Complex Log, bool IsTurning)> nodes = [];
    private Complex[] logs = [];
    private (int Version, int MeshSize, double Reach) known;

    /// <summary>The gate of L.</summary>
    public int OpenLoop { get; } = openLoop;

    /// <summary>Gives L, and then ln(-L).</summary>
    public Probe Probe { get; } = model.Circuit.ProbeOf(openLoop, LogOfNegative(model.Circuit.Circuit, openLoop));

    /// <summary>ln(-L) turned so that the real part is across a line and the imaginary part along it.</summary>
    public static Complex Oriented(Complex log, CrossoverKind kind) => kind == CrossoverKind.UnitGain ? log : new(log.Imaginary, log.Real);

    /// <summary>
    /// Adds the encounters with one line, in rising frequency, leaving out those where |ln |L|| is well above <paramref name="reach"/>.
    /// </summary>
    public void Find(CrossoverKind kind, double reach, List<Encounter> found)
    {
        CollectNodes(kind, reach);
        for (int i = 0, last = -1; i < nodes.Count; i++)
        {
            // Nodes on the line are passed over, since a mesh can crowd many of them round one crossing.
            var (place, log, isTurning) = nodes[i];
            var isOff = Math.Abs(log.Real) > OnLine || i == 0 || i == nodes.Count - 1;
            (var from, last) = (isOff ? last : -1, isOff ? i : last);
            if (from >= 0 && Crosses(kind, nodes[from].Log, log) && IsWithin(kind, nodes[from].Log, log, reach))
            {
                var (root, value) = Solve(kind, nodes[from].Place, place, nodes[from].Log.Real > 0 ? 1 : -1, ofSlope: false);
                if (Math.Abs(value.Real) < 1e-6)
                {
                    found.Add(new(EncounterKind.Crossing, root, 0, value.Imaginary));
                }
            }

            if (isTurning)
            {
                var isMaximum = log.Real > nodes[i - 1].Log.Real;
                found.Add(new(EncounterKind.Turning, place, log.Real, log.Imaginary, isMaximum == log.Real > 0));
            }
            else if (kind == CrossoverKind.NegativeReal && IsRealEnd(i) && !(found.Count > 0 && place - found[^1].Place is >= 0 and < 1e-9))
            {
                found.Add(new(EncounterKind.End, place, 0, log.Imaginary));
            }
        }
    }

    private static int LogOfNegative(Circuit circuit, int gate) => circuit.Apply(GateKind.Log, circuit.Affine(gate, -1, 0));

    // A change of sign by more than half a turn is the angle wrapping round.
    private static bool Crosses(CrossoverKind kind, Complex from, Complex to) =>
        from.Real > 0 != to.Real > 0 && Math.Abs(from.Real - to.Real) is > OnLine and var step
            && (kind == CrossoverKind.UnitGain || step < Math.PI);

    private static bool IsWithin(CrossoverKind kind, Complex from, Complex to, double reach) =>
        kind == CrossoverKind.UnitGain
            || (Math.Min(from.Imaginary, to.Imaginary) < reach && Math.Max(from.Imaginary, to.Imaginary) > -reach);

    // At an end a real system is real, if it is finite there. One that spins without fading comes as near to that as may be.
    private bool IsRealEnd(int i)
    {
        if (i == 0 ? double.IsFinite(model.Bottom) : i < nodes.Count - 1 || model.EndsWithData)
        {
            return false;
        }

        var (end, next) = (nodes[i], nodes[i == 0 ? 1 : i - 1]);
        var isLevel = Math.Abs(end.Log.Imaginary - next.Log.Imaginary) < 0.01 * Math.Abs(end.Place - next.Place);
        return (Math.Abs(end.Log.Real) < 1e-3 && (isLevel || (i > 0 && double.IsFinite(model.Top))))
            || (i > 0 && isLevel && double.IsInfinity(model.Top) && SpinAt(end.Place) > MeshWinding.RippleReach);
    }

    // Radians per unit of ln ω.
    private double SpinAt(double place)
    {
        Probe.Sample(place);
        return Math.Abs(Probe.Point(1).Slope.Imaginary);
    }

    // Where a delay spins too fast for the mesh, the crossover nearest -1 is within a turn of where |L| is nearest 1.
    private void ResolveSpinningPeaks(double faintest)
    {
        var values = model.Sweep.Values(handle);
        var places = model.Mesh.Places;
        var peaks = new List<(double Size, double Low, double High)>();
        for (var i = Math.Max(model.Mesh.IndexFrom(Math.Log(MeshWinding.RippleReach / model.Corners.Delay)), 1); i + 1 < places.Length; i++)
        {
            var size = values[i].Size();
            if (size > faintest && size > (1 + OnLine) * values[i - 1].Size() && size >= values[i + 1].Size())
            {
                peaks.Add((size, places[i - 1], places[i + 1]));
            }
        }

        foreach (var (_, low, high) in peaks.OrderDescending().Take(MostSpinningPeaks))
        {
            var peak = Solve(CrossoverKind.UnitGain, low, high, 1, ofSlope: true).Place;
            var step = 0.5 / SpinAt(peak);
            for (var k = -StepsPerTurn; k <= StepsPerTurn && step * StepsPerTurn < 1 && high - low > 4 * step && !model.Mesh.IsFull; k++)
            {
                model.Mesh.Add(peak + k * step);
            }
        }
    }

    private void CollectNodes(CrossoverKind kind, double reach)
    {
        TakeLogs(reach);
        nodes.Clear();
        var places = model.Mesh.Places;
        for (int first = model.Mesh.IndexFrom(model.Bottom), i = first; i < places.Length; i++)
        {
            var log = Oriented(logs[i], kind);
            if (!Complex.IsFinite(log))
            {
                continue;
            }

            nodes.Add((places[i], log, false));
            if (nodes.Count < 2 || i == places.Length - 1 || Math.Abs(log.Real) > NearLine || !IsWithin(kind, log, log, reach))
            {
                continue;
            }

            var (before, after) = (log.Real - Oriented(logs[i - 1], kind).Real, log.Real - Oriented(logs[i + 1], kind).Real);
            if (before * after > 0 && Math.Abs(before + after) is > OnLine and < 2)
            {
                var (place, value) = Solve(kind, Math.Max(places[i - 1], nodes[^2].Place), places[i + 1], Math.Sign(before), ofSlope: true);
                nodes[^1] = (value.Real - log.Real) * before > 0 ? (place, value, true) : (places[i], log, true);
            }
        }
    }

    private void TakeLogs(double reach)
    {
        if (known != (model.Circuit.Coefficients.Point.Version, model.Mesh.Places.Length, reach))
        {
            model.ResolveAngle(handle, model.Top, model.Corners.Delay, Math.Exp(-reach));
            if (model.Corners.Delay > 0 && double.IsInfinity(model.Top))
            {
                ResolveSpinningPeaks(Math.Exp(-reach));
            }

            var values = model.Sweep.Values(handle);
            logs = logs.Length < values.Length ? new Complex[values.Length + values.Length / 2] : logs;
            for (var i = 0; i < values.Length; i++)
            {
                logs[i] = new(Math.Log(values[i].Size()), (-values[i]).Phase);
            }

            known = (model.Circuit.Coefficients.Point.Version, values.Length, reach);
        }
    }

    // Newton's method on the distance across the line, or on its slope, kept inside a bracket by bisection.
    private (double Place, Complex Log) Solve(CrossoverKind kind, double low, double high, int signAtLow, bool ofSlope)
    {
        var place = (low + high) / 2;
        for (var step = 0; ; step++)
        {
            Probe.Sample(place);
            var (log, slope) = (Oriented(Probe.Point(1).Value, kind), Oriented(Probe.Point(1).Slope, kind).Real);
            var (value, rate) = ofSlope ? (slope, Oriented(Probe.Point(1).Curvature, kind).Real) : (log.Real, slope);
            (low, high) = value > 0 == signAtLow > 0 ? (place, high) : (low, place);
            var next = place - value / rate;
            if (Math.Abs(value) < 1e-13 || Math.Min(Math.Abs(next - place), high - low) < 4e-15 || step == MostNewtonSteps)
            {
                return (place, log);
            }

            place = next > low && next < high ? next : (low + high) / 2;
        }
    }
}
