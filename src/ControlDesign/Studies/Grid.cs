using Sqp;

namespace ControlDesign.Studies;

/// <summary>Every combination of some sweeps' values, numbered from 0 with the last sweep varying fastest.</summary>
internal sealed class Grid
{
    public Grid(IReadOnlyList<Sweep> sweeps)
    {
        if (sweeps.DistinctBy(sweep => sweep.Name).Count() < sweeps.Count)
        {
            throw new InputException("two sweeps have the same name");
        }

        var count = sweeps.Aggregate(1.0, (product, sweep) => product * sweep.Values.Count);
        Sweep.RequireCount(count);
        (Sweeps, Count) = (sweeps, (int)count);
    }

    public IReadOnlyList<Sweep> Sweeps { get; }

    public int Count { get; }

    /// <summary>A combination's values by name, in the order of the sweeps.</summary>
    public OrderedDictionary<string, double> this[int index]
    {
        get
        {
            var (values, stride) = (new OrderedDictionary<string, double>(Sweeps.Count), Count);
            foreach (var sweep in Sweeps)
            {
                stride /= sweep.Values.Count;
                values[sweep.Name] = sweep.Values[index / stride % sweep.Values.Count];
            }

            return values;
        }
    }

    /// <summary>
    /// The combination at a step of a walk that turns round at each edge, so that every step changes one value by one place.
    /// </summary>
    public int Serpentine(int step)
    {
        var (index, stride) = (0, Count);
        foreach (var sweep in Sweeps)
        {
            var length = sweep.Values.Count;
            var isReturning = step / stride % 2 == 1;
            stride /= length;
            var place = step / stride % length;
            index += stride * (isReturning ? length - 1 - place : place);
        }

        return index;
    }
}
