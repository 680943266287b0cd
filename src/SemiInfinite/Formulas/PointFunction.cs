using SemiInfinite.Model;

namespace SemiInfinite.Formulas;

/// <summary>A function of its model's current point and perhaps of an index: an expression, or a delegate.</summary>
internal abstract class PointFunction
{
    /// <summary>Compiles a function for one model.</summary>
    public delegate PointFunction Source(ProblemModel model);

    public abstract double Value(double place = 0);

    public abstract void Differentiate(bool secondOrder, Jet jet, double place = 0);
}
