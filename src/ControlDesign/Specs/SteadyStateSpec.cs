using ControlDesign.Figures;
using ControlDesign.FrequencyDomain;
using ControlDesign.Lowering;
using ControlDesign.Response;
using ControlDesign.Specs;
using ControlDesign.Stability;
using ControlDesign.Systems;
using SemiInfinite.Model;
using Sqp;

namespace ControlDesign;

/// <summary>A unit test input: 1, t or t²/2.</summary>
public enum TestInput
{
    /// <summary>1.</summary>
    Step,

    /// <summary>t.</summary>
    Ramp,

    /// <summary>t²/2.</summary>
    Parabola,
}

public abstract partial class Spec
{
    /// <summary>
    /// A closed-loop response to a unit input ends no larger than a bound. Of a matrix, the largest singular value counts.
    /// </summary>
    /// <param name="of">The response, such as the error <c>1 - loop.T * loop.F</c>.</param>
    /// <param name="max">The bound; 0 asks for a loop with enough integrators.</param>
    /// <param name="input">The input.</param>
    public static Spec SteadyState(Tf of, Expression max, TestInput input = TestInput.Step) => new SteadyStateSpec(of, max, input);
}

internal sealed class SteadyStateSpec : Spec
{
    // The miss of a response that no gains can bring within its bound, as a ratio.
    private const double Hopeless = 1e6;

    // A response has all but ended by this share of the frequency up to which its loop acts.
    private const double Late = 1e-5;
    private const int MostCurves = 16;

    private readonly Tf of;
    private readonly Expression max;
    private readonly TestInput input;

    public SteadyStateSpec(Tf of, Expression max, TestInput input)
    {
        StepLimits.Require("max", max, static size => size >= 0, "0 or more");
        (this.of, this.max, this.input) = (of, max, Enum.IsDefined(input) ? input : throw new InputException("that is not a test input"));

        // The final value theorem speaks only of a response that is stable whenever the loop is.
        if (of.WithoutSignals().Has(TfContent.NotAnalytic) || of.HasNode(MayBeUnstable))
        {
            throw new InputException(
                $"{of} need not come to rest when the loop does", "use sums and products of closed-loop responses, such as 1 - T*F or PS")
                .About("of");
        }
    }

    internal override string Type => "steady-state";

    internal override string Description => $"steady state of {of} on a {InputName}";

    internal override Variable[] Variables => [.. of.Variables(), .. max.Variables()];

    internal override IEnumerable<Tf> Formulas => [of];

    // The poles of a weight are checked point by point.
    internal override bool CanBeEnclosed => !of.HasNode(node => node is { Kind: TfKind.Power, Exponent: < 0, HasRanges: true });

    private string InputName => input.ToString().ToLowerInvariant();

    /// <summary>What a DC gain rests on where the plant is a table; null for a model.</summary>
    public static Func<Verdict>? ProvisoOfDcGain(LoopModel loop)
    {
        if (loop.Data is null)
        {
            return null;
        }

        loop.Warnings.Add("A DC gain is read off the table's first rows, as if their slope went on to zero frequency.");
        return static () => Verdict.Met(isProved: false);
    }

    internal override (string Key, object? Value)[] Describe() => [("of", of), ("max", max), ("input", InputName)];

    private protected override Spec Rebuilt(Func<Variable, Expression> replace) =>
        new SteadyStateSpec(of.With(replace), max.Substitute(replace), input);

    internal override IEnumerable<Limit> Compile(LoopModel loop)
    {
        var model = loop.Frequency;
        var (response, series, one) = (model.Lower(of), new LowFrequencySeries(model.Circuit), model.Circuit.Lowering.One);
        var entries = Enumerable.Range(0, of.Rows * of.Columns)
            .Select(k => series.LimitOf(response[k / of.Columns, k % of.Columns], (int)input)).ToArray();
        var (isFinite, isZero) = (Array.TrueForAll(entries, end => end is not null), Array.TrueForAll(entries, end => end?.IsZero == true));
        var ends = new SignalMatrix(of.Rows, of.Columns, (i, j) => entries[i * of.Columns + j] ?? one);
        var isHopeless = !isFinite || (max.Is(0) && !isZero);
        if (isHopeless)
        {
            loop.Warnings.Add($"On a {InputName}, {of} {(isFinite ? "does not end at 0" : "grows without limit")}; "
                + "the loop needs another integrator.");
        }

        // The same at every frequency, so any one will do.
        var anywhere = model.Mesh.Places[model.Mesh.IndexFrom(Math.Max(model.Bottom, model.Mesh.Core.Low))];
        var ratio = isHopeless ? one * Hopeless : isZero ? one * (1 / Hopeless) : ends * ((GainBound)max).Lower(model).Power(-1);
        var extrapolated = ProvisoOfDcGain(loop);
        var constraint = GainConstraint.Of(
            model, (anywhere, anywhere), ratio, isUpper: true, () => WeightsDieOut(loop).And(extrapolated?.Invoke() ?? Verdict.Proved));
        yield return new("max", constraint, _ =>
        {
            var (size, limit) = (GainConstraint.Of(model, (anywhere, anywhere), ends, isUpper: true), max.Evaluate(loop.Point.ValueOf));
            var value = isFinite ? Math.Exp(size.Sample(anywhere).Value) : double.PositiveInfinity;
            WarnIfLate(loop, response, Math.Max(value, limit));
            return new(value, limit, "", limit > 0 ? -1 / limit : -1);
        });
    }

    internal override IEnumerable<Figure> Draw(LoopModel loop)
    {
        var integral = loop.SampleTime is { } period ? period / (Tf.Z - 1) : 1 / Tf.S;
        var half = loop.SampleTime is null || input != TestInput.Parabola ? 1 : (Tf.Z + 1) / 2;
        var entries = Enumerable.Range(0, Math.Min(of.Rows * of.Columns, MostCurves))
            .Select(k => StepAnalysis.Draw(loop, of.ScalarAt(k / of.Columns, k % of.Columns) * integral.Pow((int)input) * half)).ToArray();
        var figure = entries[0] with { Curves = [.. entries.SelectMany(entry => entry.Curves)] };
        var (last, limit) = (figure.Curves.Select(curve => curve.X[^1]).DefaultIfEmpty().Max(), max.Evaluate(loop.Point.ValueOf));
        (double Level, RegionSide Side)[] ends = last == 0 ? [] : [(limit, RegionSide.Above), (-limit, RegionSide.Below)];
        yield return figure with
        {
            Title = $"Response of {(of.IsScalar ? "" : "each entry of ")}{of} to a {InputName}",
            Forbidden = [.. ends.Select(end => new Region([0.9 * last, last], [end.Level, end.Level], end.Side) { IsEndless = true })],
            ForbiddenFor = "the final value",
            Guides = [.. ends.Select(end => new Curve([0, double.PositiveInfinity], [end.Level, end.Level]))],
        };
    }

    private static bool MayBeUnstable(Tf node) => node switch
    {
        { Kind: TfKind.Response, Path: { } path } => path.Kind == PathKind.Open,
        { Kind: TfKind.Response } => node.Response is ResponseKind.P or ResponseKind.C or ResponseKind.L or ResponseKind.Li,
        { Kind: TfKind.Power } when node.Exponent > 0 && double.IsInteger(node.Exponent) => false,
        { Kind: TfKind.Power or TfKind.Function } => node.Has(TfContent.Responses),
        _ => false,
    };

    // A tiny integral gain meets any steady state, after an age.
    private void WarnIfLate(LoopModel loop, SignalMatrix response, double allowed)
    {
        var model = loop.Frequency;
        var (difference, gain) =
            (model.Circuit.ProbeOf(model.Circuit.ReturnDifference.ToGate()), GainConstraint.Of(model, model.Mesh.Core, response, true));
        var reach = model.Mesh.Places.ToArray()
            .LastOrDefault(place => place <= model.Mesh.Core.High && (difference.Sample(place) - 1).Magnitude > 0.1);
        var (late, sooner) = (SizeAt(reach + Math.Log(Late)), SizeAt(reach + Math.Log(100 * Late)));
        if (loop.Data is null && late > 2 * allowed && late > 0.5 * sooner
            && late * Math.Exp((int)input * (reach + Math.Log(Late))) > 1e-13)
        {
            loop.Warnings.Add(FormattableString.Invariant($"On a {InputName}, {of} lingers near {late:G2} for an age before it ends, ")
                + "so its steady state says little. The integral action is all but switched off; add a settling time.");
        }

        double SizeAt(double place) => Math.Exp(gain.Sample(place).Value - (int)input * place);
    }

    // A formula beside the responses, such as a disturbance's model, may have poles at zero frequency and no others that last.
    private Verdict WeightsDieOut(LoopModel loop)
    {
        foreach (var divisor in of.Nodes().Where(node => node is { Kind: TfKind.Power, Exponent: < 0 }))
        {
            if (Fraction.AboutZeroFrequency(divisor.At(loop.Point.ValueOf))?.Denominator().Polynomial is not { } polynomial
                || Numerics.PolynomialRoots.Of([.. polynomial.Select(term => term.Number).SkipWhile(term => term == 0)])
                    .Any(root => !(PolePlane.ToContinuous(root, divisor.Has(TfContent.Z) ? loop.SampleTime : null).Real < 0)))
            {
                return Verdict.Undecided($"{divisor} is not shown to be stable, so its response may never end");
            }
        }

        return Verdict.Proved;
    }
}
