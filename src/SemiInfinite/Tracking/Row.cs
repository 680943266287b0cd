using SemiInfinite.Model;
using Sqp;

namespace SemiInfinite.Tracking;

/// <summary>One linearised constraint of a subproblem: a peak η of (2.13), a piece, or φ at a fixed place. Units are the model's.</summary>
internal sealed class Row(int size)
{
    /// <summary>Stands in for an infinite slope.</summary>
    private const double SteepestSlope = 1e6;

    private double[] hessian = [];
    private bool isLinear;

    /// <summary>Where it is. For a row at a fixed place, only the constraint and the place count.</summary>
    public Peak Site;

    public RowKind Kind { get; private set; }

    /// <summary>The peak uphill of this row, which may be the row itself; null if that peak is not tracked.</summary>
    public Row? Summit { get; set; }

    /// <summary>The row that took over this one's multiplier at the next iterate, if it is surely the same function of x.</summary>
    public Row? Successor { get; set; }

    public double Value { get; set; }

    public double[] Gradient { get; } = new double[size];

    /// <summary>How the place moves with x, by (2.9). It counts only where <see cref="Stiffness"/> is positive.</summary>
    public double[] Drift { get; } = new double[size];

    /// <summary>-φ_uu at a peak that slides, else 0.</summary>
    public double Stiffness { get; private set; }

    /// <summary>The order of the derivatives asked for so far.</summary>
    public int Order { get; private set; }

    /// <summary>False where the gradient is a stand-in, on which no claim may rest.</summary>
    public bool HasGradient { get; private set; }

    public bool HasHessian { get; private set; }

    /// <summary>The multiplier by which the row enters the Hessian of the Lagrangian.</summary>
    public double Weight { get; set; }

    /// <summary>The multiplier from the latest subproblem.</summary>
    public double Multiplier { get; set; }

    /// <summary>What the linearisation missed at a trial point, for the second-order correction.</summary>
    public double Shift { get; set; }

    /// <summary>Where the model gives no Hessian, what has been learnt of it.</summary>
    public double[]? Learnt { get; set; }

    /// <summary>φ_xx, or what stands in for it; nothing where it is zero or unknown.</summary>
    public ReadOnlySpan<double> Hessian => !HasHessian ? Learnt : isLinear ? [] : hessian;

    public void Reset(in Peak site, RowKind kind)
    {
        (Site, Kind, Summit, Successor, Learnt) = (site, kind, kind == RowKind.Peak ? this : null, null, null);
        (Order, HasHessian, Stiffness, Weight, Multiplier, Shift) = (0, false, 0, 0, 0, 0);
    }

    public void Take(Jet jet, int order)
    {
        (Value, Order, Stiffness) = (jet.Value, order, 0);
        jet.Gradient.CopyTo(Gradient, 0);
        var bend = order == 2 && jet.HasHessian ? Dense.MaxNorm(jet.Hessian) : double.NaN;
        (HasHessian, isLinear) = (double.IsFinite(bend), bend == 0);
        if (HasHessian && !isLinear)
        {
            Dense.Reserve(ref hessian, jet.Hessian.Length);
            jet.Hessian.CopyTo(hessian, 0);
        }

        if (HasHessian && Site.Slides && jet.Curvature < 0 && double.IsFinite(jet.Curvature + jet.Slope + Dense.MaxNorm(jet.Mixed)))
        {
            Stiffness = -jet.Curvature;
            for (var i = 0; i < Drift.Length; i++)
            {
                // On a narrow peak even the rounding of the place shows in φ_x; this takes it out.
                Drift[i] = jet.Mixed[i] / Stiffness;
                Gradient[i] += Drift[i] * jet.Slope;
            }
        }

        // An infinite slope, as of a root at 0, still shows the way; an undefined one, as where two poles meet, says nothing.
        HasGradient = double.IsFinite(Value + Dense.MaxNorm(Gradient));
        for (var i = 0; !HasGradient && i < Gradient.Length; i++)
        {
            Gradient[i] = double.IsNaN(Gradient[i]) || !double.IsFinite(Value) ? 0 : Math.Clamp(Gradient[i], -SteepestSlope, SteepestSlope);
        }

        Value = double.IsFinite(Value) ? Value : double.NegativeInfinity;
    }

    /// <summary>The linearisation's value after a move.</summary>
    public double Predict(ReadOnlySpan<double> move) => Value + Dense.Dot(Gradient, move);

    /// <summary>What the linearisation misses after a move, to second order; 0 where the Hessian is unknown.</summary>
    public double SecondOrderRise(ReadOnlySpan<double> move)
    {
        var slide = Stiffness > 0 ? Dense.Dot(Drift, move) : 0;
        return ((Hessian.IsEmpty ? 0 : Dense.QuadraticForm(Hessian, move)) + Stiffness * slide * slide) / 2;
    }

    /// <summary>How much a move by the scales can change one slope, with a sliding peak's second term; 0 where that is unknown.</summary>
    public double Bend(int i, ReadOnlySpan<double> scales)
    {
        var sum = 0.0;
        for (var j = 0; j < scales.Length; j++)
        {
            var entry = (Hessian.IsEmpty ? 0 : Hessian[i * scales.Length + j]) + (Stiffness > 0 ? Stiffness * Drift[i] * Drift[j] : 0);
            sum += Math.Abs(entry) * scales[j];
        }

        return sum;
    }

    /// <summary>Where the row's peak should be after a move.</summary>
    public double PredictPlace(ReadOnlySpan<double> move) => Site.Place + (Stiffness > 0 ? Dense.Dot(Drift, move) : 0);
}

internal enum RowKind
{
    Peak,
    FixedPlace,

    /// <summary>A lower branch of a maximum at a peak. It has no Hessian of its own, and lends its weight to the peak.</summary>
    Branch,
    Piece,
    Equality,
}

/// <summary>A multiplier, with the position in the model of its constraint.</summary>
internal sealed record ActiveRow(int Constraint, ActivePoint Point);
