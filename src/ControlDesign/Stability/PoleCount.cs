using System.Numerics;

namespace ControlDesign.Stability;

/// <summary>The poles of an open-loop system that the Nyquist criterion must know about.</summary>
internal sealed class PoleCount
{
    /// <summary>How many lie in the open right half-plane, or outside the unit circle.</summary>
    public int Unstable { get; set; }

    /// <summary>How many lie at zero frequency; a fraction, for a system such as 1/√s.</summary>
    public double Integrators { get; set; }

    /// <summary>How many lie at z = -1.</summary>
    public int AtNyquist { get; private set; }

    /// <summary>ln ω of each other pair on the boundary.</summary>
    public List<double> Undamped { get; } = [];

    public bool IsOnTheAxis => Integrators > 0 || AtNyquist > 0 || Undamped.Count > 0;

    /// <summary>Counts a pole from <see cref="PolePlane.ToContinuous"/>, so many times.</summary>
    public void Add(Complex pole, int times, double? sampleTime)
    {
        if (pole.Real != 0)
        {
            Unstable += pole.Real > 0 ? times : 0;
        }
        else if (pole == 0)
        {
            Integrators += times;
        }
        else if (Math.Abs(pole.Imaginary * sampleTime ?? 0) > Math.PI * (1 - PolePlane.OnAxis))
        {
            AtNyquist += times;
        }
        else if (pole.Imaginary > 0)
        {
            Undamped.AddRange(Enumerable.Repeat(Math.Log(pole.Imaginary), times));
        }
    }

    public void Add(PoleCount other)
    {
        (Unstable, Integrators, AtNyquist) = (Unstable + other.Unstable, Integrators + other.Integrators, AtNyquist + other.AtNyquist);
        Undamped.AddRange(other.Undamped);
        Undamped.Sort();
    }

    public void Clear()
    {
        (Unstable, Integrators, AtNyquist) = (0, 0, 0);
        Undamped.Clear();
    }
}
