using System.Numerics;
using ControlDesign.Figures;
using ControlDesign.Poles;
using ControlDesign.Response;
using ControlDesign.Specs;
using Sqp;
using static System.FormattableString;

namespace ControlDesign;

public abstract partial class Spec
{
    /// <summary>A region for every closed-loop pole; a discrete pole z counts as log(z) over the sample time.</summary>
    /// <param name="decay">The least decay rate, in 1/s: each real part is at most its negative.</param>
    /// <param name="damping">The least damping ratio, from 0 to 1.</param>
    /// <param name="maxFrequency">The largest natural frequency, in rad/s.</param>
    public static Spec Poles(Expression? decay = null, Expression? damping = null, Expression? maxFrequency = null) =>
        PolesOf(decay, damping, maxFrequency, isOfController: false);

    /// <summary>A region for the controller's own poles, integrators aside.</summary>
    /// <inheritdoc cref="Poles"/>
    public static Spec ControllerPoles(Expression? decay = null, Expression? damping = null, Expression? maxFrequency = null) =>
        PolesOf(decay, damping, maxFrequency, isOfController: true);

    internal static Spec PolesOf(Expression? decay, Expression? damping, Expression? maxFrequency, bool isOfController)
    {
        StepLimits.Require("decay", decay, static rate => rate >= 0, "0 or more");
        StepLimits.Require("damping", damping, static ratio => ratio is >= 0 and <= 1, "from 0 to 1");
        StepLimits.Require("max_frequency", maxFrequency, static frequency => frequency > 0, "above 0");
        if (decay is { IsConstant: true } && maxFrequency is { IsConstant: true } && decay.Number > maxFrequency.Number)
        {
            throw new InputException(Invariant($"no pole decays at {decay.Number} with a frequency of at most {maxFrequency.Number}"))
                .About("decay");
        }

        return (decay ?? damping ?? maxFrequency) is null
            ? throw new InputException("a poles spec sets no limit", "give decay, damping or max_frequency")
            : new PoleSpec(decay, damping, maxFrequency, isOfController);
    }
}

internal sealed class PoleSpec(Expression? decay, Expression? damping, Expression? maxFrequency, bool isOfController) : Spec
{
    private const int OutlinePoints = 180;

    internal override string Type => "poles";

    internal override bool CanBeEnclosed => false;

    internal override string Description => isOfController ? "controller's pole region" : "pole region";

    internal override Variable[] Variables => Expression.VariablesOf(decay, damping, maxFrequency);

    internal override (string Key, object? Value)[] Describe() =>
        [("decay", decay), ("damping", damping), ("max_frequency", maxFrequency), ("of_controller", isOfController)];

    internal override double? SettlingAsked(LoopModel loop) =>
        !isOfController && decay?.Evaluate(loop.Point.ValueOf) is > 0 and var rate ? 4 / rate : null;

    private protected override Spec Rebuilt(Func<Variable, Expression> replace) =>
        PolesOf(decay?.Substitute(replace), damping?.Substitute(replace), maxFrequency?.Substitute(replace), isOfController);

    internal override IEnumerable<Limit> Compile(LoopModel loop)
    {
        var model = isOfController ? OfController(loop) : loop.Poles;

        // Fixed at the first point, so that φ stays one smooth function of the parameters.
        var floor = new Lazy<double>(() =>
            decay is { IsConstant: true, Number: > 0 }
                ? 0
                : 0.1 * model.Poles.Select(Complex.Abs).Where(double.IsNormal).DefaultIfEmpty(1).Min());
        return
        [
            .. Edge("decay", decay, new DecayEdge(floor)),
            .. Edge("damping", damping, new DampingEdge()),
            .. Edge("max_frequency", maxFrequency, new FrequencyEdge()),
        ];

        Limit[] Edge(string key, Expression? limit, PoleEdge edge) =>
            limit is not null && new PoleConstraint(model, edge, new(limit, loop.Point), isOfController) is var constraint
                ? [new(key, constraint, constraint.Read)]
                : [];
    }

    internal override IEnumerable<Figure> Draw(LoopModel loop)
    {
        var figure = isOfController
            ? PoleFigure.Draw(ControllerAlone(loop)) with { Title = "The controller's poles" }
            : PoleFigure.Draw(loop.Data is null ? loop : loop.Fitted.ForPoles());
        var rate = Math.Max(0, decay?.Evaluate(loop.Point.ValueOf) ?? 0);
        var reach = 1.2 * figure.Curves.SelectMany(curve => curve.X.Zip(curve.Y, double.Hypot)).Append(2 * rate).Max();
        var radius = maxFrequency?.Evaluate(loop.Point.ValueOf) ?? 100 * reach;
        var widest = Math.Acos(Math.Clamp(Math.Max(damping?.Evaluate(loop.Point.ValueOf) ?? 0, rate / radius), 0, 1));
        var corner = new Complex(-rate, rate * Math.Min(Math.Tan(widest), radius / (rate + double.Epsilon)));
        Complex[] outline =
        [
            corner,
            .. Enumerable.Range(0, OutlinePoints + 1)
                .Select(i => -Complex.FromPolarCoordinates(radius, widest * (2.0 * i / OutlinePoints - 1))),
            Complex.Conjugate(corner),
        ];
        Region region = new([.. outline.Select(point => point.Real)], [.. outline.Select(point => point.Imaginary)], RegionSide.Outside);
        var rightmost = figure.Curves.SelectMany(curve => curve.X).Append(0).Max() + 0.1 * reach;
        var top = 1.2 * figure.Curves.SelectMany(curve => curve.Y).Append(reach / 4).Max();
        var (x, y) = (figure.X with { Range = (-reach, rightmost) }, figure.Y with { Range = (-top, top) });
        return [(maxFrequency is null && reach > 0 ? figure with { X = x, Y = y } : figure) with { Forbidden = [region] }];
    }

    private static LoopModel ControllerAlone(LoopModel loop)
    {
        var parts = loop.Written.Parts.ToLookup(part => part.IsController);
        return loop.Opened(
            [.. parts[false].SelectMany(part => part.Outputs)],
            [.. parts[true].SelectMany(part => part.Inputs)],
            [.. parts[true].SelectMany(part => part.Outputs)]);
    }

    private static PoleModel OfController(LoopModel loop)
    {
        try
        {
            return ControllerAlone(loop).Poles;
        }
        catch (InputException error)
        {
            throw new InputException(
                "only a proper controller that is rational has a finite set of poles",
                error.Cause.Contains("improper", StringComparison.Ordinal) ? error.Suggestion : "limit the gain of C instead");
        }
    }
}
