using ControlDesign.Numerics;
using ControlDesign.StateSpace;

namespace ControlDesign.Time;

/// <summary>Takes a loaded system through its response to a unit step, one piece at a time.</summary>
internal abstract class Stepper(SparseSystem system, int width)
{
    public SparseSystem System { get; } = system;

    /// <summary>The count of coefficients in a piece.</summary>
    public int Width { get; } = width;

    /// <summary>The latest piece of each state, each channel and the input.</summary>
    public Dual[] Signals { get; } = new Dual[(system.Inner + 1) * width];

    /// <summary>The latest piece of each output.</summary>
    public Dual[] Outputs { get; } = new Dual[system.Outputs * width];

    /// <summary>The end of the latest piece.</summary>
    public double Time { get; protected set; }

    /// <summary>The size that each state, each channel and the input has reached.</summary>
    public double[] Sizes { get; } = new double[system.Inner + 1];

    /// <summary>The most pieces in one response.</summary>
    public abstract int MostPieces { get; }

    /// <summary>Goes back to rest at time 0. A piece will end at the horizon.</summary>
    public virtual void Begin(double horizon)
    {
        Array.Clear(Signals);
        Array.Clear(Sizes);
        (Signals[System.Inner * Width], Sizes[System.Inner], Time) = (1, 1, 0);
    }

    /// <summary>Computes the next piece; false if that fails.</summary>
    public abstract bool Advance();

    /// <summary>The size of the rounding errors in a row of the system.</summary>
    public double Noise(int row)
    {
        var (terms, gains, columns, end) = (0.0, System.Gains, System.Columns, System.RowStart[row + 1]);
        for (var entry = System.RowStart[row]; entry < end; entry++)
        {
            terms += gains[entry].Size * double.MaxNative(Sizes[columns[entry]], Signals[columns[entry] * Width].Size);
        }

        return 64 * RealSchur.Epsilon * terms;
    }
}
