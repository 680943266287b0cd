using System.Collections.ObjectModel;
using ControlDesign.Response;
using Sqp;

namespace ControlDesign.Figures;

/// <summary>One loop to draw: a plant of a design with no ranges left in it, at given parameters.</summary>
internal sealed record Case(Design Design, Plant Plant, double[] Values)
{
    /// <summary>The values at which the ranges were frozen; empty if there were none.</summary>
    public IReadOnlyDictionary<string, double> Point { get; init; } = ReadOnlyDictionary<string, double>.Empty;

    /// <summary>Whether it is the design before tuning.</summary>
    public bool IsStart { get; init; }

    /// <summary>A plant of a result at a point of its box, or else at the nominal point.</summary>
    public static Case Of(DesignResult result, string plant, IReadOnlyDictionary<string, double>? point = null) => result.Robust is null
        ? new(result.Design, result.Design.Diagram.Plants.First(own => own.Name == plant), result.Values)
        : BoxCases.Of(result).At(
            [.. result.Design.Ranges.Select(range => point?.GetValueOrDefault(range.Name, range.Start) ?? range.Start)], plant);

    public LoopModel Model() => Design.ModelAt(Plant, Values);

    /// <summary>A range's value here; any other variable stays.</summary>
    public Expression Freeze(Variable variable) => variable is RangedValue ? Point[variable.Name] : variable;
}
