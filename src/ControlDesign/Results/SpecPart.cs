using ControlDesign.Figures;
using ControlDesign.Response;
using ControlDesign.Specs;
using Sqp;

namespace ControlDesign.Results;

/// <summary>Some of a spec's limits, so that one of them can be made a wish while the others hold.</summary>
internal sealed class SpecPart(Spec whole, Func<Limit, bool> includes) : Spec
{
    internal override string Type => whole.Type;

    internal override string Description => whole.Description;

    internal override Variable[] Variables => whole.Variables;

    internal override IEnumerable<Tf> Formulas => whole.Formulas;

    internal override bool IsAboutTheLoop => whole.IsAboutTheLoop;

    internal override bool IsAMargin => whole.IsAMargin;

    /// <summary>The limits that are, or are not, the given one, on the same plants and at the same signals.</summary>
    public static Spec Of(Spec whole, LimitResult limit, bool isThatOne) =>
        Like(whole, new SpecPart(whole, other => (other.Key == limit.Key && other.Signal == limit.Signal) == isThatOne));

    /// <summary>A limit that says where in time or frequency something holds, alone and moved there; null for any other limit.</summary>
    public static Spec? Moved(Spec whole, LimitResult limit, Expression place)
    {
        var given = whole.Describe().ToDictionary(part => part.Key, part => part.Value);
        var (min, max) = limit.Key == "min" ? (place, null) : ((Expression?)null, (Expression?)place);
        var moved = whole switch
        {
            CrossoverSpec => new CrossoverSpec(min, max),
            BandwidthSpec => new BandwidthSpec((Tf)given["of"]!, min, max),
            _ when limit.Key == "settling_time" =>
                new StepSpec((Tf)given["of"]!,
                    new(null, null, null, null, null, place, (Expression?)given["settling_band"], null))
                { IsOfAnObjective = true },
            _ => (Spec?)null,
        };
        return moved is null ? null : Of(Like(whole, moved), limit, isThatOne: true);
    }

    internal override bool CanBeEnclosed => whole.CanBeEnclosed;

    private protected override Spec Rebuilt(Func<Variable, Expression> replace) => new SpecPart(whole.With(replace), includes);

    internal override (string Key, object? Value)[] Describe() => whole.Describe();

    internal override IEnumerable<Limit> Compile(LoopModel loop) => whole.Compile(loop).Where(includes);

    internal override IEnumerable<Figure> Draw(LoopModel loop) => whole.Draw(loop);

    private static Spec Like(Spec whole, Spec part)
    {
        part = whole.PlantNames is { } plants ? part.ForPlants(plants) : part;
        part = whole.Places is { } places ? part.At(places.Select(Tf.Signal)) : part;
        return whole.Opened.Length > 0 ? part.Open(whole.Opened.Select(Tf.Signal)) : part;
    }
}
