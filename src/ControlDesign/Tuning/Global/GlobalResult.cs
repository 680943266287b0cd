using ControlDesign.Tuning;
using SemiInfinite;
using static System.FormattableString;

namespace ControlDesign;

/// <summary>What a global search shows about the whole box of the parameters' bounds.</summary>
public sealed class GlobalResult
{
    private readonly Design design;

    internal GlobalResult(Design design, GlobalFindings found)
    {
        (this.design, Evidence, Boxes) = (design, found.Evidence, found.Boxes);
        var least = found.Bound < -GlobalFindings.Boundless / 2 ? double.NegativeInfinity : found.Bound;
        Bound = design.Objective is null ? double.NaN : design.IsMaximizing ? -least : least;
        Gap = found.Best == least ? 0 : Math.Max(0, (found.Best - least) / Math.Abs(found.Best));
        Optima = found.Optima;
        Box = design.Parameters.Index().ToDictionary(at => at.Item.Name, at => (found.Box.Low[at.Index], found.Box.High[at.Index]))
            .AsReadOnly();
        RulesOutAll = found.RulesOutAll;
    }

    /// <summary>
    /// No stabilising parameters in the box that meet the specs have a better objective. NaN where there is no objective.
    /// </summary>
    public double Bound { get; }

    /// <summary>
    /// How much better than the result that is, as a share of its objective. NaN where the result does not meet the specs.
    /// </summary>
    public double Gap { get; }

    /// <summary>
    /// Proved if enclosures ruled out every part of the box; an infeasible result then means that no parameters in it meet the specs.
    /// Sampled if that assumed something of a plant. Undecided if parts are left, though the bound covers those too.
    /// </summary>
    public Evidence Evidence { get; }

    /// <summary>The range of each parameter that was searched: its bounds, and a wide limit in place of one that is infinite.</summary>
    public IReadOnlyDictionary<string, (double Min, double Max)> Box { get; }

    internal int Boxes { get; }

    /// <summary>Where local runs ended with the specs met.</summary>
    internal IReadOnlyList<double[]> Optima { get; }

    /// <summary>Whether nothing in the box meets the specs.</summary>
    internal bool RulesOutAll { get; }

    /// <summary>The finding as a sentence.</summary>
    public override string ToString()
    {
        var widened = design.Parameters.Where(parameter => !double.IsFinite(parameter.Max - parameter.Min))
            .Select(parameter => Invariant($"{parameter.Name} from {Box[parameter.Name].Min:G4} to {Box[parameter.Name].Max:G4}"))
                .ToArray();
        var within = "within their bounds" + (widened.Length == 0 ? "" : $" (taking {string.Join(", ", widened)})");
        var word = Evidence == Evidence.Undecided ? "the search did not finish" : Evidence.ToString().ToLowerInvariant();
        var leftOut = design.Specs.Where(spec => !GlobalSearch.Covers(spec)).Select(spec => $"'{spec.Name ?? spec.Label}'").ToArray();
        var why = leftOut.Length == 0 ? "" : $" The bound takes no account of {string.Join(", ", leftOut)}.";
        return RulesOutAll ? $"No parameters {within} stabilise the loop and meet the specs ({word})."
            : double.IsFinite(Bound)
                ? Invariant($"No parameters {within} do better than {Bound:G6}") + (double.IsFinite(Gap)
                    ? $", a gap of {UnitText.Percent(Gap)}" : "")
                    + $" ({word}).{why}"
            : Evidence != Evidence.Undecided ? "The specs can be met, and there is no objective to bound."
            : !GlobalSearch.CanBound(design.Objective) ? "The objective has no bound, since only parameters and peaks can be enclosed."
            : $"Nothing is shown about other parameters {within}, as {word}.{why}";
    }
}
