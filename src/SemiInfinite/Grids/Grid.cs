using SemiInfinite.Model;
using SemiInfinite.Solving;
using SemiInfinite.Tracking;

namespace SemiInfinite.Grids;

/// <summary>The places that stand in for each interval: those asked for, and then the peaks that rose between them.</summary>
internal sealed class Grid(SolverRun run)
{
    /// <summary>
    /// Each side of a peak's cell is cut into this many. The next solution's peak lies between two points again, and its height
    /// falls with the square of their distance, so the peak alone would gain only a factor of 4 a round.
    /// </summary>
    private const int Cuts = 4;

    private readonly Dictionary<int, List<double>> places = [];

    /// <summary>A constraint's rising places. At first they are spread evenly over its mesh, so they are dense where that is.</summary>
    public List<double> PlacesOf(int number)
    {
        var constraint = (FunctionalConstraint)run.Model.Constraints[number];
        if (constraint.IsDiscrete || !places.TryGetValue(number, out var known))
        {
            constraint.Sweep();
            places[number] = known = Spread(constraint.Mesh.ToArray(), constraint.IsDiscrete ? null : run.Options.Grid);
        }

        return known;
    }

    /// <summary>Adds each surveyed peak that is above a level and not yet on the grid. False if there is none.</summary>
    public bool AddPeaks(Survey survey, double level)
    {
        var hasGrown = false;
        foreach (var peak in survey.Peaks.Where(peak => peak.Value > level))
        {
            if (!places.TryGetValue(peak.Constraint, out var known) || known.BinarySearch(peak.Place) is not (< 0 and var missing))
            {
                continue;
            }

            var isCell = ~missing > 0 && ~missing < known.Count;
            var (left, right) = isCell ? (known[~missing - 1], known[~missing]) : (peak.Place, peak.Place);
            var added = Enumerable.Range(1, Cuts - 1).SelectMany(k => (double[])[
                double.Lerp(peak.Place, left, (double)k / Cuts), double.Lerp(peak.Place, right, (double)k / Cuts)]);
            known.InsertRange(~missing, added.Where(place => place > left && place < right).Append(peak.Place).Distinct().Order());
            hasGrown = true;
        }

        return hasGrown;
    }

    private static List<double> Spread(double[] mesh, int? count) =>
        count is null || mesh.Length < 2
            ? [.. mesh]
            : [.. Enumerable.Range(0, count.Value).Select(i => (double)i * (mesh.Length - 1) / (count.Value - 1))
                .Select(at => at >= mesh.Length - 1 ? mesh[^1] : mesh[(int)at] + at % 1 * (mesh[(int)at + 1] - mesh[(int)at]))];
}
