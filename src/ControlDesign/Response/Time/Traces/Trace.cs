using System.Runtime.CompilerServices;
using ControlDesign.Numerics;
using Sqp;

namespace ControlDesign.Time;

/// <summary>
/// A signal from time 0, in pieces: polynomials in a continuous loop and samples in a discrete one. From <see cref="End"/> on it is
/// <see cref="Rest"/>. Where it jumps, it has the later value.
/// </summary>
internal sealed class Trace(double? sampleTime)
{
    /// <summary>A time is on a sample if it is within OnSample · the sample time of it.</summary>
    public const double OnSample = 1e-9;

    /// <summary>A step between pieces is a jump if it is above Jump · the peak.</summary>
    public const double Jump = 1e-8;

    /// <summary>A wiggle means nothing if it is below Noise · the peak.</summary>
    public const double Noise = 1e-12;

    private double[] starts = new double[32];

    /// <summary>Pieces are kept in chunks of 2^chunkBits, so that growing copies nothing.</summary>
    private readonly int chunkBits = sampleTime is null ? 4 : 8;
    private Dual[][] chunks = [];

    public double? SampleTime { get; } = sampleTime;

    /// <summary>The count of coefficients in a piece.</summary>
    public int Width { get; } = sampleTime is null ? Legendre.Count : 1;

    public int Count { get; private set; }

    public double End => Start(Count);

    /// <summary>The DC gain; NaN where there is none, or it was not asked for.</summary>
    public Dual Final { get; set; }

    /// <summary>The value from <see cref="End"/> on; NaN where that is unknown.</summary>
    public Dual Rest { get; set; }

    /// <summary>How far the signal may be from <see cref="Rest"/> after the end: 0 if it has settled, else an estimate.</summary>
    public double Doubt { get; set; }

    /// <summary>Whether the pieces ran out before the horizon, and before the signal had come to rest.</summary>
    public bool IsCutOff { get; set; }

    /// <summary>A bound on the size of the pieces.</summary>
    public double Peak { get; private set; }

    public ReadOnlySpan<Dual> this[int piece] => Slot(piece);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Start(int piece) => SampleTime is { } step ? piece * step : starts[piece];

    /// <summary>The end of the last piece that a horizon covers; in a discrete loop, the sample at the horizon counts.</summary>
    public double EndOf(double horizon) => SampleTime is { } step ? (Math.Floor(horizon / step + OnSample) + 1) * step : horizon;

    public void Clear() => (Count, Peak, Doubt, Final, Rest, IsCutOff) = (0, 0, 0, double.NaN, double.NaN, true);

    public void Append(ReadOnlySpan<Dual> piece, double end)
    {
        Dense.Reserve(ref chunks, (Count >> chunkBits) + 1);
        chunks[Count >> chunkBits] ??= GC.AllocateUninitializedArray<Dual>(Width << chunkBits);
        var slot = Slot(Count);
        var size = 0.0;
        for (var k = 0; k < slot.Length; k++)
        {
            size += (slot[k] = piece[k]).Size;
        }

        Peak = Math.Max(Peak, size);
        Count++;
        if (SampleTime is null)
        {
            Dense.Reserve(ref starts, Count + 1);
            starts[Count] = end;
        }
    }

    /// <summary>The piece that holds a time; <see cref="Count"/> from the end on.</summary>
    public int Find(double time)
    {
        if (SampleTime is { } step)
        {
            return (int)Math.Clamp(time / step + OnSample, 0, Count);
        }

        var index = starts.AsSpan(0, Count + 1).BinarySearch(time);
        return Math.Max(index < 0 ? ~index - 1 : index, 0);
    }

    /// <summary>A time's place in a piece, from -1 to 1.</summary>
    public double Local(int piece, double time) => 2 * (time - Start(piece)) / (Start(piece + 1) - Start(piece)) - 1;

    public double Time(int piece, double local) => Start(piece) + (1 + local) / 2 * (Start(piece + 1) - Start(piece));

    public Dual At(double time) => At(Find(time), time);

    public Dual At(int piece, double time) => piece == Count ? Rest : Legendre.At(this[piece], Local(piece, time));

    public (double Value, double Slope, double Curvature) Jet(double time)
    {
        var piece = Find(time);
        if (piece == Count)
        {
            return (Rest.Value, 0, 0);
        }

        var (value, slope, curvature) = Legendre.Jet(Values(piece, 0, stackalloc double[Width]), Local(piece, time));
        var rate = 2 / (Start(piece + 1) - Start(piece));
        return (value, slope * rate, curvature * rate * rate);
    }

    /// <summary>How far the pieces from a time on stray from the final value.</summary>
    public double Swing(double from)
    {
        var swing = 0.0;
        for (var piece = Find(from); piece < Count; piece++)
        {
            swing = Math.Max(swing, Legendre.Departure(this[piece], Final.Value));
        }

        return swing;
    }

    /// <summary>A piece's coefficients without their derivatives, less a level.</summary>
    public Span<double> Values(int piece, double level, Span<double> values)
    {
        var source = this[piece];
        for (var k = 0; k < source.Length; k++)
        {
            values[k] = source[k].Value;
        }

        values[0] -= level;
        return values;
    }

    /// <summary>Writes the local places at which a polynomial piece crosses a level, and returns them.</summary>
    public Span<double> Crossings(int piece, double level, Span<double> places) =>
        Math.Abs(this[piece][0].Value - level) > Legendre.Spread(this[piece]) ? []
            : places[..Legendre.Roots(Values(piece, level, stackalloc double[Width]), Noise * Peak, places)];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<Dual> Slot(int piece) => chunks[piece >> chunkBits].AsSpan((piece & ((1 << chunkBits) - 1)) * Width, Width);
}
