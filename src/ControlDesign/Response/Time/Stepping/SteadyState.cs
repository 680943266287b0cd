using ControlDesign.Numerics;
using ControlDesign.StateSpace;

namespace ControlDesign.Time;

/// <summary>
/// The signals of a loaded system under the input exp(st), for real s (or δ); at s = 0, where a step response comes to rest.
/// </summary>
internal sealed class SteadyState(SparseSystem system)
{
    /// <summary>The equations are singular if a pivot ≤ Singular · the terms that cancelled in it.</summary>
    private const double Singular = 1e-11;

    private readonly Dual[] matrix = new Dual[system.Inner * system.Inner];
    private readonly double[] scales = new double[system.Inner];

    /// <summary>Each state, each channel and the input.</summary>
    public Dual[] Signals { get; } = new Dual[system.Inner + 1];

    /// <summary>False where the system has a pole at s, hidden or not.</summary>
    public bool Solve(double s = 0)
    {
        var n = system.Inner;
        Array.Clear(matrix);
        Array.Clear(Signals);
        for (var i = 0; i < n; i++)
        {
            var weight = i < system.States ? 1 : Math.Exp(-s * system.Delays[i - system.States]);
            matrix[i * (n + 1)] = i < system.States ? s : 1;
            scales[i] = Math.Max(matrix[i * (n + 1)].Value, double.Epsilon);
            for (var entry = system.RowStart[i]; entry < system.RowStart[i + 1]; entry++)
            {
                var (column, gain) = (system.Columns[entry], weight * system.Gains[entry]);
                (column < n ? ref matrix[i * n + column] : ref Signals[i]) += column < n ? -gain : gain;
                scales[i] = column < n ? Math.Max(scales[i], gain.Size) : scales[i];
            }
        }

        Signals[n] = 1;
        return DualMatrix.Solve(matrix, Signals.AsSpan(0, n), scales) > Singular;
    }

    public Dual Output(int output) => system.Row(system.Inner + output, Signals);

    /// <summary>
    /// Whether a system's one output has no DC gain, whatever the parameters: null if that cannot be told. It is judged at one point that
    /// is in no way special, against the gain at real s over the decades that the system spans.
    /// </summary>
    public static bool? EndsAtZero(SparseSystem system, ReadOnlySpan<double> parameters)
    {
        const double negligible = 1e-10;
        var generic = parameters.ToArray();
        for (var i = 0; i < generic.Length; i++)
        {
            generic[i] = (generic[i] == 0 ? 1 : generic[i]) * (1 + 0.1 * Math.Sin(1 + i));
        }

        var steady = new SteadyState(system);
        if (!system.Load(generic, 0) || !steady.Solve())
        {
            return null;
        }

        var (final, form) = (steady.Output(0).Size, new BlockForm(system));
        form.Load();
        var (s, largest) = (system.IsDiscrete ? 1 : Math.Max(form.FastestRate, 1 / (system.Delays.Sum() + 1e9)), final);
        for (var decades = 0; decades < 4 && final > 0; decades++, s /= 100)
        {
            largest = steady.Solve(1.2347 * s) ? Math.Max(largest, steady.Output(0).Size) : largest;
        }

        return final <= negligible * largest;
    }
}
