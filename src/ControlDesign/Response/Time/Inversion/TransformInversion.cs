using System.Numerics;
using ControlDesign.Numerics;
using ControlDesign.Response;
using ControlDesign.StateSpace;
using ControlDesign.Systems;
using Sqp;
using static ControlDesign.Time.Legendre;

namespace ControlDesign.Time;

/// <summary>
/// Step responses of an irrational loop, from a filtered Fourier series along a line in the right half-plane. Each octave of time
/// [T/2, T] has its own series, with as many terms as make it agree with one half as long and with the octave before. A response
/// for which that fails, as at a sharp corner behind a delay, is left undefined rather than guessed.
/// </summary>
internal sealed class TransformInversion(LoopModel loop, Tf[] formulas, double horizon) : IResponseSource
{
    /// <summary>The series has the period Period · T and the abscissa Shift / T, so later times leak in by exp(-Period · Shift).</summary>
    private const double Period = 4, Shift = 6;

    /// <summary>
    /// Terms are doubled until the disagreement ≤ Wanted · the peak. With the most terms, it must be ≤ Tolerable · the peak.
    /// </summary>
    private const double Wanted = 1e-8, Tolerable = 2e-5;

    /// <summary>A response has settled once it stays within Level · its peak of its final value for two octaves.</summary>
    private const double Level = 1e-7;

    private const int FewestTerms = 512, MostTerms = 8192, TermsPerPiece = 256;
    private const int MostOctaves = 90;

    private readonly LoopTransform transform = new(loop, formulas);
    private readonly ComplexDual[] values = new ComplexDual[formulas.Length];
    private readonly double[] sizes = new double[formulas.Length];
    private readonly Dual[] piece = new Dual[Count];
    private ComplexDual[] spectrum = [];
    private double[] filters = [];

    public DualTape Tape => transform.Tape;

    /// <summary>Whether the loop has no state-space form, with or without delays.</summary>
    public static bool IsNeeded(LoopModel loop) =>
        loop.Data is not null || Array.Exists(loop.Written.Parts, static part => IsIrrational(part.Transfer ?? 1));

    /// <exception cref="InputException">The loop is not one that this method covers.</exception>
    /// <exception cref="ImproperException">The response grows with frequency.</exception>
    public static void Check(LoopModel loop, Tf formula)
    {
        if (loop.Data is not null)
        {
            throw new InputException(
                "a measured plant has no time response, which depends on frequencies outside the table",
                "fit a model, or use frequency specs");
        }

        if (loop.SampleTime is not null || formula.Has(TfContent.Z) || Array.Exists(loop.Written.Parts, part => part.Transfer is null))
        {
            throw new InputException("an irrational loop has time responses only where all its blocks are continuous transfer functions");
        }

        var (probe, near, far) = (new LoopTransform(loop, [formula]), new ComplexDual[1], new ComplexDual[1]);
        probe.Tape.Evaluate(loop.Point.Values, 0);
        probe.Evaluate(1e20, near);
        probe.Evaluate(1e24, far);
        if (Complex.Abs(far[0].Value) > 2 * Complex.Abs(near[0].Value))
        {
            throw new ImproperException();
        }
    }

    public ResponseError[] RunWithErrorBounds(Trace[] traces)
    {
        Run(0, traces);
        return Array.ConvertAll(formulas, static _ => ResponseError.Unknown);
    }

    public void Run(int pass, Trace[] traces)
    {
        Array.ForEach(traces, static trace => trace.Clear());
        if (!Tape.Evaluate(loop.Point.Values, pass))
        {
            return;
        }

        var (first, last) = Span();
        SetFinalValues(last, traces);
        var (terms, isLevel) = (FewestTerms, false);
        for (var end = first; end <= horizon && !isLevel && end < Math.ScaleB(first, MostOctaves); end *= 2)
        {
            if (!AppendOctave(end, ref terms, traces))
            {
                Array.ForEach(traces, static trace => trace.Clear());
                return;
            }

            isLevel = Array.TrueForAll(traces, static trace => trace.Swing(trace.End / 4) <= Level * trace.Peak && trace.Peak > 0)
                || end >= last;
        }

        foreach (var trace in traces)
        {
            trace.Rest = trace.End >= horizon ? At(trace[trace.Count - 1], 1) : trace.Final;
            trace.IsCutOff = !isLevel && trace.End < horizon;
            trace.Doubt = trace.End >= horizon || trace.Swing(trace.End / 2) <= Level * trace.Peak ? 0 : trace.Swing(trace.End / 2);
        }
    }

    private static bool IsIrrational(Tf formula) => formula.HasNode(static node =>
        node.Kind == TfKind.Power ? !double.IsInteger(node.Exponent) : node.Kind == TfKind.Function && Fraction.DelayOf(node) is null);

    /// <summary>
    /// The times before and after which the responses no longer change, judged by their transforms at s = 1/t, and each one's size.
    /// The first is the horizon over a power of two.
    /// </summary>
    private (double First, double Last) Span()
    {
        const int reach = 70;
        var (unit, gains) = (double.IsFinite(horizon) ? horizon : 1, new double[2 * reach + 1, formulas.Length]);
        Array.Clear(sizes);
        for (var k = 0; k <= 2 * reach; k++)
        {
            transform.Evaluate(Math.ScaleB(1 / unit, reach - k), values);
            for (var i = 0; i < formulas.Length; i++)
            {
                gains[k, i] = values[i].Real.Value;
                sizes[i] = Math.Abs(gains[k, i]) > sizes[i] && (k <= reach || double.IsInfinity(horizon))
                    ? Math.Abs(gains[k, i])
                    : sizes[i];
            }
        }

        var (first, last) = (1, 2 * reach);
        while (first < (double.IsFinite(horizon) ? reach : 2 * reach) && !Changes(first))
        {
            first++;
        }

        while (last > first && !Changes(last))
        {
            last--;
        }

        return (Math.ScaleB(unit, first - reach), Math.ScaleB(unit, last + 2 - reach));

        bool Changes(int k) => Enumerable.Range(0, formulas.Length).Any(i => Math.Abs(gains[k, i] - gains[k - 1, i]) > Wanted * sizes[i]);
    }

    /// <summary>The gains far below the last change, unless a formula such as (1 - exp(-s))/s has lost its digits there.</summary>
    private void SetFinalValues(double last, Trace[] traces)
    {
        foreach (var s in (ReadOnlySpan<double>)[1 / last, Wanted * Wanted / last])
        {
            transform.Evaluate(s, values);
            for (var i = 0; i < traces.Length; i++)
            {
                var gain = values[i].Real.Size <= Wanted * sizes[i] ? 0 : values[i].Real;
                traces[i].Final = s == 1 / last || (gain - traces[i].Final).Size <= Level * sizes[i] ? gain : traces[i].Final;
            }
        }
    }

    private bool AppendOctave(double end, ref int terms, Trace[] traces)
    {
        var (known, error) = (0, 0.0);
        for (terms = Math.Max(FewestTerms, terms / 2); ; terms *= 2)
        {
            Sample(end, known, terms);
            (known, error) = (terms, Disagreement(end, terms, traces));
            if (error <= Wanted || terms == MostTerms || double.IsNaN(error))
            {
                break;
            }
        }

        for (var i = 0; i < traces.Length && error <= Tolerable; i++)
        {
            if (traces[i].Count == 0)
            {
                Array.Clear(piece);
                piece[0] = Sum(i, end, end / 2, terms);
                traces[i].Append(piece, end / 2);
            }

            for (int part = 1, parts = terms / TermsPerPiece; part <= parts; part++)
            {
                Fit(i, end, traces[i].End, end / 2 * (1 + (double)part / parts), terms);
                traces[i].Append(piece, end / 2 * (1 + (double)part / parts));
            }
        }

        return error <= Tolerable;
    }

    private void Sample(double end, int from, int to)
    {
        Dense.Reserve(ref spectrum, to * formulas.Length);
        for (var k = from; k < to; k++)
        {
            var s = new Complex(Shift, Math.Tau / Period * k) / end;
            transform.Evaluate(s, values);
            for (var i = 0; i < formulas.Length; i++)
            {
                spectrum[k * formulas.Length + i] = values[i] * ((k == 0 ? 1 : 2) / (Period * end * s));
            }
        }
    }

    /// <summary>The worst disagreement with a series half as long, and with the octave before, as a share of the response's size.</summary>
    private double Disagreement(double end, int terms, Trace[] traces)
    {
        var worst = 0.0;
        for (var i = 0; i < traces.Length; i++)
        {
            var (trace, size) = (traces[i], Math.Max(sizes[i], traces[i].Peak) + double.Epsilon);
            for (int j = 0, probes = terms / 32; j <= probes; j++)
            {
                var time = end / 2 * (1 + (double)j / probes);
                worst = Math.Max(worst, (Sum(i, end, time, terms) - Sum(i, end, time, terms / 2)).Size / size);
            }

            // An oscillation too fast for both series is still there at the end of the octave before.
            foreach (var back in trace.Count > 1 ? (ReadOnlySpan<double>)[1, 0.997, 0.98] : [])
            {
                worst = Math.Max(worst, (Sum(i, end, back * end / 2, terms) - trace.At(Math.BitDecrement(back * end / 2))).Size / size);
            }
        }

        return worst;
    }

    private void Fit(int response, double end, double from, double to, int terms)
    {
        Span<double> basis = stackalloc double[Count];
        Array.Clear(piece);
        for (var node = 0; node < Count; node++)
        {
            var value = Sum(response, end, from + (1 + Nodes[node]) / 2 * (to - from), terms);
            Basis(Nodes[node], basis);
            for (var k = 0; k < Count; k++)
            {
                piece[k] += (k + 0.5) * Weights[node] * basis[k] * value;
            }
        }
    }

    /// <summary>The series at one time, under an exponential filter of order 8, which keeps the jump at time 0 from ringing.</summary>
    private Dual Sum(int response, double end, double time, int terms)
    {
        if (filters.Length == 0)
        {
            filters = [.. Enumerable.Range(0, MostTerms).Select(static k => Math.Exp(-36 * Math.Pow((double)k / MostTerms, 8)))];
        }

        var (turn, phase, sum) = (Complex.FromPolarCoordinates(1, Math.Tau / Period * time / end), Complex.One, default(Dual));
        for (var k = 0; k < terms; k++, phase *= turn)
        {
            var (term, weight) = (spectrum[k * formulas.Length + response], filters[k * (MostTerms / terms)]);
            sum += weight * phase.Real * term.Real - weight * phase.Imaginary * term.Imaginary;
        }

        return Math.Exp(Shift * time / end) * sum;
    }
}
