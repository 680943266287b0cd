using System.Text.Json;

namespace ControlDesign.Benchmarks;

/// <summary>The tool against SciPy's SLSQP on a 1,000-point grid, on the designs where that ends near the optimum.</summary>
internal static class ScipyRace
{
    // Debian's SciPy belongs to the system's Python.
    private const string Python = "/usr/bin/python3";

    private const string BestOfThree = """
        import sys
        sys.path.insert(0, sys.argv[1])
        import peer
        first = peer.run(sys.argv[2])["seconds"]
        print(min([first] + [peer.run(sys.argv[2])["seconds"] for _ in range(2 if first < 2 else 0)]))
        """;

    public static void Run(string tool, string designs, string peers)
    {
        Console.WriteLine("| Design | ControlDesign (ms) | SciPy (ms) | Ratio |\n|---|--:|--:|--:|");
        var ratios = new List<double>();
        var expected = JsonElement.Parse(File.ReadAllText(Path.Combine(designs, "expected.json")));
        foreach (var entry in expected.EnumerateObject().Where(entry => entry.Value.TryGetProperty("raced", out _)))
        {
            var file = Path.Combine(designs, entry.Name + ".toml");
            var theirs = Command.Run(Python, "-B", "-c", BestOfThree, peers, file).JsonLines.Single().GetDouble();
            var ours = Command.Run(tool, ["tune", "--json", .. Enumerable.Repeat(file, theirs < 2 ? 40 : 4)]).JsonLines
                .Min(result => result.GetProperty("seconds").GetDouble());
            ratios.Add(theirs / ours);
            Console.WriteLine($"| {entry.Name} | {1e3 * ours:F2} | {1e3 * theirs:F1} | {ratios[^1]:F1} |");
        }

        Console.WriteLine($"\nGeometric mean {Math.Exp(ratios.Average(Math.Log)):F1}, least {ratios.Min():F1}.");
        var small = Path.Combine(designs, "lag3-pi.toml");
        var (whole, peer) = (Command.Best(15, () => Command.Run(tool, "tune", small, "--json")), Command.Best(
            15, () => Command.Run(Python, "-B", Path.Combine(peers, "peer.py"), small)));
        Console.WriteLine($"Whole process: {1e3 * whole.Seconds:F0} ms in {whole.Megabytes:F0} MB against {1e3 * peer.Seconds:F0} ms.");
        Console.WriteLine($"That is a share of {whole.Seconds / peer.Seconds:F2}.\n");
    }
}
