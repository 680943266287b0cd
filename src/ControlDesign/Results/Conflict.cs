namespace ControlDesign;

/// <summary>Why a design is infeasible. Like the verdict itself it is local: a distant start may still meet everything.</summary>
public sealed class Conflict
{
    internal Conflict(IReadOnlyList<SpecResult> specs, IReadOnlyList<Relaxation> relaxations, string explanation) =>
        (Specs, Relaxations, Explanation) = (specs, relaxations, explanation);

    /// <summary>Specs that could not be met together, though any one fewer could, each with the places where it binds.</summary>
    public IReadOnlyList<SpecResult> Specs { get; }

    /// <summary>Ways to make the whole design feasible, each solved and verified. Those that move a single limit come first.</summary>
    public IReadOnlyList<Relaxation> Relaxations { get; }

    /// <summary>The conflict in a sentence or two.</summary>
    public string Explanation { get; }

    /// <summary>The conflict, and each way out of it.</summary>
    public override string ToString() => string.Join(' ', Relaxations.Select(way => way.Explanation).Prepend(Explanation));
}

/// <summary>A loosening of some specs, and parameters that meet it and every other spec.</summary>
public sealed class Relaxation
{
    internal Relaxation(IReadOnlyList<SpecResult> specs, IReadOnlyDictionary<string, double> parameters, string explanation) =>
        (Specs, Parameters, Explanation) = (specs, parameters, explanation);

    /// <summary>The specs to loosen, as they fare at these parameters: each broken limit has to move to its value.</summary>
    public IReadOnlyList<SpecResult> Specs { get; }

    /// <summary>The parameters, by name.</summary>
    public IReadOnlyDictionary<string, double> Parameters { get; }

    /// <summary>The relaxation as a sentence.</summary>
    public string Explanation { get; }

    /// <inheritdoc cref="Explanation"/>
    public override string ToString() => Explanation;
}
