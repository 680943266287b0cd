using System.Runtime.InteropServices;
using SemiInfinite.Model;
using Sqp;

namespace SemiInfinite.Tracking;

/// <summary>
/// The derivatives at one iterate: the objective's, and a row for each tracked peak and each fixed place that may bind.
/// Whatever adds or differentiates rows needs the model to be at <see cref="X"/>.
/// </summary>
internal sealed partial class Linearization
{
    private readonly SemiInfiniteModel model;
    private readonly Surveyor surveyor;
    private readonly List<Jet> branchJets = [];
    private readonly Func<Jet> nextBranchJet;
    private readonly Jet scratch;
    private readonly double[] move;
    private Row[] pool = [];
    private int count, peakCount, branchCount;

    public Linearization(SemiInfiniteModel model, Surveyor surveyor)
    {
        var size = model.Variables.Count;
        (this.model, this.surveyor, nextBranchJet) = (model, surveyor, NextBranchJet);
        (scratch, Objective, X, move) = (new(size), new(size), new double[size], new double[size]);
    }

    public double[] X { get; }

    public Jet Objective { get; }

    /// <summary>Where the model gives no Hessian of the objective, what has been learnt of it.</summary>
    public double[]? LearntObjective { get; set; }

    /// <summary>Whether any row may have a learnt Hessian.</summary>
    public bool HasLearnt { get; set; }

    /// <summary>The count of rows before any cut was added.</summary>
    public int BuiltRowCount { get; private set; }

    public ReadOnlySpan<Row> Rows => new(pool, 0, count);

    /// <summary>
    /// Linearises at a surveyed point, and hands on the multipliers of the <paramref name="previous"/> iterate by position.
    /// False if the objective's gradient is undefined.
    /// </summary>
    public bool Build(Survey survey, Linearization previous)
    {
        survey.X.CopyTo(X, 0);
        Objective.Clear();
        model.DifferentiateObjective(Objective);
        Objective.HasHessian &= double.IsFinite(Dense.MaxNorm(Objective.Hessian));
        (count, LearntObjective) = (0, previous.LearntObjective);
        foreach (ref var peak in CollectionsMarshal.AsSpan(survey.Peaks))
        {
            Add(peak, KindOf(peak.Constraint, RowKind.Peak));
        }

        peakCount = count;
        Vectors.Subtract(X, previous.X, move);
        foreach (var row in previous.Rows)
        {
            if (row.Multiplier != 0)
            {
                Inherit(row);
            }
        }

        for (int i = 0, unbranched = count; i < unbranched; i++)
        {
            Differentiate(pool[i], pool[i].Weight != 0 ? 2 : 1);
            AddBranches(pool[i]);
        }

        BuiltRowCount = count;
        return double.IsFinite(Dense.MaxNorm(Objective.Gradient));
    }

    /// <summary>Makes sure that a row has derivatives of this order.</summary>
    public void Differentiate(Row row, int order)
    {
        if (row.Order >= order || (row.Order > 0 && row.Kind == RowKind.Branch))
        {
            return;
        }

        scratch.Clear();
        if (model.Constraints[row.Site.Constraint] is FunctionalConstraint functional)
        {
            functional.Differentiate(row.Site.Place, order == 2, scratch);
        }
        else
        {
            // The model may have been elsewhere since it last listed its pieces.
            var finite = (FiniteConstraint)model.Constraints[row.Site.Constraint];
            if (row.Site.Index >= finite.Evaluate().Length)
            {
                return;
            }

            finite.Differentiate(row.Site.Index, order == 2, scratch);
            scratch.Value += surveyor.MarginOf(row.Site.Constraint);
        }

        row.Take(scratch, order);
    }

    /// <summary>Adds a row at a fixed place, or for a finite constraint at the nearest piece. Null if there is one already.</summary>
    public Row? AddCut(int constraint, double place)
    {
        var site = new Peak { Constraint = constraint, Place = place };
        if (model.Constraints[constraint] is FiniteConstraint finite)
        {
            var pieces = finite.Evaluate();
            for (var i = 1; i < pieces.Length; i++)
            {
                site.Index = Math.Abs(pieces[i].Place - place) < Math.Abs(pieces[site.Index].Place - place) ? i : site.Index;
            }

            if (pieces.IsEmpty)
            {
                return null;
            }

            site.Place = pieces[site.Index].Place;
        }

        if (Find(constraint, site.Place) is not null)
        {
            return null;
        }

        var row = Add(site, KindOf(constraint, RowKind.FixedPlace));
        row.Summit = row.Kind == RowKind.FixedPlace ? SummitOver(constraint, place) : null;
        row.Learnt = HasLearnt ? LearntNear(site) : null;
        Differentiate(row, 1);
        AddBranches(row);
        return row;
    }

    /// <summary>The tracked peak that lies uphill of a place.</summary>
    public Row? SummitOver(int constraint, double place)
    {
        foreach (var row in Rows[..peakCount])
        {
            if (row.Site.Constraint == constraint && row.Site.BasinHolds(place))
            {
                return row;
            }
        }

        return null;
    }

    /// <summary>The places that carry multipliers.</summary>
    public List<ActiveRow> ActivePoints()
    {
        var points = new List<ActiveRow>();
        foreach (var row in Rows)
        {
            if (row.Multiplier != 0)
            {
                points.Add(new(row.Site.Constraint, new(row.Site.Place, row.Multiplier)));
            }
        }

        return points;
    }

    private RowKind KindOf(int constraint, RowKind functionalKind) =>
        model.Constraints[constraint] is FiniteConstraint finite ? finite.IsEquality ? RowKind.Equality : RowKind.Piece : functionalKind;

    private Row Add(in Peak site, RowKind kind)
    {
        Dense.Reserve(ref pool, Math.Max(count + 1, 16));
        (pool[count] ??= new(X.Length)).Reset(site, kind);
        return pool[count++];
    }

    private Row? Find(int constraint, double place)
    {
        foreach (var row in Rows)
        {
            if (row.Site.Place == place && row.Site.Constraint == constraint)
            {
                return row;
            }
        }

        return null;
    }

    private void AddBranches(Row row)
    {
        branchCount = 0;
        (model.Constraints[row.Site.Constraint] as FunctionalConstraint)?.DifferentiateBranches(row.Site.Place, nextBranchJet);
        for (var i = 0; i < branchCount; i++)
        {
            var branch = Add(row.Site, RowKind.Branch);
            branch.Summit = row;
            branch.Take(branchJets[i], 1);
        }
    }

    private Jet NextBranchJet()
    {
        if (branchCount == branchJets.Count)
        {
            branchJets.Add(new(X.Length));
        }

        branchJets[branchCount].Clear();
        return branchJets[branchCount++];
    }
}
