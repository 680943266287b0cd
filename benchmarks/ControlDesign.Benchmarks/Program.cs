using BenchmarkDotNet.Running;
using ControlDesign.Benchmarks;

switch (args)
{
    case ["kernels", .. var options]:
        BenchmarkSwitcher.FromTypes([typeof(Kernels)]).Run(["--filter", "*", "--inProcess", .. options]);
        return 0;
    case ["race", var tool, var designs, var peers, .. var parts]:
        var races = new Dictionary<string, Action>
        {
            ["scipy"] = () => ScipyRace.Run(tool, designs, peers),
            ["octave"] = OctaveRace.Run,
            ["scaling"] = () => Scaling.Run(tool),
        };
        if (peers == "")
        {
            races.Remove("scipy");
        }

        foreach (var (_, race) in races.Where(race => parts.Length == 0 || parts.Contains(race.Key)))
        {
            race();
        }

        return 0;
    case ["cases", var tool, var command, var folder, .. var flags]:
        CaseTimes.Run(tool, command, folder, flags);
        return 0;
    case ["sliders", var tool, .. var designs]:
        await SliderRace.Run(tool, designs);
        return 0;
    case ["fits"]:
        FitAccuracy.Run();
        return 0;
    default:
        Console.Error.WriteLine("usage: kernels [BenchmarkDotNet options] | fits | race TOOL DESIGNS PEERS [scipy] [octave] [scaling]");
        Console.Error.WriteLine("     | cases TOOL tune|check FOLDER [flags] | sliders TOOL DESIGN...");
        return 2;
}
