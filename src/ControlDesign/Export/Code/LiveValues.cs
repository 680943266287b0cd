using Sqp;

namespace ControlDesign.Export.Code;

/// <summary>The parameters and scheduled values that code can change while it runs.</summary>
/// <param name="gains">The parameters, if it is tunable.</param>
/// <param name="scheduled">The scheduled values.</param>
/// <param name="nominal">The value that each starts with.</param>
internal sealed class LiveValues(Parameter[] gains, RangedValue[] scheduled, Func<Variable, double> nominal)
{
    // Two formulas cancel where their sum is at most this share of their sizes.
    private const double Cancelling = 1e-12;

    public Parameter[] Gains => gains;

    public RangedValue[] Scheduled => scheduled;

    public Variable[] All { get; } = [.. gains, .. scheduled];

    public double Nominal(Expression formula) => formula.Evaluate(nominal);

    /// <summary>A formula's value near the nominal point, but at one that is in no way special, such as a gain of 0 or 1.</summary>
    public double Typical(Expression formula) => formula.Evaluate(variable =>
    {
        var (value, share) = (nominal(variable), 1e-3 * Math.Sqrt(2.7 + Array.IndexOf(All, variable)));
        var reach = variable is RangedValue ? variable.Max - variable.Min : value == 0 ? 1 : Math.Abs(value);
        return value + share * reach <= variable.Max ? value + share * reach : value - share * reach;
    });

    /// <summary>Whether two formulas add up to 0 whatever the values.</summary>
    public bool Cancel(Expression a, Expression b) =>
        (Typical(a), Typical(b)) is var (x, y) && Math.Abs(x + y) <= Cancelling * (Math.Abs(x) + Math.Abs(y));

    /// <summary>
    /// Solves equations Σ weight·name = 0 in their order, and skips each that settles no further unknown. It gives the unknowns that
    /// they settle as sums of the other names, taking the rest as 0.
    /// </summary>
    public Dictionary<string, Dictionary<string,
    Expression>> Solve(IEnumerable<Dictionary<string, Expression>> equations, string[] unknowns)
    {
        var solved = new Dictionary<string, Dictionary<string, Expression>>();
        foreach (var given in equations)
        {
            var equation = solved.Aggregate(given.Where(term => !term.Value.Is(0)).ToDictionary(), Substituted);
            if (unknowns.Where(equation.ContainsKey).MaxBy(name => Math.Abs(Typical(equation[name]))) is { } pivot)
            {
                var value = equation.Where(term => term.Key != pivot).ToDictionary(term => term.Key, term => -term.Value / equation[pivot]);
                solved = solved.ToDictionary(known => known.Key, known => Substituted(known.Value, new(pivot, value)));
                solved[pivot] = value;
            }
        }

        return solved.ToDictionary(known => known.Key, known => known.Value.Where(term => !unknowns.Contains(term.Key)).ToDictionary());
    }

    private Dictionary<string,
    Expression> Substituted(Dictionary<string, Expression> sum, KeyValuePair<string, Dictionary<string, Expression>> known)
    {
        var result = new Dictionary<string, Expression>(sum);
        foreach (var (name, weight) in result.Remove(known.Key, out var factor) ? known.Value : [])
        {
            var (old, added) = (result.GetValueOrDefault(name, 0), factor! * weight);
            result[name] = old + added;
            _ = Cancel(old, added) && result.Remove(name);
        }

        return result;
    }
}
