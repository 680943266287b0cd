using ControlDesign.Circuits;
using ControlDesign.Figures;
using ControlDesign.FrequencyDomain;
using ControlDesign.Lowering;
using ControlDesign.Response;
using ControlDesign.Specs;
using Sqp;

namespace ControlDesign;

public abstract partial class Spec
{
    /// <summary>No eigenvalue of (G + Gᴴ)/2 is below a level throughout a band. For a single response, that is its real part.</summary>
    /// <param name="of">G, which is square.</param>
    /// <param name="min">The level; 0 if null.</param>
    /// <param name="band">All frequencies if null.</param>
    public static Spec Passive(Tf of, Expression? min = null, Band? band = null) =>
        of.Rows == of.Columns
            ? new PassiveSpec(of, min ?? 0, band ?? Band.Everything)
            : throw new InputException($"a passive response has as many outputs as inputs, and this one is {of.Size}").About("of");
}

/// <summary>A miss is a share of |min| + ‖G‖, so that it does not fade where the response does.</summary>
internal sealed class PassiveSpec(Tf of, Expression min, Band band) : Spec
{
    internal override string Type => "passive";

    internal override string Description => $"passivity of {of}";

    internal override Variable[] Variables => [.. of.Variables(), .. min.Variables()];

    internal override IEnumerable<Tf> Formulas => [of];

    internal override (string Key, object? Value)[] Describe() => [("of", of), ("min", min), ("band", band)];

    private protected override Spec Rebuilt(Func<Variable, Expression> replace) =>
        new PassiveSpec(of.With(replace), min.Substitute(replace), band);

    internal override IEnumerable<Limit> Compile(LoopModel loop)
    {
        var (constraint, size) = Constrain(loop);
        yield return new("min", constraint, worst =>
        {
            var (level, scale) = (min.Evaluate(loop.Point.ValueOf), size.Sample(worst.Place).Real);
            return new(level - Miss(worst.Value) * scale, level, "", 1 / scale, constraint.FrequencyAt(worst.Place), "rad/s");
        });
    }

    internal override IEnumerable<Figure> Draw(LoopModel loop)
    {
        var (constraint, _) = Constrain(loop);
        var trace = new FrequencyTrace(loop.Frequency, constraint.Band);
        var room = Array.ConvertAll(trace.Places, place => -Miss(constraint.Sample(place).Value));
        yield return new(
            Description,
            FrequencyTrace.Axis,
            new("Real part above its limit, per unit of gain", ""),
            [trace.Curve(room)],
            [trace.Region(trace.Level(0), constraint.Band, isAbove: false)]);
    }

    private double Miss(double excess) => of.IsScalar ? Math.Sinh(excess) : Math.Exp(excess) - 1;

    private (BandConstraint Constraint, Probe Size) Constrain(LoopModel loop)
    {
        var model = loop.Frequency;
        var (response, lowering, n) = (model.Lower(of), model.Circuit.Lowering, of.Rows);
        var squares = Enumerable.Range(0, n * n).Select(at => response[at / n, at % n].Apply(GateKind.Norm));
        var size = squares.Aggregate((sum, square) => sum + square).Apply(GateKind.Root) + lowering.Coefficient(Expression.Abs(min));
        var hermitian = new SignalMatrix(n, n, (i, j) => (response[i, j] + response[j, i].Apply(GateKind.Conjugate)) * 0.5);
        var miss = (lowering.Coefficient(min) - hermitian) * (size.IsZero ? lowering.One : size.Power(-1));

        // The miss's eigenvalues lie in [-1, 1], so the largest is the gain of I + miss, less 1.
        return (
            of.IsScalar
                ? new RealConstraint(model, model.Clip(band), miss.Scalar)
                : new GainConstraint(model, model.Clip(band), (miss + lowering.One).Gram()),
            model.Circuit.ProbeOf(size.ToGate()));
    }
}
