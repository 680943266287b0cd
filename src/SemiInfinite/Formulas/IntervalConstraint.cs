using System.Runtime.InteropServices;
using SemiInfinite.Model;
using Sqp;

namespace SemiInfinite.Formulas;

/// <summary>A functional constraint of a problem, on a mesh that begins uniform as in (5.1).</summary>
internal abstract class IntervalConstraint : FunctionalConstraint
{
    private const int LeastCells = 128, MaxPoints = 40_000;

    /// <summary>An optimum can have a peak for each variable, and they crowd toward the ends of the interval.</summary>
    private const int CellsPerVariable = 12;

    private readonly ProblemModel model;
    private List<double> mesh = [];
    private double[] values = [];
    private int sweptMove = -1;
    private bool isMeshNew = true;

    protected IntervalConstraint(ProblemModel model, double from, double to)
    {
        this.model = model;
        var cells = Math.Max(LeastCells, CellsPerVariable * model.Variables.Count);
        for (var i = 0; i <= cells; i++)
        {
            var place = i == cells ? to : Math.Min(to, from + (to - from) * i / cells);
            if (i == 0 || place > mesh[^1])
            {
                mesh.Add(place);
            }
        }
    }

    public sealed override ReadOnlySpan<double> Mesh => CollectionsMarshal.AsSpan(mesh);

    protected ProblemModel Model => model;

    public sealed override ReadOnlySpan<double> Sweep()
    {
        if (isMeshNew || sweptMove != model.Moves)
        {
            Dense.Reserve(ref values, mesh.Count);
            Sweep(values.AsSpan(0, mesh.Count), isMeshNew);
            (sweptMove, isMeshNew) = (model.Moves, false);
        }

        return values.AsSpan(0, mesh.Count);
    }

    public sealed override void Insert(double place)
    {
        if (mesh.BinarySearch(place) is < 0 and var gap)
        {
            mesh.Insert(~gap, place);
            isMeshNew = true;
        }
    }

    public sealed override bool Refine()
    {
        if (2 * mesh.Count > MaxPoints)
        {
            return false;
        }

        var finer = new List<double>(2 * mesh.Count) { mesh[0] };
        for (var i = 1; i < mesh.Count; i++)
        {
            var middle = mesh[i - 1] / 2 + mesh[i] / 2;
            finer.AddRange(middle > mesh[i - 1] && middle < mesh[i] ? [middle, mesh[i]] : [mesh[i]]);
        }

        (mesh, isMeshNew) = (finer, finer.Count > mesh.Count || isMeshNew);
        return isMeshNew;
    }

    public sealed override Verdict Verify(double tolerance, CancellationToken cancellation) =>
        Search(tolerance, cancellation.CanBeCanceled ? cancellation : model.Ending);

    protected abstract Verdict Search(double tolerance, CancellationToken cancellation);

    protected abstract void Sweep(Span<double> results, bool isMeshNew);
}
