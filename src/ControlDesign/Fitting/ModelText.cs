using System.Globalization;
using ControlDesign.Numerics;
using static System.FormattableString;

namespace ControlDesign.Fitting;

/// <summary>A fitted model as a design file writes it.</summary>
internal static class ModelText
{
    /// <summary>A number to the six digits that are written.</summary>
    public static double Rounded(double value) => double.Parse(Number(value), CultureInfo.InvariantCulture);

    public static string Number(double value) => value.ToString("g6", CultureInfo.InvariantCulture);

    /// <summary>The name of each of the model's coordinates, and its value in the formula at any value of that coordinate.</summary>
    public static (string Name, Func<double, double> Value)[] Quantities(FactoredModel model) =>
    [
        ("k", log => Math.CopySign(Math.Exp(log), model.Gain)),
        .. model.Factors.SelectMany((factor, i) => NamesOf(model, i) is var (first, damping) && factor.IsPair
            ? [(first, log => Math.Exp(-log)), (damping, Math.Exp)]
            : new (string, Func<double, double>)[] { (first, Math.Exp) }),
        ("delay", seconds => seconds),
    ];

    /// <summary>The formula, with a name or a number for each quantity. Only the gain carries its own sign.</summary>
    public static string Formula(FactoredModel model, bool hasDelay, Func<string, string> write)
    {
        List<string> Side(int power) =>
        [
            .. (-power * model.Integrators) switch
            {
                1 => ["s"],
                > 1 and var count => [Invariant($"s^{count}")],
                _ => Array.Empty<string>(),
            },
            .. model.Factors.Index().Where(entry => entry.Item.Power == power).Select(entry =>
                Text(entry.Item, NamesOf(model, entry.Index))),
        ];

        string Text(RootFactor factor, (string First, string Damping) names) => factor switch
        {
            { IsPair: true } =>
                $"((s/{write(names.First)})^2 {(factor.Damping < 0 ? '-' : '+')} 2*{write(names.Damping)}*s/{write(names.First)} + 1)",
            { Time: < 0 } => $"(1 - {write(names.First)}*s)",
            _ => $"({write(names.First)}*s + 1)",
        };

        return string.Join('*', [write("k"), .. Side(1), .. hasDelay ? [$"exp(-{write("delay")}*s)"] : Array.Empty<string>()])
            + Side(-1) switch { [] => "", [var only] => "/" + only, var several => $"/({string.Join('*', several)})" };
    }

    public static string Design(ModelFit fit) => string.Join("\n\n", ((string?[])
    [
        Invariant($"# The model fits its data to {fit.FitPercent:F1}%. The ranges are what the data leave open, at one operating point."),
        Table("constants", fit.Constants.Select(constant => $"{constant.Key} = {Number(constant.Value)}")),
        Table("uncertain", fit.Uncertain.Select(range => $"{range.Key} = {Range(range.Value)}")),
        $"[plant]\ntf = \"{fit.Formula}\"",
        "[controller]\ntype = \"pid\"\n",
    ]).OfType<string>());

    private static string Range(FittedRange range) =>
        $"{{ min = {Number(range.Min)}, max = {Number(range.Max)}, nominal = {Number(range.Nominal)} }}";

    private static string? Table(string name, IEnumerable<string> lines) => lines.Any() ? $"[{name}]\n{string.Join('\n', lines)}" : null;

    private static (string First, string Damping) NamesOf(FactoredModel model, int index)
    {
        var own = model.Factors[index];
        bool IsAlike(RootFactor other) => (other.Power, other.IsPair) == (own.Power, own.IsPair);

        var number = model.Factors.Count(IsAlike) > 1 ? Invariant($"{1 + model.Factors.Take(index).Count(IsAlike)}") : "";
        return own.Power < 0
            ? ((own.IsPair ? "wn" : "tau") + number, "zeta" + number)
            : ((own.IsPair ? "wz" : "tz") + number, "zeta_z" + number);
    }
}
