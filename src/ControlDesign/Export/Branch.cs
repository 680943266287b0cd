using System.Numerics;

namespace ControlDesign.Export;

/// <summary>A multiple of a signal, some samples ago.</summary>
internal sealed record Tap(string Input, int Delay, double Weight);

/// <summary>The terms of a discrete block that differ only in gain and delay, as one filter of their sum: C·(r - y) has one C.</summary>
internal sealed record Branch(Tap[] Taps, ZeroPoleGain System)
{
    /// <param name="block">A discrete block.</param>
    /// <param name="delaysAllItCan">Whether every sample of lag goes to the taps, rather than only the poles at z = 0.</param>
    public static Branch[] Of(Block block, bool delaysAllItCan = false)
    {
        SharedPoles.RefuseHiddenModes(block);
        var branches = new List<Branch>();
        foreach (var (input, whole) in block.Terms)
        {
            var lag = whole.Poles.Length - whole.Zeros.Length;
            var removed = Math.Min(lag, whole.Poles.Count(pole => pole == -1));
            var delay = delaysAllItCan ? lag : removed;
            var system = new ZeroPoleGain(
                whole.Gain, [.. whole.Zeros, .. AtOrigin(delay - removed)], ZeroPoleGain.Without(whole.Poles, AtOrigin(removed)));

            // Plain gains have no filter to share, and would only be rounded twice.
            var twin = branches.FindIndex(other => AreSame(other.System.Zeros, system.Zeros) && AreSame(other.System.Poles, system.Poles)
                && (system.Poles.Length > 0 || Math.Abs(system.Gain) == Math.Abs(other.System.Gain)));
            if (twin < 0)
            {
                branches.Add(new([new(input, delay, 1)], system));
            }
            else
            {
                var (taps, first) = branches[twin];
                branches[twin] = new([.. taps, new(input, delay, system.Gain / first.Gain)], first);
            }
        }

        return [.. branches];
    }

    private static IEnumerable<Complex> AtOrigin(int count) => Enumerable.Repeat<Complex>(-1, count);

    private static bool AreSame(Complex[] a, Complex[] b) => a.Length == b.Length && ZeroPoleGain.Without(a, b).Length == 0;
}
