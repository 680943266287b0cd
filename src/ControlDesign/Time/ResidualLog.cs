using System.Numerics;
using ControlDesign.Numerics;
using ControlDesign.StateSpace;
using Sqp;

namespace ControlDesign.Time;

/// <summary>
/// Bounds the error of a rational loop's computed response without trusting the method that computed it. The pieces are put into the
/// closed loop's equations; the error is then the loop's response to what is left over, and its modes bound that.
/// </summary>
internal sealed class ResidualLog
{
    /// <summary>Beyond this order, the modes of the closed loop cost too much.</summary>
    public const int MostStates = 300;

    /// <summary>The modes are themselves computed, so their gains get this factor to spare.</summary>
    private const double Safety = 2;

    private readonly Stepper stepper;
    private readonly Realisation closed;
    private readonly int n, width;

    /// <summary>Per state: the sum of its jumps, and the largest value and the integral of its residual. Then the outputs' largest.</summary>
    private readonly double[] jumps, largest, integral;
    private readonly double[] state, pieces, residual, slope;
    private double time;

    public ResidualLog(Stepper stepper)
    {
        (this.stepper, closed, n, width) = (stepper, Realisation.Of(stepper.System), stepper.System.States, stepper.Width);
        (jumps, largest, integral) = (new double[n], new double[n + closed.Outputs], new double[n]);
        (state, pieces, residual, slope) = (new double[n], new double[(n + 1) * width], new double[width], new double[width]);
        pieces[n * width] = 1;
    }

    /// <summary>Takes in the stepper's latest piece.</summary>
    public void Record()
    {
        var length = width == 1 ? 1 : stepper.Time - time;
        time = stepper.Time;
        for (var k = 0; k < n * width; k++)
        {
            pieces[k] = stepper.Signals[k].Value;
        }

        for (var i = 0; i < largest.Length; i++)
        {
            var rounding = ApplyRow(i);
            var leftOver = i >= n ? OutputResidual(i - n) : width == 1 ? SampleResidual(i) : StateResidual(i, length);
            largest[i] = Math.Max(largest[i], leftOver + rounding);
            if (i < n)
            {
                integral[i] += length * (leftOver + rounding);
            }
        }
    }

    /// <summary>For each output, a bound on its error up to a time, the stretch after the last piece included.</summary>
    public double[] ErrorBounds(Trace[] traces, double reach, double? sampleTime)
    {
        var bounds = largest[n..];
        var hasTail = time < reach;
        var rest = new SteadyState(stepper.System);
        if (hasTail && !rest.Solve())
        {
            return [.. bounds.Select(_ => double.PositiveInfinity)];
        }

        // After the last piece the computed state is the steady one: one more jump, and one more residual.
        for (var i = 0; hasTail && i < n; i++)
        {
            jumps[i] += Math.Abs(state[i] - rest.Signals[i].Value);
            pieces.AsSpan(i * width, width).Clear();
            pieces[i * width] = rest.Signals[i].Value;
        }

        for (var i = 0; hasTail && i < largest.Length; i++)
        {
            var leftOver = ApplyRow(i) + Math.Abs(residual[0] - (i < n ? 0 : traces[i - n].Rest.Value));
            (i < n ? ref state[i] : ref bounds[i - n]) = i < n ? leftOver : Math.Max(bounds[i - n], leftOver);
        }

        foreach (var block in Modes().Blocks)
        {
            AddBlock(block, reach / (sampleTime ?? 1), hasTail ? state : new double[n], bounds);
        }

        return bounds;
    }

    private ModalForm Modes()
    {
        var (a, identity) = (closed.Part(0, n, 0, n), new double[n, n]);
        for (var i = 0; i < n; i++)
        {
            identity[i, i] = 1;
        }

        return ModalForm.Of(a, identity, closed.Part(n, closed.Outputs, 0, n), new double[closed.Outputs, n]);
    }

    /// <summary>With α the block's decay rate and N its upper part, |exp(Tt)| ≤ (I - |N|/α)⁻¹ for all t, and its integral ≤ that over α.</summary>
    private void AddBlock(ModalBlock block, double span, double[] restResidual, double[] bounds)
    {
        var (k, decay) = (block.Size, block.Decay(stepper.System.IsDiscrete));

        // Over a finite span, a mode that does not decay is a decaying one times a bounded growth.
        var (rate, growth) = decay * span >= 1 ? (decay, 1) : (1 / span, Math.Exp(2 - 2 * decay * span));
        var excited = new double[k];
        for (var row = k - 1; row >= 0; row--)
        {
            for (var i = 0; i < n; i++)
            {
                excited[row] += Complex.Abs(block.B[row * n + i]) * (jumps[i] + Math.Min(integral[i], largest[i] / rate) + restResidual[i] / rate);
            }

            for (var column = row + 1; column < k; column++)
            {
                excited[row] += Complex.Abs(block.T[row * k + column]) / rate * excited[column];
            }

            for (var output = 0; output < bounds.Length; output++)
            {
                bounds[output] += Safety * growth * Complex.Abs(block.C[output * k + row]) * excited[row];
            }
        }
    }

    /// <summary>Puts a row of [A B; C D] times the pieces into <see cref="residual"/>, and returns the rounding errors of entries and sum.</summary>
    private double ApplyRow(int i)
    {
        Array.Clear(residual);
        var row = closed.Row(i);
        var (terms, count) = (0.0, 4);
        for (var j = 0; j <= n; j++)
        {
            if (row[j] != 0)
            {
                Dense.AddScaled(residual, row[j], pieces.AsSpan(j * width, width));
                (terms, count) = (terms + Math.Abs(row[j]) * Total(pieces.AsSpan(j * width, width)), count + 1);
            }
        }

        return count * RealSchur.Epsilon * terms;
    }

    private static double Total(ReadOnlySpan<double> coefficients)
    {
        var sum = 0.0;
        foreach (var coefficient in coefficients)
        {
            sum += Math.Abs(coefficient);
        }

        return sum;
    }

    private double OutputResidual(int output)
    {
        for (var k = 0; k < width; k++)
        {
            residual[k] -= stepper.Outputs[output * width + k].Value;
        }

        return Total(residual);
    }

    /// <summary>What the sample differs by from what the one before called for.</summary>
    private double SampleResidual(int i)
    {
        var miss = Math.Abs(pieces[i] - state[i]) + RealSchur.Epsilon * Math.Abs(pieces[i]);
        state[i] = pieces[i] + residual[0];
        return miss;
    }

    private double StateResidual(int i, double length)
    {
        var piece = pieces.AsSpan(i * width, width);
        Legendre.Differentiate(piece, slope);
        Dense.AddScaled(residual, -2 / length, slope);
        jumps[i] += Math.Abs(Legendre.Jet(piece, -1).Value - state[i]) + width * RealSchur.Epsilon * Total(piece);
        state[i] = Legendre.Jet(piece, 1).Value;
        return Total(residual) + width * RealSchur.Epsilon * 2 / length * Total(slope);
    }
}
