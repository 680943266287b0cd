using System.Numerics;
using Sqp;
using static System.FormattableString;

namespace ControlDesign;

/// <summary>
/// A measured single-input, single-output frequency response. Log magnitude and phase are linear in log frequency between rows.
/// </summary>
public sealed class MeasuredResponse
{
    internal const int MostRows = 1_000_000;

    /// <summary>Takes complex values at strictly rising frequencies, and unwraps their phase.</summary>
    /// <exception cref="InputException">
    /// There are under two rows or over a million, or a row is out of order, zero or not finite.
    /// </exception>
    public MeasuredResponse(IReadOnlyList<double> radiansPerSecond, IReadOnlyList<Complex> values)
        : this(radiansPerSecond, values, null)
    {
    }

    /// <param name="radiansPerSecond">The frequencies.</param>
    /// <param name="values">The response at each.</param>
    /// <param name="unwrappedPhase">
    /// The phase in radians, where the source gives it already unwrapped and so may step by more than π.
    /// </param>
    internal MeasuredResponse(IReadOnlyList<double> radiansPerSecond, IReadOnlyList<Complex> values, IReadOnlyList<double>? unwrappedPhase)
    {
        if (radiansPerSecond.Count != values.Count || values.Count is < 2 or > MostRows)
        {
            throw new InputException(Invariant($"a measured response needs one value per frequency, and from 2 to {MostRows} rows"));
        }

        RadiansPerSecond = [.. radiansPerSecond];
        Values = [.. values];
        LogFrequencies = [.. radiansPerSecond.Select(frequency => Math.Log(frequency))];
        LogValues = new Complex[values.Count];
        for (var i = 0; i < LogValues.Length; i++)
        {
            var log = Complex.Log(values[i]);
            if (!Complex.IsFinite(log) || !double.IsFinite(LogFrequencies[i]) || (i > 0 && LogFrequencies[i] <= LogFrequencies[i - 1]))
            {
                throw new InputException(
                    Invariant($"row {i + 1} needs a positive frequency above the one before, and a finite value that is not 0"));
            }

            var before = i == 0 ? log.Imaginary : LogValues[i - 1].Imaginary;
            LogValues[i] = new(log.Real, unwrappedPhase?[i] ?? before + Math.IEEERemainder(log.Imaginary - before, Math.Tau));
        }
    }

    /// <summary>The frequency of each row, rising.</summary>
    public IReadOnlyList<double> RadiansPerSecond { get; }

    /// <summary>The response at each row.</summary>
    public IReadOnlyList<Complex> Values { get; }

    /// <summary>What its reader left out or took on trust. Results repeat these sentences.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    internal double[] LogFrequencies { get; }

    /// <summary>Log magnitude, and unwrapped phase in radians.</summary>
    internal Complex[] LogValues { get; }
}
