using System.Numerics;

namespace ControlDesign.Numerics;

/// <summary>Ts + 1, or with a damping ζ, (Ts)² + 2ζTs + 1. Its roots are right of the axis where T or ζ is negative.</summary>
/// <param name="Power">1 above the line, and -1 below it.</param>
/// <param name="Time">T.</param>
/// <param name="Damping">ζ; NaN for a factor of first order.</param>
internal readonly record struct RootFactor(int Power, double Time, double Damping = double.NaN)
{
    public bool IsPair => !double.IsNaN(Damping);

    public int Degree => IsPair ? 2 : 1;

    /// <summary>The coefficient of s: at low frequency the factor leads by this time.</summary>
    public double Lead => IsPair ? 2 * Damping * Time : Time;

    public Complex At(double frequency) => new(IsPair ? 1 - Math.Pow(Time * frequency, 2) : 1, Lead * frequency);

    /// <summary>Two factors of first order if its roots are real; otherwise itself.</summary>
    public RootFactor[] Split() => Math.Abs(Damping) >= 1 && Damping * (1 + Math.Sqrt(1 - 1 / (Damping * Damping))) is var ratio
        ? [new(Power, Time * ratio), new(Power, Time / ratio)]
        : [this];
}

/// <summary>gain · factors · exp(-delay·s) / s^integrators.</summary>
internal sealed record FactoredModel(double Gain, int Integrators, RootFactor[] Factors, double Delay)
{
    public int Order => Math.Max(0, Integrators) + Factors.Sum(factor => factor.Power < 0 ? factor.Degree : 0);

    public int RelativeDegree => Integrators - Factors.Sum(factor => factor.Power * factor.Degree);

    public int UnstablePoles => Factors.Sum(factor => factor is { Power: < 0, Lead: < 0 } ? factor.Degree : 0);

    /// <summary>What a fit varies: the logs of the sizes of the gain and of each T and ζ, and last the delay.</summary>
    public double[] Coordinates =>
    [
        .. Factors.SelectMany(factor => factor.IsPair ? [factor.Time, factor.Damping] : new[] { factor.Time })
            .Prepend(Gain).Select(value => Math.Log(Math.Abs(value))),
        Delay,
    ];

    /// <summary>The model of this form and these signs at other <see cref="Coordinates"/>.</summary>
    public FactoredModel With(double[] coordinates)
    {
        var next = 0;
        double Next(double signed) => double.IsNaN(signed) ? signed : Math.CopySign(Math.Exp(coordinates[next++]), signed);

        return new(
            Next(Gain), Integrators, Array.ConvertAll(Factors, old => new RootFactor(old.Power, Next(old.Time), Next(old.Damping))),
            coordinates[^1]);
    }

    /// <summary>The same model with its real roots apart, and its slowest factors first.</summary>
    public FactoredModel Sorted() =>
        this with { Factors = [.. Factors.SelectMany(factor => factor.Split()).OrderByDescending(factor => Math.Abs(factor.Time))] };

    public Complex At(double frequency)
    {
        var value = Complex.FromPolarCoordinates(Gain / Math.Pow(frequency, Integrators), -Integrators * Math.PI / 2 - Delay * frequency);
        foreach (var factor in Factors)
        {
            value = factor.Power > 0 ? value * factor.At(frequency) : value / factor.At(frequency);
        }

        return value;
    }

    /// <summary>The derivative of the log of the response in each of the <see cref="Coordinates"/>.</summary>
    public void LogSlopes(double frequency, Span<Complex> slopes)
    {
        var next = 0;
        slopes[next++] = 1;
        foreach (var factor in Factors)
        {
            var value = factor.At(frequency);
            var inverse = factor.Power / value;
            slopes[next++] = new Complex(2 * (value.Real - 1), value.Imaginary) * inverse;
            if (factor.IsPair)
            {
                slopes[next++] = new Complex(0, value.Imaginary) * inverse;
            }
        }

        slopes[next] = new(0, -frequency);
    }
}
