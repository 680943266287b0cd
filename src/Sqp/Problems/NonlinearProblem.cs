using System.Collections.Immutable;
using Sqp.Problems;
using static System.FormattableString;

namespace Sqp;

/// <summary>
/// A function of the variables, in the order declared. NaN or an <see cref="ArithmeticException"/> means "undefined here".
/// </summary>
public delegate double ScalarFunction(ReadOnlySpan<double> x);

/// <summary>Writes a function's gradient at <paramref name="x"/> into <paramref name="gradient"/>, which arrives zeroed.</summary>
public delegate void GradientFunction(ReadOnlySpan<double> x, Span<double> gradient);

/// <summary>
/// An objective and constraints over bounded variables. It is immutable: each method returns a new problem. Expressions give exact
/// first and second derivatives; with any delegate the run uses damped BFGS, and finite differences where a gradient is missing.
/// </summary>
public sealed partial class NonlinearProblem
{
    private const int MostVariables = 500;

    /// <summary>A problem over these variables, with no constraints and a constant objective.</summary>
    /// <exception cref="InputException">There are no variables or more than 500, or one is listed twice.</exception>
    public NonlinearProblem(params IEnumerable<Variable> variables)
        : this([.. variables], new(0), isMaximized: false, [])
    {
        if (Variables.Length is 0 or > MostVariables)
        {
            throw new InputException(Invariant($"there are {Variables.Length} variables, and the limit is from 1 to {MostVariables}"));
        }

        var seen = new HashSet<Variable>();
        if (Variables.FirstOrDefault(variable => !seen.Add(variable)) is { } repeated)
        {
            throw new InputException($"{repeated.Name} is listed twice");
        }
    }

    private NonlinearProblem(
        ImmutableArray<Variable> variables, Function objective, bool isMaximized, ImmutableList<Function> constraints) =>
        (Variables, Objective, IsMaximized, Constraints) = (variables, objective, isMaximized, constraints);

    /// <summary>The variables, in the order declared.</summary>
    public ImmutableArray<Variable> Variables { get; }

    internal Function Objective { get; }

    internal bool IsMaximized { get; }

    internal ImmutableList<Function> Constraints { get; }

    /// <summary>The problem with this objective to minimise.</summary>
    public NonlinearProblem Minimize(Expression objective) => new(Variables, new(objective), isMaximized: false, Constraints);

    /// <inheritdoc cref="Minimize(Expression)"/>
    public NonlinearProblem Minimize(ScalarFunction objective, GradientFunction? gradient = null) =>
        new(Variables, new(0, objective, gradient), isMaximized: false, Constraints);

    /// <summary>The problem with this objective to maximise.</summary>
    public NonlinearProblem Maximize(Expression objective) => new(Variables, new(objective), isMaximized: true, Constraints);

    /// <inheritdoc cref="Maximize(Expression)"/>
    public NonlinearProblem Maximize(ScalarFunction objective, GradientFunction? gradient = null) =>
        new(Variables, new(0, objective, gradient), isMaximized: true, Constraints);

    /// <summary>The problem with these constraints added.</summary>
    public NonlinearProblem Require(params IEnumerable<Relation> relations) =>
        With(relations.Select(relation => new Function(relation.Excess, IsEquality: relation.IsEquality)));

    /// <summary>The problem with the constraint <paramref name="function"/>(x) ≤ 0 added.</summary>
    public NonlinearProblem RequireAtMostZero(ScalarFunction function, GradientFunction? gradient = null) =>
        With([new(0, function, gradient)]);

    /// <summary>The problem with the constraint <paramref name="function"/>(x) = 0 added.</summary>
    public NonlinearProblem RequireZero(ScalarFunction function, GradientFunction? gradient = null) =>
        With([new(0, function, gradient, IsEquality: true)]);

    /// <summary>Compares each gradient with finite differences at the start, and returns the entries that disagree.</summary>
    /// <param name="tolerance">The error allowed, relative to the entry, on top of the differences' own estimated error.</param>
    /// <exception cref="InputException">The problem is undefined at its start.</exception>
    public ImmutableArray<DerivativeMismatch> CheckDerivatives(double tolerance = 1e-6) =>
        DerivativeChecker.Check(new DeclaredProblem(this), tolerance);

    private NonlinearProblem With(IEnumerable<Function> added) => new(Variables, Objective, IsMaximized, Constraints.AddRange(added));
}

/// <summary>An entry of a gradient that finite differences do not confirm.</summary>
/// <param name="Constraint">The constraint's index in the order given, or null for the objective.</param>
/// <param name="Variable">The variable of the partial derivative.</param>
/// <param name="Given">What the gradient says.</param>
/// <param name="Estimated">What finite differences say.</param>
public readonly record struct DerivativeMismatch(int? Constraint, Variable Variable, double Given, double Estimated);
