using Sqp;
using static System.FormattableString;

namespace ControlDesign;

/// <summary>How a controller in s becomes one in z.</summary>
public enum Discretisation
{
    /// <summary>s = (2/Ts)·(z - 1)/(z + 1).</summary>
    Tustin,

    /// <summary>s = (z - 1)/(Ts·z).</summary>
    Backward,

    /// <summary>s = (z - 1)/Ts.</summary>
    Forward,

    /// <summary>The same step response at the samples.</summary>
    Zoh,

    /// <summary>Each zero and pole r goes to exp(r·Ts), and the gain is the same at low frequency.</summary>
    Matched,
}

/// <summary>How a continuous controller will run: sampled, discretised, late by the time that it takes to compute, and held.</summary>
/// <param name="sampleTime">The time between samples, in seconds.</param>
public sealed class Implementation(double sampleTime)
{
    /// <summary>In the order of <see cref="Discretisation"/>.</summary>
    internal static readonly string[] Methods = ["tustin", "backward", "forward", "zoh", "matched"];

    /// <summary>The time between samples, in seconds.</summary>
    public double SampleTime { get; } = sampleTime;

    /// <summary>The seconds from sampling to output, which may be any fraction of a sample, or several.</summary>
    public double Delay { get; init; }

    /// <summary>The discretisation.</summary>
    public Discretisation Method { get; init; }

    /// <summary>For Tustin's method, a frequency such as a notch's at which the match is exact.</summary>
    public Frequency? Prewarp { get; init; }

    internal string MethodName => Methods[(int)Method];

    /// <summary>The h in s = (z - 1)/(h·(a·z + 1 - a)), which is the sample time unless it is prewarped.</summary>
    internal double Step =>
        Prewarp?.RadiansPerSecond is > 0 and var matched ? 2 * Math.Tan(matched * SampleTime / 2) / matched : SampleTime;

    /// <summary>The method, the sample time and any delay, as a phrase.</summary>
    public override string ToString() =>
        Method switch
        {
            Discretisation.Tustin => "Tustin's method",
            Discretisation.Backward => "backward differences",
            Discretisation.Forward => "forward differences",
            Discretisation.Zoh => "a zero-order hold",
            _ => "matching zeros and poles",
        }
        + Invariant($" at {SampleTime:G15} s")
        + (Prewarp?.RadiansPerSecond is > 0 and var matched ? Invariant($", exact at {matched:G6} rad/s") : "")
        + (Delay > 0 ? Invariant($", with {Delay:G15} s from sampling to output") : "");

    /// <exception cref="InputException">A setting is out of range; the subject is its key.</exception>
    internal Implementation Validated() =>
        !(SampleTime > 0 && double.IsFinite(SampleTime))
            ? throw new InputException(Invariant($"the sample time must be positive and finite, not {SampleTime}")).About("sample_time")
        : !(Delay >= 0 && Delay <= Tf.MostStates * SampleTime)
            ? throw new InputException(Invariant($"the computing delay must be from 0 to {Tf.MostStates} samples, not {Delay} s"))
                .About("delay")
        : !Enum.IsDefined(Method) ? throw new InputException(Invariant($"there is no method of discretisation {Method}"))
        : Prewarp is not null && Method != Discretisation.Tustin
            ? throw new InputException("only Tustin's method is prewarped").About("prewarp")
        : Prewarp?.RadiansPerSecond * SampleTime >= Math.PI
            ? throw new InputException(
                Invariant($"the prewarp frequency must be below the Nyquist frequency of {Math.PI / SampleTime:G6} rad/s")).About("prewarp")
        : this;
}
