using ControlDesign.Norms;
using ControlDesign.Numerics;
using Sqp;

namespace ControlDesign.Tuning;

/// <summary>One response of one loop in a <see cref="NormLandscape"/>, whose peak is taken over a band.</summary>
internal sealed class PeakTerm
{
    private readonly RealMatrix slopes;

    public PeakTerm(DenseLoop loop, double bottom = 0, double top = double.PositiveInfinity)
    {
        (Loop, Schur) = (loop, new(loop.States, loop.Inputs, loop.Outputs));
        (Search, slopes) = (new(Schur, bottom, top), new(loop.States + loop.Outputs, loop.States + loop.Inputs));
    }

    public DenseLoop Loop { get; }

    public SchurLoop Schur { get; }

    public PeakSearch Search { get; }

    /// <summary>The square of the size of the state matrix at the last point.</summary>
    public double Square { get; private set; }

    /// <summary>Finds the poles at some values; false where the loop is undefined.</summary>
    public bool MoveTo(ReadOnlySpan<double> values)
    {
        if (Loop.At(values, Schur.System) is not { } system || !Schur.Load(system))
        {
            return false;
        }

        Square = 0;
        for (var i = 0; i < Loop.States; i++)
        {
            Square += Dense.Dot(system.Row(i)[..Loop.States], system.Row(i));
        }

        return true;
    }

    /// <summary>Adds multiples of the gradients of the log of the peak, of the energy at a shift, and of half the square.</summary>
    public void AddGradient(double ofPeak, double ofEnergy, double shift, double ofSquare, Span<double> gradient)
    {
        slopes.Reset();
        if (ofPeak != 0)
        {
            if (Schur.LastGain != Search.Frequency)
            {
                Schur.Gain(Search.Frequency);
            }

            Schur.AddGainSlopes(ofPeak, slopes);
        }

        if (ofEnergy != 0)
        {
            Schur.AddEnergySlopes(shift, ofEnergy, slopes);
            for (var i = 0; i < Loop.States; i++)
            {
                Dense.AddScaled(slopes.Row(i)[..Loop.States], ofSquare, Schur.System.Row(i)[..Loop.States]);
            }
        }

        Loop.AddGradient(slopes, gradient);
    }
}
