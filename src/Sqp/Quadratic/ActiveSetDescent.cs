namespace Sqp.Quadratic;

/// <summary>
/// One phase of the primal active-set method: from a point that meets every blocking constraint, it descends on the objective
/// (if any) plus the weighted violations of the other constraints, to a local minimum.
/// </summary>
internal sealed class ActiveSetDescent(ConstraintTable constraints, WorkingSet working)
{
    /// <summary>A reduced gradient or a multiplier's error is zero when at most this · (the size of the gradient's terms).</summary>
    private const double GradientTolerance = 1e-13;

    /// <summary>A curvature pᵀHp is zero when at most this · (the size of its terms).</summary>
    private const double CurvatureTolerance = 2e-14;

    /// <summary>
    /// A full Newton step and one refinement of it reach the minimum on a face, whatever rounding leaves of the gradient.
    /// </summary>
    private const int NewtonStepsPerFace = 2;

    private readonly RatioTest ratioTest = new(constraints, working);
    private QuadraticProgram program = null!;
    private double[] vectors = [];
    private double gradientNoise, hessianSize;
    private int n, newtonSteps, standstills;

    public int Iterations { get; private set; }

    public Span<double> X => Vector(0);

    /// <summary>The last search direction.</summary>
    public Span<double> Direction => Vector(1);

    /// <summary>The working set's multipliers by position, after a run that ended at a minimum.</summary>
    public Span<double> Multipliers => Vector(2);

    private Span<double> Gradient => Vector(3);

    private Span<double> Product => Vector(4);

    private Span<double> Partner => Vector(5);

    /// <summary>After this many steps of no length, choices go by least index, which cannot cycle (Bland 1977).</summary>
    private bool MayBeCycling => standstills > 2 * n + 10;

    public void Reset(QuadraticProgram problem)
    {
        (program, n, Iterations) = (problem, problem.VariableCount, 0);
        Dense.Reserve(ref vectors, 6 * n);
    }

    /// <summary>Descends to a minimum or, with no objective, until every hard row holds to within the tolerance.</summary>
    public QuadraticStatus Run(bool withObjective, double tolerance)
    {
        (hessianSize, newtonSteps, standstills) = (withObjective ? Dense.MaxNorm(program.Hessian) : 0, 0, 0);
        for (var cap = Iterations + 200 + 20 * (n + constraints.Count); Iterations < cap; Iterations++)
        {
            if (!withObjective && constraints.WorstViolation() <= tolerance)
            {
                return QuadraticStatus.Optimal;
            }

            UpdateGradient(withObjective);
            if (!TryDescentOnFace(out var curvature))
            {
                if (TryLeaveFace())
                {
                    continue;
                }

                if (!TryNegativeCurvature(out curvature))
                {
                    if (hessianSize > 0 && TryReleaseWeakConstraint())
                    {
                        continue;
                    }

                    return QuadraticStatus.Optimal;
                }
            }

            if (!TryMove(curvature, slack: tolerance / 4))
            {
                return QuadraticStatus.Unbounded;
            }
        }

        return QuadraticStatus.Failed;
    }

    private Span<double> Vector(int index) => vectors.AsSpan(index * n, n);

    private void UpdateGradient(bool withObjective)
    {
        Span<double> gradient = Gradient, x = X, hessian = program.Hessian, linear = program.Gradient;
        var size = 0.0;
        gradient.Clear();
        for (var i = 0; withObjective && i < n; i++)
        {
            var row = hessian.Slice(i * n, hessianSize > 0 ? n : 0);
            gradient[i] = linear[i] + Dense.Dot(row, x);
            size = double.MaxNative(size, Math.Abs(linear[i]) + Dense.AbsoluteDot(row, x));
        }

        for (var k = n; constraints.HasElastic && k < constraints.Count; k++)
        {
            if (constraints[k].PenaltySlope is var slope and not 0)
            {
                Dense.AddScaled(gradient, slope, constraints.Normal(k));
                size += Math.Abs(slope);
            }
        }

        // With no objective, a slope that the ratio test would see in no row is no slope.
        gradientNoise = (withObjective ? GradientTolerance : 2 * constraints.PivotTolerance) * size;
    }

    /// <summary>Newton's step where the face is convex; once that is spent, a ray down the rest of the reduced gradient.</summary>
    private bool TryDescentOnFace(out double curvature)
    {
        while (hessianSize > 0 && working.ConvexCount < working.FreeCount && TryExtendConvex(out _))
        {
            newtonSteps = 0;
        }

        if (newtonSteps >= NewtonStepsPerFace || working.NewtonStep(Gradient, Direction) <= gradientNoise)
        {
            if (Math.Abs(working.Concentrate(Gradient)) <= gradientNoise)
            {
                curvature = 0;
                return false;
            }

            if (!TryExtendConvex(out curvature))
            {
                var slope = Dense.Dot(Gradient, Direction);
                Dense.Scale(Direction, slope > 0 ? -1 : 1);
                return curvature < 0 || Math.Abs(slope) > gradientNoise * Dense.MaxNorm(Direction);
            }

            newtonSteps = 0;
            working.NewtonStep(Gradient, Direction);
        }

        curvature = -Dense.Dot(Gradient, Direction);
        return curvature > 0;
    }

    private bool TryExtendConvex(out double curvature)
    {
        working.Conjugate(program.Hessian, working.ConvexCount, Direction);
        curvature = Curvature(Direction);
        if (curvature > 0)
        {
            working.ExtendConvex(curvature);
        }

        return curvature > 0;
    }

    /// <summary>pᵀHp, or 0 where rounding in the sum or in p itself could account for it. Leaves Hp in <see cref="Product"/>.</summary>
    private double Curvature(ReadOnlySpan<double> p)
    {
        if (hessianSize == 0)
        {
            return 0;
        }

        Dense.Multiply(program.Hessian, p, Product);
        var (curvature, length) = (Dense.Dot(p, Product), Dense.Norm(p));
        if (Math.Abs(curvature) > 3 * CurvatureTolerance * n * hessianSize * length * length)
        {
            return curvature;
        }

        var size = length * (Dense.Norm(Product) + 100 * CurvatureTolerance * hessianSize * length);
        for (var i = 0; i < n; i++)
        {
            size += Math.Abs(p[i]) * Dense.AbsoluteDot(program.Hessian.Slice(i * n, n), p);
        }

        return Math.Abs(curvature) > CurvatureTolerance * size ? curvature : 0;
    }

    /// <summary>Frees the constraint whose multiplier lies furthest outside its range.</summary>
    private bool TryLeaveFace()
    {
        working.Multipliers(Gradient, Multipliers);
        var (worst, chosen, destination) = (gradientNoise, -1, Side.Inside);
        for (var i = 0; i < working.Count; i++)
        {
            ref var entry = ref constraints[working[i]];
            var (multiplier, isEquality) = (Multipliers[i], entry.Lower == entry.Upper);
            var resists = isEquality || multiplier > 0 == (entry.Side == Side.AtUpper);
            var excess = Math.Abs(multiplier) - (resists ? entry.Weight : 0);
            if (MayBeCycling ? excess > gradientNoise && (chosen < 0 || working[i] < working[chosen]) : excess > worst)
            {
                (worst, chosen, destination) = (excess, i, !resists ? Side.Inside : multiplier > 0 ? Side.Above : Side.Below);
            }
        }

        if (chosen >= 0)
        {
            Free(chosen, destination);
        }

        return chosen >= 0;
    }

    /// <summary>Frees an inequality that carries no force, since negative curvature may hide behind it.</summary>
    private bool TryReleaseWeakConstraint()
    {
        for (var i = 0; i < working.Count; i++)
        {
            ref var entry = ref constraints[working[i]];
            if (Math.Abs(Multipliers[i]) <= gradientNoise && entry.Lower < entry.Upper && !entry.WasReleased)
            {
                entry.WasReleased = true;
                Free(i, Side.Inside);
                return true;
            }
        }

        return false;
    }

    private void Free(int position, Side destination)
    {
        constraints[working[position]].Side = destination;
        working.RemoveAt(position);
        newtonSteps = 0;
    }

    /// <summary>At a stationary point of a face that is not strictly convex, looks along each remaining vector and each pair.</summary>
    private bool TryNegativeCurvature(out double curvature)
    {
        curvature = 0;
        for (var j = working.ConvexCount; hessianSize > 0 && j < working.FreeCount && curvature >= 0; j++)
        {
            working.Conjugate(program.Hessian, j, Direction);
            var own = curvature = Curvature(Direction);
            var (partner, coupling) = (-1, 0.0);
            for (var i = working.ConvexCount; own >= 0 && i < working.FreeCount; i++)
            {
                var entry = Dense.Dot(working.Basis(i), Product);
                (partner, coupling) = i != j && Math.Abs(entry) > Math.Abs(coupling) ? (i, entry) : (partner, coupling);
            }

            if (partner >= 0)
            {
                working.Conjugate(program.Hessian, partner, Partner);
                Dense.AddScaled(Direction, -coupling / Math.Max(Curvature(Partner), Math.Abs(coupling)), Partner);
                curvature = Curvature(Direction);
            }
        }

        if (curvature < 0)
        {
            // Both ways are level at first, so take the one with more room.
            var forward = RoomAlongDirection();
            Dense.Scale(Direction, -1);
            Dense.Scale(Direction, RoomAlongDirection() > forward ? 1 : -1);
        }

        return curvature < 0;
    }

    private double RoomAlongDirection()
    {
        ratioTest.Aim(Direction);
        return ratioTest.FirstBlock(0, byIndex: false).Step;
    }

    private bool TryMove(double curvature, double slack)
    {
        ratioTest.Aim(Direction);
        var (slope, slopeNoise) = (Dense.Dot(Gradient, Direction), gradientNoise * Dense.Norm(Direction));
        var (step, blocker) = ratioTest.Search(slope, slopeNoise, curvature, slack, MayBeCycling);
        if (!double.IsFinite(step))
        {
            return false;
        }

        Dense.AddScaled(X, step, Direction);
        Dense.AddScaled(constraints.Values, step, constraints.Rates);
        standstills = step * Dense.MaxNorm(Direction) <= slack ? standstills + 1 : 0;
        newtonSteps = blocker < 0 && step == 1 ? newtonSteps + 1 : 0;
        if (blocker >= 0 && !working.TryAdd(blocker, constraints.Normal(blocker), independence: 0))
        {
            constraints[blocker].Side = Side.Inside;
        }

        return true;
    }
}
