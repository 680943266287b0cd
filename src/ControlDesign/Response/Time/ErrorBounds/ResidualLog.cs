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

    private readonly int[] entryCounts;
    private readonly Leftover[] leftovers;
    private readonly double[] outputErrors, state, pieces, rate, slope;
    private ModalForm? modes;
    private double time;

    public ResidualLog(Stepper stepper)
    {
        (this.stepper, closed, n, width) = (stepper, Realisation.Of(stepper.System), stepper.System.States, stepper.Width);
        (leftovers, outputErrors) = (new Leftover[n], new double[closed.Outputs]);
        (state, pieces, rate, slope) = (new double[n], new double[(n + 1) * width], new double[width], new double[width]);
        pieces[n * width] = 1;
        entryCounts = new int[n + closed.Outputs];
        for (var i = 0; i < entryCounts.Length; i++)
        {
            entryCounts[i] = n + 1 - closed.Row(i)[..(n + 1)].Count(0.0);
        }
    }

    /// <summary>Takes in the stepper's latest piece.</summary>
    public void Record()
    {
        (var length, time) = (stepper.Time - time, stepper.Time);
        for (var k = 0; k < n * width; k++)
        {
            pieces[k] = stepper.Signals[k].Value;
        }

        for (var i = 0; i < n; i++)
        {
            var rounding = ApplyRow(i);
            if (width == 1)
            {
                leftovers[i].Plain.Add(Math.Abs(pieces[i] - state[i]) + RealSchur.Epsilon * Math.Abs(pieces[i]) + rounding, 1);
                state[i] = pieces[i] + rate[0];
            }
            else
            {
                RecordState(i, length, rounding);
            }
        }

        for (var output = 0; output < outputErrors.Length; output++)
        {
            var rounding = ApplyRow(n + output);
            for (var k = 0; k < width; k++)
            {
                rate[k] -= stepper.Outputs[output * width + k].Value;
            }

            outputErrors[output] = Math.Max(outputErrors[output], Dense.SumNorm(rate) + rounding);
        }
    }

    /// <summary>For each output, a bound on its error up to a time, from all that has been recorded.</summary>
    public double[] ErrorBounds(double reach, double? sampleTime)
    {
        var errors = outputErrors.ToArray();
        foreach (var block in (modes ??= Modes()).Blocks)
        {
            AddBlock(block, reach / (sampleTime ?? 1), errors);
        }

        return errors;
    }

    private void RecordState(int i, double length, double rounding)
    {
        var piece = pieces.AsSpan(i * width, width);
        var (half, slip) = (length / 2, width * RealSchur.Epsilon * Dense.SumNorm(piece));
        var (first, last, integrated) = (0.0, 0.0, Math.Abs(half * rate[^1] / (2 * width - 1)));
        for (var k = 0; k < width; k++)
        {
            var before = k == 0 ? state[i] + half * rate[0] : half * rate[k - 1] / (2 * k - 1);
            integrated += Math.Abs(piece[k] - before + (k + 1 < width ? half * rate[k + 1] / (2 * k + 3) : 0));
            (first, last) = (first + (k % 2 == 0 ? piece[k] : -piece[k]), last + piece[k]);
        }

        ref var leftover = ref leftovers[i];
        leftover.Integrated.Add(integrated + slip + length * rounding, length);
        leftover.Drift += Math.Abs(last - state[i] - length * rate[0]) + slip + length * rounding;
        leftover.Jumps += Math.Abs(first - state[i]) + slip;
        Legendre.Differentiate(piece, slope);
        Dense.AddScaled(rate, -1 / half, slope);
        leftover.Plain.Add(Dense.SumNorm(rate) + rounding + width * RealSchur.Epsilon * Dense.SumNorm(slope) / half, length);
        state[i] = last;
    }

    /// <summary>After the last piece the computed state is the steady one: one more jump, and a residual for ever.</summary>
    public bool RecordRest(Trace[] traces)
    {
        var rest = new SteadyState(stepper.System);
        var exists = rest.Solve();
        Array.Clear(pieces, 0, n * width);
        for (var i = 0; i < n; i++)
        {
            pieces[i * width] = rest.Signals[i].Value;
        }

        for (var i = 0; i < n; i++)
        {
            (leftovers[i].LastJump, leftovers[i].AtRest) = (Math.Abs(state[i] - pieces[i * width]), ApplyRow(i) + Math.Abs(rate[0]));
        }

        for (var output = 0; output < outputErrors.Length; output++)
        {
            outputErrors[output] = Math.Max(outputErrors[output], ApplyRow(n + output) + Math.Abs(rate[0] - traces[output].Final.Value));
        }

        return exists;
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

    /// <summary>
    /// With α the block's decay rate and N its upper part, |exp(Tt)| ≤ (I - |N|/α)⁻¹ for all t, and its integral ≤ that over α.
    /// </summary>
    private void AddBlock(ModalBlock block, double span, double[] errors)
    {
        var (k, decay) = (block.Size, block.Decay(stepper.System.IsDiscrete));

        // Over a finite span, a mode that does not decay is a decaying one times a bounded growth.
        var (alpha, growth) = decay * span >= 1 ? (decay, 1) : (1 / span, Math.Exp(2 - 2 * decay * span));
        var speed = k == 1 && width > 1 ? Complex.Abs(block.T[0]) : double.NaN;
        var excited = new double[k];
        for (var row = k - 1; row >= 0; row--)
        {
            for (var i = 0; i < n; i++)
            {
                excited[row] += Complex.Abs(block.B[row * n + i]) * leftovers[i].Effect(alpha, speed);
            }

            for (var column = row + 1; column < k; column++)
            {
                excited[row] += Complex.Abs(block.T[row * k + column]) / alpha * excited[column];
            }

            for (var output = 0; output < outputErrors.Length; output++)
            {
                errors[output] += Safety * growth * Complex.Abs(block.C[output * k + row]) * excited[row];
            }
        }
    }

    /// <summary>
    /// Puts a row of [A B; C D] times the pieces into <see cref="rate"/>, and returns the rounding errors of entries and sum.
    /// </summary>
    private double ApplyRow(int i)
    {
        var row = closed.Row(i);
        var (terms, count) = (0.0, 4 + entryCounts[i]);
        if (width == 1)
        {
            rate[0] = Dense.Dot(pieces, row);
            return count * RealSchur.Epsilon * Dense.AbsoluteDot(pieces, row);
        }

        Array.Clear(rate);
        for (var j = 0; j <= n; j++)
        {
            if (row[j] != 0)
            {
                Dense.AddScaled(rate, row[j], pieces.AsSpan(j * width, width));
                terms += Math.Abs(row[j]) * Dense.SumNorm(pieces.AsSpan(j * width, width));
            }
        }

        return count * RealSchur.Epsilon * terms;
    }

    /// <summary>What one state's pieces leave over in its equation.</summary>
    private struct Leftover
    {
        /// <summary>The residual x' - Ax - b, and the sum of the jumps between pieces.</summary>
        public Extent Plain;
        public double Jumps;

        /// <summary>The residual integrated from each piece's start, and the sum of its values at their ends.</summary>
        public Extent Integrated;
        public double Drift;

        public double LastJump, AtRest;

        /// <summary>
        /// A bound on a mode's response to it. Integration by parts gives the better one for a mode that the pieces resolve.
        /// </summary>
        public readonly double Effect(double alpha, double speed) => LastJump + AtRest / alpha
            + double.MinNumber(Jumps + Plain.Through(alpha), Drift + Integrated.Largest + speed * Integrated.Through(alpha));
    }
}
