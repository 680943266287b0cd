using ControlDesign.Numerics;
using static ControlDesign.Time.Legendre;

namespace ControlDesign.Time;

/// <summary>
/// The equations of a step that is longer than some channel's delay, so that the channel depends on the step itself. With v = v₀ + G w
/// the sources' response to the channels, and S the shift by the delays, w = known + S v.
/// </summary>
internal sealed class ChannelLoop(BlockForm form)
{
    private readonly int size = form.System.Channels * Count;
    private readonly double[] shifts = new double[form.System.Channels * Count * Count];
    private readonly Dual[] right = new Dual[form.System.Channels * Count];
    private readonly double[] scales = new double[form.System.Channels * Count];
    private readonly Dual[] matrix = new Dual[form.System.Channels * Count * form.System.Channels * Count];
    private readonly Dual[] inverse = new Dual[form.System.Channels * Count * form.System.Channels * Count];

    /// <summary>Inverts I - SG, using <paramref name="signals"/> as workspace.</summary>
    public void Factor(StepEquations step, Span<Dual> signals)
    {
        var (system, input) = (form.System, signals[form.System.Inner * Count]);
        for (var j = 0; j < system.Channels; j++)
        {
            var lag = Math.Min(2 * system.Delays[j] / step.Length, 2);
            Transfer(-1, 1 - lag, lag - 1, 1, shifts.AsSpan(j * Count * Count, Count * Count));
        }

        for (var column = 0; column < size; column++)
        {
            signals[(system.States * Count)..].Clear();
            signals[system.States * Count + column] = 1;
            step.Solve([], signals);
            Array.Clear(right);
            AddShiftedSources(signals);
            for (var row = 0; row < size; row++)
            {
                matrix[row * size + column] = (row == column ? 1 : 0) - right[row];
            }
        }

        DualMatrix.SetIdentity(inverse, size);
        Array.Fill(scales, 1);
        DualMatrix.Solve(matrix, inverse, scales);
        signals[system.Inner * Count] = input;
    }

    /// <summary>
    /// Solves a step from the states and channels at its start, given in the signals what earlier steps add to each channel.
    /// </summary>
    public void Solve(StepEquations step, ReadOnlySpan<Dual> start, Span<Dual> signals)
    {
        var channels = signals.Slice(form.System.States * Count, size);
        channels.CopyTo(right);
        channels.Clear();

        // The unknown is the change from constant channels, so that rounding errors die out with the response.
        for (var j = 0; j < form.System.Channels; j++)
        {
            right[j * Count] -= channels[j * Count] = start[form.System.States + j];
        }

        step.Solve(start, signals);
        AddShiftedSources(signals);
        for (var row = 0; row < size; row++)
        {
            channels[row] += Dual.Dot(inverse.AsSpan(row * size, size), right);
        }

        step.Solve(start, signals);
    }

    private void AddShiftedSources(ReadOnlySpan<Dual> signals)
    {
        for (var j = 0; j < form.System.Channels; j++)
        {
            form.Combine(form.System.States + j, signals, form.Row);
            AddTransferred(shifts.AsSpan(j * Count * Count), form.Row, right.AsSpan(j * Count));
        }
    }
}
