using ControlDesign.Figures;
using ControlDesign.Response;
using ControlDesign.Specs;
using Sqp;

namespace ControlDesign;

/// <summary>An immutable requirement on a loop. The factories throw <see cref="InputException"/> where a spec makes no sense.</summary>
public abstract partial class Spec
{
    private protected Spec()
    {
    }

    /// <summary>The name that results use, or null for one made from the spec itself.</summary>
    public string? Name { get; private set; }

    /// <summary>Whether it is a wish rather than a requirement.</summary>
    public bool IsSoft { get; private set; }

    /// <summary>The names of the plants that it holds for, or null for all.</summary>
    internal IReadOnlyList<string>? PlantNames { get; private set; }

    /// <summary>Shared by a spec and its changed copies, which the fingerprints of version 1.0 tell from specs built apart.</summary>
    internal object Origin { get; private set; } = new();

    /// <summary>The spec's <c>type</c> in a design file.</summary>
    internal abstract string Type { get; }

    /// <summary>A short name for a spec that was given none, such as "gain of S".</summary>
    internal abstract string Description { get; }

    /// <summary>The parameters that the spec itself names, with repeats.</summary>
    internal abstract Variable[] Variables { get; }

    /// <summary>False for a spec on parameters alone, which is the same for every plant and has no slack worth seeking.</summary>
    internal virtual bool IsAboutTheLoop => true;

    /// <summary>False for a spec on time responses or poles, which no enclosure covers over a box of ranges.</summary>
    internal virtual bool CanBeEnclosed => true;

    /// <summary>The same spec with a name.</summary>
    public Spec Named(string name) => Changed(copy => copy.Name = name);

    /// <summary>
    /// The same spec as a wish: with no objective, the worst relative miss of the wishes is minimised while the other specs hold.
    /// </summary>
    public Spec AsSoft() => Changed(copy => copy.IsSoft = true);

    /// <summary>The same spec as a requirement.</summary>
    internal Spec AsHard() => Changed(copy => copy.IsSoft = false);

    /// <summary>The same spec, for the named plants only.</summary>
    public Spec ForPlants(params IEnumerable<string> names) => Changed(copy => copy.PlantNames = [.. names]);

    /// <summary>
    /// Everything that the spec's factory was given, by which a study's folder knows it. A key is never renamed, and a value that is
    /// null or false counts as absent.
    /// </summary>
    internal abstract (string Key, object? Value)[] Describe();

    /// <summary>
    /// The spec's limits on one plant. It throws <see cref="InputException"/> where the spec makes no sense for that plant.
    /// </summary>
    internal abstract IEnumerable<Limit> Compile(LoopModel loop);

    /// <summary>
    /// The spec's curves and forbidden regions on one plant at the loop's current point, which may be unstable: always the same number
    /// of figures, with no curves where there is nothing to show.
    /// </summary>
    internal abstract IEnumerable<Figure> Draw(LoopModel loop);

    /// <summary>The settling time in seconds that goes with the speed that it asks for; null if it asks for none.</summary>
    internal virtual double? SettlingAsked(LoopModel loop) => null;

    /// <summary>How long a well-damped loop that crosses over at a frequency takes to settle.</summary>
    internal static double? SettlingAt(double? frequency) => 8 / frequency;

    /// <summary>The same spec with each variable replaced, as by a range's value at one point.</summary>
    internal Spec With(Func<Variable, Expression> replace) => !Variables.Any(variable => !ReferenceEquals(replace(variable), variable))
        ? this
        : Rebuilt(replace)
            .Changed(copy => (copy.Name, copy.IsSoft, copy.PlantNames, copy.Opened, copy.Places, copy.IsTogether, copy.Origin) =
            (Name, IsSoft, PlantNames, Opened, Places, IsTogether, Origin));

    /// <summary>What its factory would build with each variable replaced.</summary>
    private protected abstract Spec Rebuilt(Func<Variable, Expression> replace);

    private Spec Changed(Action<Spec> change)
    {
        var copy = (Spec)MemberwiseClone();
        change(copy);
        return copy;
    }
}
