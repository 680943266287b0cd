using Sqp;

namespace ControlDesign.Export.Code;

/// <summary>
/// The statements of a running controller, in any language. The state keeps every signal's latest value. All are worked out from the
/// arguments and the old states before any state moves, so a loop with a delay in it needs no special order, and one without is a set
/// of linear equations.
/// </summary>
internal sealed partial class Routines
{
    private readonly Dictionary<string, BlockCode> blocks;
    private readonly Cascade cascade;
    private readonly Func<string, string, string> limit;

    /// <param name="law">The signals, at the nominal values.</param>
    /// <param name="forms">The structure of each.</param>
    /// <param name="values">The values that change.</param>
    /// <param name="dialect">The language.</param>
    /// <param name="names">An identifier for each argument, each signal and each value that changes, in that order.</param>
    /// <param name="limit">Spells an output's limit, given the limit's word and the output.</param>
    public Routines(
        DiagramLaw law, Dictionary<string, Structure> forms, LiveValues values, Dialect dialect, string[] names, Func<string, string,
        string> limit)
    {
        (Law, Values, Dialect, this.limit, cascade) = (law, values, dialect, limit, new(law, forms, values));
        Names = law.Arguments.Concat(law.Signals).Concat<object>(values.All).Zip(names).ToDictionary();
        Storage = new(dialect, Asked);
        blocks = law.Signals.ToDictionary(
            signal => signal, signal => new BlockCode(forms[signal], law.Outputs.Contains(signal), (dialect, Storage, values), Last));
    }

    public DiagramLaw Law { get; }

    public LiveValues Values { get; }

    public Dialect Dialect { get; }

    public Storage Storage { get; }

    /// <summary>The identifier of a signal, or of a value that changes.</summary>
    public Dictionary<object, string> Names { get; }

    public string Last(string signal) => Dialect.Field("last", Names[signal]);

    /// <summary>One sample in automatic mode, once its arguments are read.</summary>
    public List<string> Step(IEnumerable<string> advance) =>
    [
        .. Dialect.If(
            Dialect.Equal(Dialect.Field("rejected"), "0"),
            [.. Evaluate(Law.Signals), .. advance],
            [.. Law.Outputs.Select(output => Dialect.Set(Last(output), Limited(output, Last(output))))]),
    ];

    /// <summary>Moves every state by one sample.</summary>
    public List<string> Advance()
    {
        var lines = new List<string>();
        foreach (var group in Groups(Law.Signals))
        {
            var solution = Solution(group.Signals);
            foreach (var (i, signal) in group.Signals.Index())
            {
                // A loop may make a signal fall as its integrator rises.
                var drives = Law.Outputs.Contains(signal) ? [(signal, solution[i, i] < 0 ? -1 : 1)]
                    : cascade.Outers.Contains(signal) ? cascade.Drives(signal)
                    : [];
                var own = Dialect.Pruned(blocks[signal].Advance(drives is [] ? null : change => MayIntegrate(drives, change)));
                var remark = drives is [] || blocks[signal].Integrals is [] ? ""
                    : " An integrator holds while it would drive an output further past a limit.";
                lines.AddRange(own.Count == 0 ? [] : ["", $"// The states of {Names[signal]}.{remark}", .. own]);
            }
        }

        return lines;
    }

    private string Demand(string output) => Dialect.Field("demand", Names[output]);

    private string Limited(string output, string value) => Dialect.Clamped(value, limit("output_min", output), limit("output_max", output));

    private string MayIntegrate((string Output, double Gain)[] drives, string change) => Dialect.All(drives.SelectMany(drive => new[]
    {
        Dialect.All($"{Demand(drive.Output)} > {limit("output_max", drive.Output)}",
            $"{change} {(drive.Gain > 0 ? ">" : "<")} {Dialect.Literal(0)}"),
        Dialect.All($"{Demand(drive.Output)} < {limit("output_min", drive.Output)}",
            $"{change} {(drive.Gain > 0 ? "<" : ">")} {Dialect.Literal(0)}"),
    }).Select(Dialect.Not));

    private Expression Gain(string to, string from) => blocks[to].Form.Feedthrough(from);

    private List<SignalGroup> Groups(string[] signals) =>
        Schedule.Groups(signals, signal => Law[signal].Inputs.Where(input => !Gain(signal, input).Is(0)));

    private MathNet.Numerics.LinearAlgebra.Matrix<double> Solution(string[] signals) =>
        Schedule.Solution(signals, (to, from) => Values.Nominal(Gain(to, from))) ?? throw new InputException(
            $"the loop through {Schedule.Listed(signals)} has a gain of 1 within one sample, so its equations have no single solution",
            "put a delay in it, or change the sample time").About(Law[signals[0]].Subject);

    /// <summary>Works out these signals, given all others.</summary>
    private List<string> Evaluate(string[] wanted)
    {
        var lines = new List<string>();
        foreach (var (signals, isLoop) in Groups(wanted))
        {
            if (!isLoop)
            {
                Assign(signals[0], blocks[signals[0]].Value());
                continue;
            }

            lines.Add($"// The loop through {string.Join(", ", signals.Select(signal => Names[signal]))} is solved within the sample.");
            var known = signals.ToDictionary(signal => signal, signal => Dialect.Local(lines, blocks[signal].Value(signals)));
            AssignSolved(signals, [.. signals.Intersect(Law.Outputs)]);

            // The rest follow from the outputs as limited, so that a model in the controller sees what the plant does.
            AssignSolved([.. signals.Except(Law.Outputs)], [.. signals.Except(Law.Outputs)]);

            void AssignSolved(string[] unknown, string[] assigned)
            {
                _ = assigned is [] ? null : Solution(unknown);
                var equations = unknown.Select(to => signals
                    .Select(from => (Last(from), Gain(to, from) - (from == to ? 1 : 0))).Append((known[to], 1)).ToDictionary());
                var solved = Values.Solve(equations, Array.ConvertAll(unknown, Last));
                Array.ForEach(assigned, signal => Assign(signal, Storage.Sum(solved[Last(signal)].Select(term => (term.Value, term.Key)))));
            }
        }

        return lines;

        void Assign(string signal, string value) => lines.AddRange(Law.Outputs.Contains(signal)
            ? [Dialect.Set(Demand(signal), value), Dialect.Set(Last(signal), Limited(signal, Demand(signal)))]
            : [Dialect.Set(Last(signal), value)]);
    }
}
