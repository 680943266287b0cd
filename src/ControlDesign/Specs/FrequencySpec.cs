using ControlDesign.Figures;
using ControlDesign.Lowering;
using ControlDesign.Response;
using ControlDesign.Specs;
using ControlDesign.Systems;
using Sqp;

namespace ControlDesign;

public abstract partial class Spec
{
    /// <summary>
    /// A relation of <see cref="Tf.Re"/>, <see cref="Tf.Im"/> and <see cref="Tf.Abs"/> of responses, and <see cref="Tf.W"/>, holds
    /// throughout a band.
    /// </summary>
    public static Spec OverFrequency(FrequencyRelation relation, Band? band = null) => new FrequencySpec(relation, band ?? Band.Everything);
}

internal sealed class FrequencySpec : Spec
{
    private readonly FrequencyRelation relation;
    private readonly Band band;

    public FrequencySpec(FrequencyRelation relation, Band band)
    {
        (this.relation, this.band) = (relation, band);
        if ((ComplexPart(relation.Lesser) ?? ComplexPart(relation.Greater)) is { } complex)
        {
            throw new InputException($"{complex} is complex, and a relation compares real numbers", "put it inside re(), im() or abs()");
        }
    }

    internal override string Type => "frequency";

    internal override string Description => relation.ToString();

    internal override Variable[] Variables => [.. relation.Lesser.Variables(), .. relation.Greater.Variables()];

    // The side that the loop shapes is the value, and the other its limit.
    private (Tf Value, Tf Limit, int Side) Sides =>
        relation.Lesser.Has(TfContent.Responses) || !relation.Greater.Has(TfContent.Responses)
            ? (relation.Lesser, relation.Greater, 1)
            : (relation.Greater, relation.Lesser, -1);

    internal override IEnumerable<Tf> Formulas => [relation.Lesser, relation.Greater];

    internal override (string Key, object? Value)[] Describe() => [("require", relation), ("band", band)];

    private protected override Spec Rebuilt(Func<Variable, Expression> replace) =>
        new FrequencySpec(relation.Lesser.With(replace) <= relation.Greater.With(replace), band);

    internal override IEnumerable<Limit> Compile(LoopModel loop)
    {
        var model = loop.Frequency;
        var (value, limit, side) = (model.Lower(Sides.Value).Scalar, model.Lower(Sides.Limit).Scalar, Sides.Side);

        // A miss is a share of the fixed terms, or of all the terms where none is fixed, so that no verdict depends on units.
        var terms = Terms(Sides.Limit).Concat(Terms(Sides.Value)).Where(term => !term.Is(0)).ToList();
        var limits = Sides.Limit.Has(TfContent.Responses | TfContent.Parameters) ? [] : terms.FindAll(IsFixed);
        var size = model.Lower((limits.Count > 0 ? limits : terms).Aggregate((Tf)0, (sum, term) => sum + SizeOf(term))).Scalar;
        var perUnit = size.IsZero ? size.Constant(side) : size.Power(-1) * side;
        var constraint = new RealConstraint(model, model.Clip(band), (value - limit) * perUnit);
        yield return new("require", constraint, worst =>
        {
            var sides = model.Circuit.ProbeOf(value.ToGate(), limit.ToGate(), perUnit.ToGate());
            var frequency = constraint.FrequencyAt(worst.Place);
            return new(sides.Sample(worst.Place).Real, sides.Point(1).Value.Real, "", -sides.Point(2).Value.Real, frequency, "rad/s");
        });
    }

    internal override IEnumerable<Figure> Draw(LoopModel loop)
    {
        var model = loop.Frequency;
        var (value, limit, range) = (model.Lower(Sides.Value).Scalar, model.Lower(Sides.Limit).Scalar, model.Clip(band));
        var trace = new FrequencyTrace(model, range);
        var (values, limits) = (Real(value), Real(limit));

        // A side that runs off toward an integrator would flatten the part that matters.
        var nearest = limits.Zip(values)
            .Where(pair => double.IsFinite(pair.First - pair.Second)).DefaultIfEmpty().MinBy(pair => Math.Abs(pair.First - pair.Second));
        var reach = 4 * (nearest.First == 0 ? 1 : Math.Abs(nearest.First)) + 2 * Math.Abs(nearest.First - nearest.Second);
        var runsOff = values.Any(y => Math.Abs(y - nearest.First) > reach);
        var axis = new Axis(
            Sides.Side > 0 ? "Lesser side" : "Greater side", "", Range: runsOff ? (nearest.First - reach, nearest.First + reach) : null);
        yield return new(Description, FrequencyTrace.Axis, axis, [trace.Curve(values)], [trace.Region(limits, range, Sides.Side > 0)]);

        double[] Real(Signal signal) => Array.ConvertAll(trace.Values(signal), number => number.Real);
    }

    private static bool IsFixed(Tf term) => !term.Has(TfContent.Responses | TfContent.Parameters);

    private static IEnumerable<Tf> Terms(Tf formula) => formula.Kind == TfKind.Sum ? formula.Operands.SelectMany(Terms) : [formula];

    // The sum of its terms' magnitudes, where a real or imaginary part counts as the whole.
    private static Tf SizeOf(Tf formula) => formula.Kind switch
    {
        TfKind.Sum => SizeOf(formula.Operands[0]) + SizeOf(formula.Operands[1]),
        TfKind.Product => SizeOf(formula.Operands[0]) * SizeOf(formula.Operands[1]),
        TfKind.Power when formula.Exponent > 0 => SizeOf(formula.Operands[0]).Pow(formula.Exponent),
        TfKind.RealPart or TfKind.ImaginaryPart => Tf.Abs(formula.Operands[0]),
        TfKind.Magnitude or TfKind.Omega => formula,
        _ => Tf.Abs(formula),
    };

    private static Tf? ComplexPart(Tf formula) => formula.Kind switch
    {
        TfKind.S or TfKind.Z or TfKind.Response or TfKind.Entry => formula,
        TfKind.RealPart or TfKind.ImaginaryPart or TfKind.Magnitude => null,
        _ => formula.Operands.Select(ComplexPart).FirstOrDefault(part => part is not null),
    };
}
