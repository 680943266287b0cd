using Sqp.Methods;
using Sqp.Problems;
using Sqp.Solving;

namespace Sqp.Tests.Methods;

/// <summary>A method's own descent, with no search for feasibility to rescue it, and each iterate with the evaluations it cost.</summary>
internal sealed class BareRun
{
    public BareRun(NonlinearProblem problem, SqpMethod method)
    {
        Descent? descent = null;
        var budget = new Budget(new());
        var options = new SqpOptions { Method = method, OptimalityTolerance = 1e-12, Progress = _ => Note() };
        descent = new(new DeclaredProblem(problem), options, budget, MethodChoice.Create);
        Assert.True(descent.TryBeginAt([.. problem.Variables.Select(variable => variable.Start)]));
        Units = ([.. descent.Problem.Scaling.Variables], [.. descent.Problem.Scaling.Functions]);
        Reason = descent.Run();

        void Note()
        {
            Points.Add([.. descent!.Problem.Current.X]);
            Costs.Add(budget.Evaluations - Costs.Sum());
        }
    }

    public StopReason Reason { get; }

    /// <summary>The units chosen at the start: the variables', and the objective's and the constraints'.</summary>
    public (double[] Variables, double[] Functions) Units { get; }

    public List<double[]> Points { get; } = [];

    public List<int> Costs { get; } = [];

    public double[] Errors(params double[] solution) => [.. Points.Select(point => Dense.Distance(point, solution))];
}
