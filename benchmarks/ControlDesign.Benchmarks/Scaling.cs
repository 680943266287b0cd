using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace ControlDesign.Benchmarks;

/// <summary>How the whole process grows with plants, table rows, study cases, states and cores.</summary>
internal static class Scaling
{
    private const string StudyPlant = "[constants]\nlag = 1\n[plant]\ntf = \"exp(-lag*s)/(s + 1)^3\"";

    private const string Controller = """
        [controller]
        tf = "kp + ki/s"
        [parameters]
        kp = 0.05
        ki = 0.002
        [objective]
        maximize = "ki"
        [[spec]]
        type = "gain"
        of = "S"
        max = 1.4

        """;

    public static void Run(string tool)
    {
        var folder = Directory.CreateTempSubdirectory().FullName;
        Console.WriteLine("| Growing | From | To | Time (s) | Memory (MB) | Time ratio | Memory ratio |\n|---|--:|--:|--:|--:|--:|--:|");
        Compare("Plants", 1000, count =>
            Tune($"tf = \"k*exp(-0.5*s)/(s + 1)^3\"\nvary = {{ k = [{string.Join(", ", Spread(count, 0.5, 2))}] }}"));
        Compare("Table rows", 100_000, count => Tune($"data = '{Table(count)}'"));
        Compare("Study cases", 1000, count => Study(count, 2));
        var (one, two) = (Command.Best(3, () => Study(30_000, 1)), Command.Best(3, () => Study(30_000, 2)));
        Console.WriteLine($"\nA study of 30,000 cases: {one.Seconds:F1} s on one core and {two.Seconds:F1} s on two.");
        Console.WriteLine($"That is {one.Seconds / two.Seconds:F2} times as fast.");
        var (a, b, c) = DensePlant.Of(1000);
        var large = Tune($"a = {Text(a)}\nb = {Text(b)}\nc = {Text(c * Math.Sign(-(c * a.Solve(b))[0, 0]))}\nd = [[0]]");
        var status = large.JsonLines.Single().GetProperty("status");
        Console.WriteLine($"A dense plant of 1,000 states: {status} in {large.Seconds:F1} s and {large.Megabytes:F0} MB.\n");
        Directory.Delete(folder, recursive: true);

        string Write(string name, string text)
        {
            File.WriteAllText(Path.Combine(folder, name), text);
            return Path.Combine(folder, name);
        }

        Command Tune(string plant) => Command.Run(tool, "tune", "--json", Write("design.toml", $"[plant]\n{plant}\n{Controller}"));

        string Table(int rows) => Write("table.csv", "omega [rad/s],re,im\n" + string.Concat(Spread(rows, 0.01, 20).Select(Row)));

        Command Study(int cases, int cores) => Command.Run(
            "taskset",
            "--cpu-list",
            $"0-{cores - 1}",
            tool,
            "study",
            Write("study.toml", $"{StudyPlant}\n[study]\nlag = {{ from = 0.1, to = 3, count = {cases} }}\n{Controller}"),
            "--out",
            Path.Combine(folder, Path.GetRandomFileName()));
    }

    private static void Compare(string what, int count, Func<int, Command> run)
    {
        var (small, large) = (Command.Best(3, () => run(count)), Command.Best(2, () => run(10 * count)));
        Console.WriteLine(
            $"| {what} | {count:N0} | {10 * count:N0} | {small.Seconds:F2} to {large.Seconds:F2} "
            + $"| {small.Megabytes:F0} to {large.Megabytes:F0} | "
            + $"{large.Seconds / small.Seconds:F1} | {large.Megabytes / small.Megabytes:F1} |");
    }

    private static string Row(double w)
    {
        var value = Complex.Exp(new(0, -0.5 * w)) / Complex.Pow(new(1, w), 3);
        return $"{w:G10},{value.Real:G10},{value.Imaginary:G10}\n";
    }

    private static IEnumerable<double> Spread(int count, double low, double high) =>
        Enumerable.Range(0, count).Select(k => low * Math.Pow(high / low, k / (count - 1.0)));

    private static string Text(Matrix<double> matrix) =>
        $"[{string.Join(",\n", matrix.ToRowArrays().Select(row => $"[{string.Join(",", row)}]"))}]";
}
