using Sqp.Methods.Auto;
using Sqp.Methods.Bonnans;
using Sqp.Methods.BonnansLaunay;
using Sqp.Methods.Burke;
using Sqp.Methods.ColemanConn;
using Sqp.Solving;

namespace Sqp.Methods;

/// <summary>Makes the method that a run asks for.</summary>
internal static class MethodChoice
{
    public static Method Create(SqpMethod method, ScaledProblem problem, Subproblem subproblem) => method switch
    {
        SqpMethod.BonnansLaunay => new ImplicitTrustRegion(problem, subproblem),
        SqpMethod.Bonnans => new ShiftedPenaltySearch(problem, subproblem),
        SqpMethod.BurkeSl1qp => new RobustTrustRegion(problem, subproblem, relaxesConstraints: false),
        SqpMethod.BurkeSqp => new RobustTrustRegion(problem, subproblem, relaxesConstraints: true),
        SqpMethod.ColemanConn => new ExactPenaltyDescent(problem, subproblem),
        _ => new SteeredTrustRegion(problem, subproblem),
    };
}
