using System.Numerics;
using ControlDesign.Numerics;

namespace ControlDesign.Norms;

/// <summary>
/// The peak gain of a stable system over a band. It climbs the peaks that it last saw, and then asks the Hamiltonian where the gain
/// is higher still (Bruinsma and Steinbuch, 1990). It is a search: nothing bounds its rounding.
/// </summary>
internal sealed class PeakSearch(SchurLoop loop, double bottom = 0, double top = double.PositiveInfinity)
{
    private const int MostRounds = 12, MostSteps = 30, MostRemembered = 12;

    // In logs of the gain: how exactly a peak is climbed, how far above it another must be, and how far below it one is still followed.
    private const double Climbed = 1e-11, Higher = 2e-9, Followed = 0.03;

    // Just above the gain at infinity the Hamiltonian is all but infinite.
    private const double AboveTheLimit = 1e-6;

    private readonly List<Summit> remembered = [];
    private readonly Hamiltonian hamiltonian = new(loop.States, loop.Inputs, loop.Outputs);
    private readonly double firstPlace = Math.Log(bottom), lastPlace = Math.Log(top);
    private double limit;
    private int turn;

    /// <summary>The log of the highest gain found.</summary>
    public double Log { get; private set; }

    public double Frequency { get; private set; }

    /// <summary>The highest of the known peaks, found no more exactly than shows it to be above a ceiling.</summary>
    public double Follow(double ceiling = double.PositiveInfinity)
    {
        (Log, Frequency) = (double.NegativeInfinity, 0);
        for (var i = 0; i < remembered.Count && Log <= ceiling; i++)
        {
            remembered[i] = Climb(remembered[i], ceiling);
        }

        if (Log <= ceiling)
        {
            SampleEnd(bottom);
            limit = SampleEnd(top) is var log && double.IsInfinity(top) ? log : double.NegativeInfinity;
        }

        for (var k = 0; k < loop.States && Log <= ceiling && double.IsNegativeInfinity(Log); k++)
        {
            Sample(1.1 * Complex.Abs(loop.Pole(k)));
        }

        Tidy();
        return Log;
    }

    /// <summary>After <see cref="Follow"/>, also climbs from each pole's frequency.</summary>
    public void SearchPoles()
    {
        for (var k = 0; k < loop.States; k++)
        {
            if (loop.Pole(k) is var pole && pole.Imaginary > 1e-3 * pole.Real)
            {
                ClimbFrom(pole.Imaginary > -pole.Real ? pole.Imaginary : Complex.Abs(pole));
            }
        }
    }

    public void ClimbFrom(double frequency)
    {
        if (frequency > 0)
        {
            remembered.Add(Climb(new(Math.Log(frequency)), double.PositiveInfinity));
        }

        Tidy();
    }

    /// <summary>After <see cref="Follow"/>, the highest peak of all.</summary>
    public double Complete(double ceiling = double.PositiveInfinity)
    {
        // Rounding in a stiff Hamiltonian can hide a band, so the poles' frequencies are looked at too, one in each call.
        if (Complex.Abs(loop.Pole(turn = (turn + 1) % loop.States)) is var natural && Sample(natural).Log > Log - Followed)
        {
            ClimbFrom(natural);
        }

        for (var (round, before) = (0, double.NegativeInfinity); round < MostRounds && Log > before + Higher && Log <= ceiling; round++)
        {
            var crossings = hamiltonian.Crossings(loop.System, Math.Max((before = Log) + Higher, limit + AboveTheLimit), bottom, top);
            for (var i = 0; i <= crossings.Count && crossings.Count > 0; i++)
            {
                var between =
                    i == 0 ? crossings[0] / 2 : i == crossings.Count ? 2 * crossings[^1] : Math.Sqrt(crossings[i - 1] * crossings[i]);
                if (Sample(between).Log > before)
                {
                    remembered.Add(Climb(new(Math.Log(between)), ceiling));
                }
            }

            Tidy();
        }

        return Log;
    }

    private void Tidy()
    {
        remembered.Sort(static (one, other) => other.Log.CompareTo(one.Log));
        for (var i = remembered.Count - 1; i >= 0; i--)
        {
            var isNeedless = i >= MostRemembered || remembered[i].Log < Log - 0.7 || double.IsNaN(remembered[i].Place);
            for (var j = 0; j < i && !isNeedless; j++)
            {
                isNeedless = Math.Abs(remembered[i].Place - remembered[j].Place) < 0.05 * WidthAt(Math.Exp(remembered[j].Place));
            }

            if (isNeedless)
            {
                remembered.RemoveAt(i);
            }
        }
    }

    // The slope is in ln ω.
    private (double Log, double Slope) Sample(double frequency)
    {
        var (log, slope) = loop.Gain(frequency = Math.Clamp(frequency, bottom, top));
        return (Noted(log, frequency), slope * frequency);
    }

    private double SampleEnd(double frequency) => Noted(loop.GainAbove(Log - Followed, frequency), frequency);

    private double Noted(double log, double frequency)
    {
        (Log, Frequency) = log > Log || double.IsNaN(log) ? (log, frequency) : (Log, Frequency);
        return log;
    }

    // The distance in ln ω over which the gain is smooth.
    private double WidthAt(double frequency)
    {
        var least = frequency * frequency;
        for (var k = 0; k < loop.States; k++)
        {
            var (real, imaginary) = (loop.Pole(k).Real, loop.Pole(k).Imaginary - frequency);
            least = Math.Min(least, real * real + imaginary * imaginary);
        }

        return Math.Sqrt(least) / frequency;
    }

    // The secant method on the slope, kept inside a bracket. A climb off an end of the band ends with no place.
    private Summit Climb(Summit from, double ceiling)
    {
        var (place, bend, (log, slope)) = (Math.Clamp(from.Place, firstPlace, lastPlace), from.Bend, Sample(Math.Exp(from.Place)));
        var (low, high) = (double.NegativeInfinity, double.PositiveInfinity);
        for (var step = 0; step < MostSteps && Log <= ceiling; step++)
        {
            var width = WidthAt(Math.Exp(place));
            var move = bend > 0 ? Math.Clamp(slope / bend, -width, width) : Math.CopySign((step == 0 ? 0.3 : 1) * width, slope);
            var promise = slope * move;
            if (!(promise > Climbed) || (step > 0 && log + 4 * promise < Log - Followed)
                || (bend > 0 && log + 20 * promise < Log - Followed))
            {
                break;
            }

            (low, high) = slope > 0 ? (place, high) : (low, place);
            var next = place + move > low && place + move < high ? place + move : (low + high) / 2;
            if (place == (slope > 0 ? lastPlace : firstPlace))
            {
                return new(double.NaN);
            }

            var there = Sample(Math.Exp(next = Math.Clamp(next, firstPlace, lastPlace)));
            bend = (slope - there.Slope) / (next - place);
            if (there.Log < log)
            {
                (low, high) = next > place ? (low, next) : (next, high);
                continue;
            }

            if (Math.Abs(there.Slope) < 1e-3 && there.Slope * slope > 0 && IsPastThePoles(next, slope))
            {
                return new(double.NaN);
            }

            (place, (log, slope)) = (next, there);
        }

        return new(place, bend, log);
    }

    private bool IsPastThePoles(double place, double direction)
    {
        var (isPast, frequency) = (true, Math.Exp(place));
        for (var k = 0; k < loop.States && isPast; k++)
        {
            isPast = direction > 0 ? frequency > 30 * ComplexDense.Size(loop.Pole(k)) : 30 * frequency < ComplexDense.Size(loop.Pole(k));
        }

        return isPast;
    }

    /// <summary>A local peak: its place in ln ω, how sharply it bends there if that is known, and its height.</summary>
    private readonly record struct Summit(double Place, double Bend = 0, double Log = double.NegativeInfinity);
}
