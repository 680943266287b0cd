using ControlDesign.Circuits;
using ControlDesign.FrequencyDomain;
using ControlDesign.Lowering;
using ControlDesign.Systems;
using Sqp;
using static System.FormattableString;

namespace ControlDesign;

/// <summary>
/// A limit on a gain: a level, the magnitude of a formula, or a mask. Making a senseless one throws <see cref="InputException"/>.
/// </summary>
public sealed class GainBound
{
    private readonly Tf? formula;
    private readonly (Frequency Frequency, Expression Gain)[] points = [];
    private readonly (double Place, Expression Gain)[] corners = [];

    private GainBound(Tf formula)
    {
        this.formula = formula.Has(TfContent.Responses)
            ? throw new InputException("a bound cannot use a response", "divide the response by it instead")
            : formula.Scalar("a bound");
        Level = formula.Coefficient is { IsConstant: true } level ? Gain.FromRatio(level.Number).Ratio : null;
    }

    private GainBound((Frequency Frequency, Expression Gain)[] points)
    {
        this.points = points;
        corners = Array.ConvertAll(points, point => (Math.Log(point.Frequency.RadiansPerSecond), point.Gain));
        if (points.Length < 2)
        {
            throw new InputException("a mask needs at least two points");
        }

        for (var i = 0; i < points.Length; i++)
        {
            if (!double.IsFinite(corners[i].Place) || (i > 0 && corners[i].Place <= corners[i - 1].Place))
            {
                throw new InputException(
                    Invariant($"point {i + 1} of the mask needs a positive, finite frequency above the one before"),
                    "for a step in a mask, use two specs");
            }

            _ = points[i].Gain.IsConstant ? Gain.FromRatio(points[i].Gain.Number) : default;
        }

        Range = new(points[0].Frequency, points[^1].Frequency);
    }

    /// <summary>The bound, where it is one number.</summary>
    internal double? Level { get; }

    /// <summary>A mask's own band.</summary>
    internal Band? Range { get; }

    internal Tf? Formula => formula;

    internal Variable[] Variables => formula?.Variables() ?? Expression.VariablesOf(Array.ConvertAll(corners, corner => corner.Gain));

    /// <summary>A level, as a ratio.</summary>
    public static implicit operator GainBound(double ratio) => Gain.FromRatio(ratio);

    /// <summary>A level.</summary>
    public static implicit operator GainBound(Gain gain) => new(gain.Ratio);

    /// <summary>A level that depends on parameters.</summary>
    public static implicit operator GainBound(Expression ratio) => new(ratio);

    /// <summary>The magnitude of a formula in s, z or w.</summary>
    public static implicit operator GainBound(Tf formula) => new(formula);

    /// <summary>Straight lines on log-log axes through points of rising frequency. In a wider band, its end levels continue.</summary>
    public static GainBound Mask(params IEnumerable<(Frequency Frequency, Gain Gain)> points) =>
        Mask([.. points.Select(point => (point.Frequency, (Expression)point.Gain.Ratio))]);

    internal static GainBound Mask((Frequency Frequency, Expression Gain)[] points) => new(points);

    /// <inheritdoc cref="Spec.Describe"/>
    internal (string Key, object? Value)[] Describe() => formula is not null
        ? [("formula", formula)]
        : [("band", Range), ("log_frequencies", corners.Select(corner => corner.Place)), ("gains", corners.Select(corner => corner.Gain))];

    internal GainBound With(Func<Variable, Expression> replace) => formula is not null
        ? new(formula.With(replace))
        : new([.. points.Select(point => (point.Frequency, point.Gain.Substitute(replace)))]);

    /// <summary>A signal whose magnitude is the bound.</summary>
    internal Signal Lower(FrequencyModel model)
    {
        if (formula is not null)
        {
            // A level must stay positive, which its logarithm, as one more coefficient that has to be defined, sees to.
            model.Circuit.Circuit.Coefficient(Expression.Log(formula.Coefficient ?? 1));
            return model.Lower(formula).Scalar;
        }

        var (lowering, knots) = (model.Circuit.Lowering, Array.ConvertAll(corners, corner => corner.Place));
        Array.ForEach(knots, model.Mesh.Add);
        Array.ForEach(knots, model.Mesh.Cover);
        var mask = lowering.Table(new(knots, [.. corners.Select(corner => corner.Gain.IsConstant ? Math.Log(corner.Gain.Number) : 0)]));

        // A corner that depends on parameters scales the mask by its gain to a power that falls from 1 there to 0 at its neighbours.
        foreach (var (place, gain) in corners.Where(corner => !corner.Gain.IsConstant))
        {
            var share = lowering.Table(new(knots, [.. knots.Select(knot => knot == place ? 1 : 0)])).Apply(GateKind.Log);
            mask *= (share * lowering.Coefficient(Expression.Log(gain))).Apply(GateKind.Exp);
        }

        return mask;
    }
}
