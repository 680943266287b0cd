using ControlDesign.Systems;
using MathNet.Numerics.LinearAlgebra;

namespace ControlDesign.Tests.Export;

/// <summary>A controller side to export. Its signal u, or else its last, drives a plant that gives its last argument.</summary>
internal sealed record Wiring(string Name, string[] Arguments, params (string Signal, Tf Formula)[] Formulas)
{
    public const double SampleTime = 0.05;
    public const int Samples = 200;

    private static readonly Tf s = Tf.S, z = Tf.Z, r = N("r"), y = N("y"), u = N("u"), v = N("v"), w = N("w");

    public static Wiring[] All { get; } =
    [
        new("cascade", ["r", "w", "y"], ("u", (2 + 3 / s) * (v - w)), ("v", (1 + 0.2 / s) * (r - y) + s / (0.1 * s + 1) * r)),
        new("pid", ["r", "y"], ("u", (0.6 * 2 + 0.7 / s) * r - (2 + 0.7 / s + 0.3 * s / (0.1 * s + 1)) * y)),
        new("weighted", ["r", "y"], ("u", (1 + 4 / s + s / (0.1 * s + 1)) * r - (2 + 4 / s + 3 * s / (0.1 * s + 1)) * y)),
        new("resonant", ["r", "y"],
            ("u", (1 + 5 * s / (s * s + 9) + 1 / (s * s)) * r - (2 + 1 / s + 10 * s / (2 * s * s + 18)) / (s + 4) * y)),
        new("unstable", ["r", "w", "y"], ("u", (s * s + s + 3) / ((s - 0.2) * (s + 5)) * r + 1 / (s - 0.2).Pow(2) * w - 2 * y)),
        new("smith", ["r", "y"], ("v", 1 / (s + 1) * u), ("w", Tf.Delay(0.5) * v), ("u", (2 + 2 / s) * (r - v - (y - w)))),
        new("compact", ["r", "y"], ("v", (1 - Tf.Delay(0.5)) / (s + 1) * u), ("u", (2 + 2 / s) * (r - v - y))),
        new("observer", ["r", "y"], ("v", (w + 4 * (y - v)) / s), ("w", (u - w + 5 * (y - v)) / s), ("u", 3 * (r - v) - 2 * w)),
        new("reset", ["r", "y"], ("u", 2 * (r - y) + 1 / (3 * s + 1) * u)),
        new("decoupler", ["r", "q", "x", "y"], ("v", (1 + 1 / s) * (r - N("x"))), ("w", -(2 + 0.5 / s) * (N("q") - y)),
            ("u2", 0.3 * Tf.Delay(0.1) * v + w), ("u", v + (s + 2) / (s + 1) * w)),
        new("digital", ["r", "y"], ("v", 0.1 / (z - 0.9) * u), ("w", 0.5 * r - y + 0.1 * z / (z - 1) * (r - y)),
            ("u", (1 + 0.2 * z / (z - 1)) / z * (w - v) + 0.3 * (1 - z.Pow(-3)) * v)),
        new("hostile", ["double", "state", "ω", "omega", "Omega", "w1", "DBL_MAX", "_x", "hostile_state", "温度", "double_"],
            ("Signals", 1 / (s + 1) * (N("double") - 2 * N("state") + 3 * N("ω") - 4 * N("omega") + 5 * N("Omega"))),
            ("signals", N("Signals") + 2 * N("w1") - 3 * N("DBL_MAX") + 4 * N("_x")), ("ToString", 0),
            ("int", (1 + 1 / s) * (N("signals") + N("hostile_state") + 2 * N("温度") - N("double_")))),
    ];

    public string Output => Formulas.Any(formula => formula.Signal == "u") ? "u" : Formulas[^1].Signal;

    public static Tf N(string name) => Tf.Signal(name);

    public static Wiring Named(string name) => All.Single(wiring => wiring.Name == name);

    public static double Argument(int j, int n) => (n * (3 + j) % 17 - 7) / 8.0;

    public ControllerExport Export(ExportFormat format, ExportOptions? options = null)
    {
        var diagram = new Diagram(
            Arguments[..^1].Select(N),
            [Plant.FromSignals((N(Arguments[^1]), 1 / (s + 1) * N(Output)))],
            Formulas.Select(formula => (N(formula.Signal), formula.Formula)),
            Formulas.Any(formula => formula.Formula.Has(TfContent.Z)) ? SampleTime : null);
        return Design.Of(diagram).WithTitle(Law.AwkwardTitle).Check()
            .Export(format, (options ?? new() { SampleTime = SampleTime }) with { Name = Name });
    }

    /// <summary>
    /// Every signal, sample by sample, by convolution with the formulas' power series in 1/z. It finds no roots and has no states.
    /// </summary>
    public double[] Respond(double limit = double.PositiveInfinity)
    {
        string[] all = [.. Formulas.Select(formula => formula.Signal), .. Arguments];
        var series = Array.ConvertAll(Formulas, formula => Array.ConvertAll(all, input => Series(formula.Formula, input)));
        var (count, output, history) = (Formulas.Length, Array.IndexOf(all, Output), new List<double[]>());
        for (var n = 0; n < Samples; n++)
        {
            history.Add([.. new double[count], .. Arguments.Select((_, j) => Argument(j, n))]);
            var equations = Matrix<double>.Build.Dense(count, count, (i, j) => (i == j ? 1 : 0) - series[i][j][0]);
            var known = Vector<double>.Build.Dense(
                count, i => history.Select((past, k) => past.Select((value, j) => value * series[i][j][n - k]).Sum()).Sum());
            if (equations.Solve(known)[output] is var demand && Math.Abs(demand) > limit)
            {
                equations.ClearRow(output);
                (equations[output, output], known[output]) = (1, Math.CopySign(limit, demand));
            }

            equations.Solve(known).ToArray().CopyTo(history[n], 0);
        }

        return [.. history.SelectMany(sample => sample[..count])];
    }

    private static double[] Series(Tf formula, string input)
    {
        var (above, below) = Ratio(formula, input);
        var lead = Array.FindIndex(below, coefficient => coefficient != 0);
        var series = new decimal[Samples];
        for (var n = 0; n < Samples; n++)
        {
            var past = below.Skip(lead + 1).Take(n).Select((coefficient, k) => coefficient * series[n - 1 - k]).Sum();
            series[n] = (above.ElementAtOrDefault(n + lead) - past) / below[lead];
        }

        return Array.ConvertAll(series, term => (double)term);
    }

    // Polynomials in 1/z, with 28 digits.
    private static (decimal[] Above, decimal[] Below) Ratio(Tf node, string input)
    {
        const decimal Half = (decimal)SampleTime / 2;
        if (Fraction.DelayOf(node) is { } delay)
        {
            return ([.. new decimal[(int)Math.Round(delay.Number / SampleTime)], 1], [1]);
        }

        var parts = Array.ConvertAll(node.Operands, operand => Ratio(operand, input));
        var ratio = (node.Kind, parts) switch
        {
            (TfKind.Signal, _) => ([node.SignalName == input ? 1 : 0], [1]),
            (TfKind.S, _) => ([1 / Half, -1 / Half], [1, 1]),
            (TfKind.Z, _) => ([1], [0, 1]),
            (TfKind.Sum, [var a, var b]) => (Plus(Times(a.Above, b.Below), Times(b.Above, a.Below)), Times(a.Below, b.Below)),
            (TfKind.Product, [var a, var b]) => (Times(a.Above, b.Above), Times(a.Below, b.Below)),
            (TfKind.Power, [var a]) => node.Exponent > 0 ? (Power(a.Above), Power(a.Below)) : (Power(a.Below), Power(a.Above)),
            _ => ((decimal[] Above, decimal[] Below))([(decimal)node.Coefficient!.Number], [1]),
        };
        return ratio.Item1.Any(coefficient => coefficient != 0) ? ratio : ([0], [1]);

        decimal[] Power(decimal[] a) => Enumerable.Repeat(a, (int)Math.Abs(node.Exponent)).Aggregate(Times);

        static decimal[] Plus(decimal[] a, decimal[] b) =>
            [.. Enumerable.Range(0, Math.Max(a.Length, b.Length)).Select(k => a.ElementAtOrDefault(k) + b.ElementAtOrDefault(k))];

        static decimal[] Times(decimal[] a, decimal[] b) =>
            [.. Enumerable.Range(0, a.Length + b.Length - 1).Select(k => a.Select((x, i) => x * b.ElementAtOrDefault(k - i)).Sum())];
    }
}
