using System.Collections.Concurrent;
using Sqp;

namespace ControlDesign.Figures;

/// <summary>The plane of two parameters through a result: where the loop is stable, and where each spec is met. It is sampled.</summary>
internal sealed class ParameterMap
{
    // A global search of up to so many parameters gets a map of every pair.
    private const int MostPaired = 4;

    private const int MostColumns = 45, LeastColumns = 17, Rays = 12, Bisections = 4;

    // A miss is interpolated only within this range, as it may be infinite.
    private const double FarMiss = 2;

    private readonly DesignResult result;
    private readonly int columns, rows;
    private readonly double[]?[][] misses;
    private readonly ConcurrentDictionary<(GridPlace, GridPlace), double> brinks = [];
    private readonly PlaneProbe probe;

    private ParameterMap(DesignResult result, int across, int up)
    {
        (this.result, probe) = (result, new(result, across, up));
        Optimum = new(result.Values[across], result.Values[up]);
        var reached = Reach(ScaleOf(across, x => probe.IsStableAt(x, Optimum.Y)), ScaleOf(up, y => probe.IsStableAt(Optimum.X, y)));
        (X, Y) = (AxisOf(across, reached.Select(place => place.X)), AxisOf(up, reached.Select(place => place.Y)));
        columns = Math.Max(LeastColumns, (int)(MostColumns / Math.Sqrt(probe.Cost)));
        rows = 3 * columns / 4;
        misses = [.. Enumerable.Range(0, columns).AsParallel().AsOrdered().Select(i =>
        {
            var own = new PlaneProbe(result, across, up);
            return Enumerable.Range(0, rows).Select(j => ValuesAt(new(i, j))).Select(at => own.MissesAt(at.X, at.Y)).ToArray();
        })];
    }

    public Axis X { get; }

    public Axis Y { get; }

    public Marker Optimum { get; }

    public Contour Stable => Contour.Of(columns, rows, node => At(node) is not null, Brink);

    /// <summary>Where every hard spec is met.</summary>
    public Contour Met => Where(all => all.Where((_, i) => !result.Specs[i].Spec.IsSoft).Append(double.NegativeInfinity).Max(), false);

    /// <summary>The pair that was asked for; or else the only pair of a tuned design, or every pair of a small global search.</summary>
    public static IEnumerable<ParameterMap> Of(DesignResult result)
    {
        var count = result.Design.Parameters.Count;
        var shown = result.Global is not null ? count > MostPaired ? 2 : count : result.IsTuned && count == 2 ? 2 : 0;
        var pairs = result.MappedPair is { } asked ? [asked]
            : Enumerable.Range(0, shown).SelectMany(up => Enumerable.Range(0, up), (up, across) => (Across: across, Up: up));
        return pairs.Select(pair => new ParameterMap(result, pair.Across, pair.Up));
    }

    /// <summary>Where one spec is met, within the stable part.</summary>
    public Contour OfSpec(int spec) => Where(all => all[spec], null);

    // The frame's own edge is looked at from just inside, since a bound of 0 drops a term.
    public Marker ValuesAt(GridPlace place) => new(Along(X, place.Column / (columns - 1)), Along(Y, place.Row / (rows - 1)));

    private static double Along(Axis axis, double share)
    {
        var ((low, high), inside) = (axis.Range!.Value, Math.Clamp(share, 1e-3, 1 - 1e-3));
        return axis.IsLogarithmic ? low * Math.Pow(high / low, inside) : double.Lerp(low, high, inside);
    }

    private double[]? At(GridPlace node) => misses[(int)node.Column][(int)node.Row];

    private Contour Where(Func<double[], double> miss, bool? ifUnstable)
    {
        return Contour.Of(columns, rows, node => At(node) is { } all ? miss(all) <= 0 : ifUnstable, Crossing);

        double Crossing(GridPlace inside, GridPlace outside)
        {
            var below = Math.Max(miss(At(inside)!), -FarMiss);
            var (above, share) = At(outside) is { } all ? (Math.Min(miss(all), FarMiss), 1) : (FarMiss, Brink(inside, outside));
            return double.IsNegativeInfinity(miss(At(inside)!)) && At(outside) is null ? share : share * below / (below - above);
        }
    }

    private double Brink(GridPlace stable, GridPlace unstable) => brinks.GetOrAdd((stable, unstable), _ =>
    {
        var share = 0.5;
        for (var step = 0; step < Bisections; step++)
        {
            var at = ValuesAt(stable.Toward(unstable, share));
            share += (probe.IsStableAt(at.X, at.Y) ? 0.25 : -0.25) / (1 << step);
        }

        return share;
    });

    // A gain that has all but vanished is measured by its start, or by how far it can grow from there with the loop still stable.
    private double ScaleOf(int index, Func<double, bool> isStableAt)
    {
        var (value, start) = (Math.Abs(result.Values[index]), result.Design.Starts[index] is not 0 and var given ? given : 1);
        return value > 1e-3 * Math.Abs(start) ? value
            : Math.Abs(Enumerable.Range(0, 12).Select(k => start * (1 << k)).FirstOrDefault(size => !isStableAt(size), start)) / 2;
    }

    // On each ray from the result, the first place that is not stable, or a fair way out if there is none.
    private Marker[] Reach(double width, double height)
    {
        double[] distances = [0.1, 0.2, 0.35, 0.5, 0.75, 1, 1.5, 2, 3];
        return
        [
            .. Enumerable.Range(0, Rays).Select(ray => double.SinCosPi(2.0 * ray / Rays)).Select(turn =>
            {
                var places = distances.Select(t => new Marker(Optimum.X + t * width * turn.CosPi, Optimum.Y + t * height * turn.SinPi));
                var skipped = result.Stability.Holds ? 0 : distances.Length;
                return places.Skip(skipped).FirstOrDefault(place => !probe.IsStableAt(place.X, place.Y), places.Last());
            }),
        ];
    }

    // It takes in the other optima that a global search found.
    private Axis AxisOf(int index, IEnumerable<double> reached)
    {
        var parameter = result.Design.Parameters[index];
        double[] optima = [result.Values[index], .. result.Global?.Optima.Select(values => values[index]) ?? []];
        double[] all = [.. reached, .. optima];
        var isLogarithmic = optima.Min() > 0 && optima.Max() > 30 * optima.Min() && optima.Min() > 1e-3 * result.Design.Starts[index];
        var margin = 0.06 * (all.Max() - all.Min());
        var (low, high) = isLogarithmic
            ? (optima.Min() / 10, Math.Max(all.Max(), 3 * optima.Max()))
            : (all.Min() - margin, all.Max() + margin);
        var (least, most) = parameter.Min < parameter.Max ? (parameter.Min, parameter.Max) : (low, high);
        return new(parameter.Name, "", isLogarithmic,
            (Math.Max(low, Math.Min(least, optima.Min())), Math.Min(high, Math.Max(most, optima.Max()))));
    }
}
