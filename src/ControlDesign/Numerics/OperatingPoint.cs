using Sqp;

namespace ControlDesign.Numerics;

/// <summary>
/// The parameter values that every model of one run is evaluated at. The parameters come first among the solver's variables, so a
/// model fills the leading entries of a jet, which may be longer.
/// </summary>
internal sealed class OperatingPoint(IReadOnlyList<Variable> parameters, ReadOnlySpan<double> values)
{
    private readonly double[] values = values.ToArray();

    public IReadOnlyList<Variable> Parameters { get; } = parameters;

    /// <summary>What every long computation of those models answers to.</summary>
    public Deadline Deadline { get; set; } = Deadline.None;

    public ReadOnlySpan<double> Values => values;

    /// <summary>Changes whenever the values do, and is never 0: a model recomputes when it differs from the one it last saw.</summary>
    public int Version { get; private set; } = 1;

    /// <summary>Takes the parameters' values from the front of <paramref name="x"/>.</summary>
    public void MoveTo(ReadOnlySpan<double> x)
    {
        if (!x[..values.Length].SequenceEqual(values))
        {
            x[..values.Length].CopyTo(values);
            Version++;
        }
    }

    public double ValueOf(Variable parameter)
    {
        for (var i = 0; i < values.Length; i++)
        {
            if (Parameters[i] == parameter)
            {
                return values[i];
            }
        }

        throw new InputException($"{parameter.Name} is not a parameter of this design");
    }
}
