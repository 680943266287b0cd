using System.Runtime.CompilerServices;
using ControlDesign.Numerics;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Response;

/// <summary>A rational model with delay for a table, with the count of unstable poles that stability on the table assumes.</summary>
internal sealed class TableFit
{
    private static readonly ConditionalWeakTable<MeasuredResponse, Dictionary<int, TableFit>> Known = [];

    /// <exception cref="InputException">The table is too short, or has no such model.</exception>
    public TableFit(MeasuredResponse data, int unstablePoles, int? order)
    {
        if (data.Values.Count < RationalFit.FewestRows)
        {
            throw new InputException(
                Invariant(
                    $"a model of a measured plant needs at least {RationalFit.FewestRows} rows, and the table has {data.Values.Count}"),
                "measure at more frequencies");
        }

        var rows = new FittedRows(data.RadiansPerSecond, data.LogValues);
        (Method, Skipped) = (new(rows, unstablePoles), rows.Skipped);
        if (order < Method.LeastOrder || order > Method.HighestOrder)
        {
            throw new InputException(
                Invariant($"this table allows an order from {Method.LeastOrder} to {Method.HighestOrder}, not {order}"));
        }

        Model = Method.Fit(order) ?? throw new InputException(
            Invariant($"no model with {unstablePoles} unstable poles fits the measured plant"),
            "check unstable_poles, or set range to leave out rows that are noise");
        var errors = data.Values.Select((value, i) => (Model.At(data.RadiansPerSecond[i]) / value - 1).Magnitude).Skip(Skipped).ToList();
        Error = Math.Sqrt(errors.Average(error => error * error));
        Worst = (errors.Max(), data.RadiansPerSecond[Skipped + Math.Max(0, errors.IndexOf(errors.Max()))]);
    }

    public RationalFit Method { get; }

    public FactoredModel Model { get; }

    /// <summary>How many of the first rows are noise, which it leaves out.</summary>
    public int Skipped { get; }

    /// <summary>The root mean square of |model/data - 1| over all other rows.</summary>
    public double Error { get; }

    public (double Error, double Frequency) Worst { get; }

    public string Quality =>
        Invariant($"off by {100 * Error:0.##}% rms, and by {100 * Worst.Error:0.##}% at worst, at {Worst.Frequency:G4} rad/s")
        + (Skipped > 0 ? Invariant($", apart from the first {Skipped} rows, which are noise") : "");

    /// <summary>The fit of whatever order the data support, made once however many runs use the table.</summary>
    public static TableFit Of(MeasuredResponse data, int unstablePoles)
    {
        var fits = Known.GetValue(data, _ => []);
        lock (fits)
        {
            return fits.TryGetValue(unstablePoles, out var fit) ? fit : fits[unstablePoles] = new(data, unstablePoles, null);
        }
    }

    public static Tf FormulaOf(FactoredModel model)
    {
        Tf Side(int power, Tf first) => model.Factors.Where(factor => factor.Power == power).Aggregate(
            first * Tf.S.Pow(Math.Max(0, -power * model.Integrators)),
            (product, factor) => product * ((factor.IsPair ? (factor.Time * Tf.S).Pow(2) : 0) + factor.Lead * Tf.S + 1));

        return Side(1, model.Gain) * (model.Delay > 0 ? Tf.Delay(model.Delay) : 1) / Side(-1, 1);
    }
}
