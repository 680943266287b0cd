using Sqp.Quadratic;
using Sqp.Solving;

namespace Sqp.Methods.BonnansLaunay;

/// <summary>
/// Bonnans and Launay (1992), Algorithm 3 with the Newton rule (4.24): a shift α on the Hessian stands in for a trust region, null steps
/// raise it, and a search along an arc lets the unit step through near a solution. The violation is measured in the ℓ1 norm.
/// </summary>
internal sealed class ImplicitTrustRegion(ScaledProblem problem, Subproblem subproblem) : Method
{
    /// <summary>γ and β of (4.8): the search accepts ρ = βˡ when the penalty function falls by γ ρ Δ.</summary>
    private const double SufficientFall = 1e-4, Backtrack = 0.5;

    /// <summary>ε₁ and ε₂, the least and the most by which α rises.</summary>
    private const double LeastRise = 1e-6, MostRise = 1e6;

    /// <summary>ε₃: a step length ρ ≤ this raises α.</summary>
    private const double ShortLength = 0.3;

    /// <summary>Linearised constraints that no step within this radius meets are taken as incompatible.</summary>
    private const double CompatibleRadius = 3;

    /// <summary>The least r with which incompatible constraints are made elastic.</summary>
    private const double ElasticPenalty = 10;

    private readonly double[] direction = new double[problem.N], correction = new double[problem.N], step = new double[problem.N];
    private readonly double[] multipliers = new double[problem.M], constants = new double[problem.M];
    private readonly Point trial = problem.NewPoint();

    /// <summary>α, the last α that gave a step, r, and ‖μ‖*.</summary>
    private double shift, usefulShift = 0.01, penalty, multiplierNorm;
    private bool isElastic;

    public override StepOutcome Step()
    {
        if (shift > 100 * MostRise || penalty > MostPenalty)
        {
            return StepOutcome.Stalled;
        }

        var length = TryFindDirection() ? SearchArc() : 0;
        UpdateShift(length);
        return length > 0 ? StepOutcome.Moved : StepOutcome.Stayed;
    }

    /// <summary>
    /// Steps 1 and 2: a stationary point of Q_α, or of its elastic form where the linearised constraints are incompatible.
    /// </summary>
    private bool TryFindDirection()
    {
        isElastic = subproblem.LeastViolation(CompatibleRadius) > problem.ViolationNoise;
        penalty = isElastic ? Math.Max(penalty, ElasticPenalty) : penalty;
        subproblem.Begin(double.PositiveInfinity, isElastic ? penalty : Subproblem.Hard).WithModel(problem.Hessian, shift);
        if (subproblem.Solve() != QuadraticStatus.Optimal)
        {
            return false;
        }

        subproblem.Step.CopyTo(direction);
        subproblem.Multipliers.CopyTo(multipliers);
        multiplierNorm = isElastic ? 0 : subproblem.LargestMultiplier;
        penalty = penalty == 0 ? multiplierNorm + 1 : penalty;
        return true;
    }

    /// <summary>Δ, the fall of the linearised penalty function at the unit step.</summary>
    private double LinearFall(double r) =>
        r * (problem.Current.Violation - problem.LinearViolation(problem.Current.C, direction)) - Dense.Dot(problem.Gradient, direction);

    /// <summary>(2.2): Δ ≥ ‖d‖³.</summary>
    private bool IsFallFeasible(double r) => LinearFall(r) + problem.MeritNoise(r) >= Math.Pow(Dense.MaxNorm(direction), 3);

    private bool Falls(double length) => trial.Merit(penalty)
        <= problem.Current.Merit(penalty) - SufficientFall * length * LinearFall(penalty) + problem.MeritNoise(penalty);

    /// <summary>Steps 3 to 5: rule (3.1) for r, then the search LS2. Returns ρ, which is 0 for a null step.</summary>
    private double SearchArc()
    {
        var raised = Math.Max(penalty, Math.Floor(multiplierNorm + 2));
        var isDefined = IsFallFeasible(raised) && problem.TryEvaluate(direction, trial);
        penalty = isDefined && IsFallFeasible(penalty) && Falls(1) ? penalty : raised;
        if (!IsFallFeasible(penalty))
        {
            return 0;
        }

        var isCorrected = isDefined && TryFindCorrection();
        ApplyNewtonRule();
        for (var length = 1.0; length * Dense.MaxNorm(direction) > ShortestStep; length *= Backtrack)
        {
            Array.Clear(step);
            Dense.AddScaled(step, length, direction);
            Dense.AddScaled(step, isCorrected ? length * length : 0, correction);
            isDefined = length == 1 && !isCorrected ? isDefined : problem.TryEvaluate(step, trial);
            if (isDefined && Falls(length) && problem.TryMoveTo(trial, multipliers))
            {
                return length;
            }
        }

        return 0;
    }

    /// <summary>(4.2): the shortest v that brings x + d + v back to the constraints, and onto those with a positive multiplier.</summary>
    private bool TryFindCorrection()
    {
        trial.C.CopyTo(constants, 0);
        var program = subproblem.Begin(double.PositiveInfinity, Subproblem.Hard).WithLeastNorm().WithConstants(constants).Program;
        for (var j = 0; j < problem.N; j++)
        {
            (program.Lower[j], program.Upper[j]) = (program.Lower[j] - direction[j], program.Upper[j] - direction[j]);
            if (program.Lower[j] == 0 || program.Upper[j] == 0)
            {
                program.Lower[j] = program.Upper[j] = 0;
            }
        }

        for (var i = 0; i < problem.M; i++)
        {
            program.Limits(i).Lower = multipliers[i] > 0 ? -constants[i] : program.Limits(i).Lower;
        }

        if (isElastic || subproblem.Solve() != QuadraticStatus.Optimal)
        {
            return false;
        }

        subproblem.Step.CopyTo(correction);
        return Dense.MaxNorm(correction) is var size && size > 10 * ShortestStep && size <= Dense.MaxNorm(direction);
    }

    /// <summary>(4.24): far from a solution the multipliers are damped, which keeps the next Hessian bounded.</summary>
    private void ApplyNewtonRule()
    {
        Dense.Multiply(problem.Hessian, direction, step);
        var distance = shift * Dense.MaxNorm(direction) + Dense.MaxNorm(step);
        Dense.Scale(multipliers, distance <= 1 ? 1 : 1 / (1 + distance));
    }

    /// <summary>Step 6. After a unit step α is 0, as the quadratic rate needs; a rise goes straight back near the last useful α.</summary>
    private void UpdateShift(double length)
    {
        usefulShift = length > 0 && shift > 0 ? shift : usefulShift;
        shift = length == 1 ? 0
            : length > ShortLength ? shift
            : shift + Math.Clamp(shift == 0 ? usefulShift / 4 : 3 * shift, LeastRise, MostRise);
    }
}
