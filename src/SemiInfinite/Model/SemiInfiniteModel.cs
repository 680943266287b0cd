using Sqp;

namespace SemiInfinite.Model;

/// <summary>
/// A problem as the solvers see it: minimise f(x) under bounds and constraints. It has a current point, set by
/// <see cref="MoveTo"/>, at which the objective and every constraint answer. One run owns it; it is not thread-safe.
/// </summary>
internal abstract class SemiInfiniteModel
{
    /// <summary>The unknowns, with their starts and bounds.</summary>
    public abstract List<Variable> Variables { get; }

    public abstract List<Constraint> Constraints { get; }

    public abstract double Objective { get; }

    /// <summary>A variable's own size, but at least 1 unless its start or its bounds show that it is a small quantity.</summary>
    public static double DefaultScale(Variable variable, double value)
    {
        var typical = variable.Start == 0 ? 1 : Math.Clamp(100 * Math.Abs(variable.Start), 1e-6, 1);
        return Math.Min(variable.Max > variable.Min ? variable.Max - variable.Min : 1, Math.Max(Math.Abs(value), typical));
    }

    /// <summary>
    /// Makes <paramref name="x"/> the current point. False means that it lies outside the model's domain, and the step that led there
    /// must be shortened; nothing else may be asked until a move succeeds.
    /// </summary>
    public abstract bool MoveTo(ReadOnlySpan<double> x);

    /// <summary>Fills a cleared jet.</summary>
    public abstract void DifferentiateObjective(Jet jet);

    /// <summary>The size of a large but sensible change of a variable that now has this value; null leaves it to the solver.</summary>
    public virtual double? Scale(int variable, double value) => null;

    /// <summary>
    /// Whether a variable only raises or lowers constraints as a whole, as an epigraph variable does. The trust region gives it more
    /// room, since holding it back would hide the constraints' curvature behind zero multipliers.
    /// </summary>
    public virtual bool IsLevel(int variable) => false;

    /// <summary>
    /// Checks, independently of the quick test in <see cref="MoveTo"/>, that the current point is in the domain. After a false the
    /// model has sharpened its quick test, and the solver goes back to the latest iterate that still passes it.
    /// </summary>
    public virtual bool ConfirmDomain() => true;
}
