using Sqp.Problems;
using Sqp.Running;

namespace Sqp;

public sealed partial class NonlinearProblem
{
    /// <summary>Seeks a local solution from the variables' starts. No function is ever evaluated outside the bounds.</summary>
    /// <exception cref="InputException">An option is out of range, or an expression uses a variable that was not declared.</exception>
    public SqpResult Solve(SqpOptions? options = null) => FiniteSolver.Solve(new DeclaredProblem(this), options ?? new());
}
