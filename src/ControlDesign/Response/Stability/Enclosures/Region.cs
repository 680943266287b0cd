using ControlDesign.Circuits;

namespace ControlDesign.Stability;

/// <summary>
/// A part of the closed right half of the s-plane, with the arithmetic that encloses functions over it. A discrete system is a function
/// of s too, by z = exp(sT).
/// </summary>
internal abstract class Region<T>
{
    public abstract T S { get; }

    /// <summary>The variable that is 0 at zero frequency: s, or δ = z - 1.</summary>
    public abstract T Variable { get; }

    public abstract T Unknown { get; }

    public abstract T Constant(Ball value);

    /// <summary>exp(-s·seconds).</summary>
    public abstract T Delay(double seconds);

    public abstract T Add(in T a, in T b);

    public abstract T Multiply(in T a, in T b);

    public abstract T Inverse(in T a);

    public abstract T Exp(in T a);

    public abstract T Log(in T a);

    /// <summary>The principal power.</summary>
    public abstract T Root(in T a, double exponent);

    public abstract T Table(LogTable table);

    /// <summary>The function is t^Order times a point of the disk, where t is the region's own variable, if it has one.</summary>
    public abstract (double Order, Ball Disk) Bound(in T a);

    public virtual T Scale(in T a, Ball factor) => Multiply(a, Constant(factor));

    public virtual T Shift(in T a, Ball offset) => Add(a, Constant(offset));

    public T Negate(in T a) => Scale(a, new(-1, 0));

    /// <summary>A whole power. The inverse comes first, so that a large denominator underflows where it would overflow.</summary>
    public T Power(in T a, int exponent) => exponent switch
    {
        < 0 => Power(Inverse(a), -exponent),
        0 => Constant(new(1, 0)),
        1 => a,
        _ when exponent % 2 == 1 => Multiply(Power(a, exponent - 1), a),
        _ => Power(Multiply(a, a), exponent / 2),
    };
}
