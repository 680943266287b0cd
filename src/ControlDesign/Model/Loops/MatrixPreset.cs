using Sqp;
using static System.FormattableString;

namespace ControlDesign;

/// <summary>Which entries of a matrix PI or PID controller are tuned.</summary>
public enum ControllerStructure
{
    /// <summary>Each control answers the measurement of the same number alone.</summary>
    Diagonal,

    /// <summary>Each control answers every measurement.</summary>
    Full,
}

/// <summary>A standard controller that takes its size from the plant, and declares its own parameters.</summary>
public sealed class MatrixPreset
{
    private const int MostOrder = 20;

    private MatrixPreset(int order, ControllerPreset? terms, ControllerStructure structure) =>
        (Order, Terms, Structure) =
            Enum.IsDefined(structure) ? (order, terms, structure) : throw new InputException("that is not a structure");

    /// <summary>A static gain: k1_2 is from measurement 2 to control 1.</summary>
    public static MatrixPreset Gain { get; } = new(0, null, ControllerStructure.Full);

    internal int Order { get; }

    /// <summary>Null unless it is a PI or a PID.</summary>
    internal ControllerPreset? Terms { get; }

    internal ControllerStructure Structure { get; }

    /// <summary>c·(s - a)⁻¹·b + d, with parameters such as a1_2. Past order 4, a is tridiagonal, which loses no controller.</summary>
    /// <exception cref="InputException">The order is not from 1 to 20.</exception>
    public static MatrixPreset StateSpace(int order) => order is >= 1 and <= MostOrder
        ? new(order, null, ControllerStructure.Full)
        : throw new InputException(Invariant($"the order must be from 1 to {MostOrder}, not {order}"), "for order 0, use the gain preset");

    /// <summary>kp + ki/s in each entry: kp1 and ki1 on the diagonal, or kp1_2 and ki1_2 in a full one.</summary>
    public static MatrixPreset Pi(ControllerStructure structure) => new(0, ControllerPreset.Pi, structure);

    /// <summary>The same with kd·s/(tf·s + 1) added, and one tf for all.</summary>
    public static MatrixPreset Pid(ControllerStructure structure) => new(0, ControllerPreset.Pid, structure);
}
