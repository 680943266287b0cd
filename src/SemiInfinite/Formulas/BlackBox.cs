using SemiInfinite.Model;

namespace SemiInfinite.Formulas;

/// <summary>A user's delegate, with gradients by second-order differences that never leave the bounds, and no Hessian.</summary>
internal sealed class BlackBox(ProblemModel model, Func<ReadOnlySpan<double>, double, double> function) : PointFunction
{
    /// <summary>The difference step over the variable's scale: the cube root of rounding, which balances the two errors.</summary>
    private const double RelativeStep = 6e-6;

    private readonly double[] probe = new double[model.Variables.Count];

    public override double Value(double place = 0) => Call(model.X, place);

    public override void Differentiate(bool secondOrder, Jet jet, double place = 0)
    {
        jet.Value = Value(place);
        model.X.CopyTo(probe);
        for (var i = 0; i < probe.Length; i++)
        {
            var (variable, x) = (model.Variables[i], probe[i]);
            var step = Math.Min(RelativeStep * SemiInfiniteModel.DefaultScale(variable, x), (variable.Max - variable.Min) / 4);
            var (above, below) = (At(x + step), At(x - step));
            jet.Gradient[i] = step == 0 ? 0
                : double.IsFinite(above - below) ? (above - below) / (2 * step)
                : double.IsFinite(above) ? (4 * above - 3 * jet.Value - At(x + 2 * step)) / (2 * step)
                : (3 * jet.Value - 4 * below + At(x - 2 * step)) / (2 * step);
            probe[i] = x;

            double At(double value)
            {
                probe[i] = value;
                return value >= variable.Min && value <= variable.Max ? Call(probe, place) : double.NaN;
            }
        }
    }

    private double Call(ReadOnlySpan<double> x, double place)
    {
        try
        {
            return function(x, place);
        }
        catch (ArithmeticException)
        {
            return double.NaN;
        }
    }
}
