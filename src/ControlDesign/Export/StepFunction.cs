using Sqp;
using static System.FormattableString;

namespace ControlDesign.Export;

/// <summary>One sample of a single loop's law.</summary>
internal sealed class StepFunction : Statements
{
    // Two poles are one where they differ by at most this · |z - 1|.
    private const double SamePole = 1e-7;

    /// <param name="law">A discrete law.</param>
    /// <param name="field">Spells a field of the state, given its name in snake case.</param>
    /// <param name="declare">The words that declare a number.</param>
    public StepFunction(FactoredLaw law, Func<string, string> field, string declare)
        : base(field, declare)
    {
        RefuseCopiesOfUnstablePoles(law.Controller);
        IsScalar = (law.Outputs, law.Measurements, law.References) == (1, 1, 1);
        var errors = Enumerable.Range(0, law.Measurements)
            .Select(j => law.Controller.Any(row => row[j].Gain != 0) ? Error(law, j) : "").ToList();
        foreach (var (i, row) in law.Controller.Index())
        {
            Output(i, row, errors);
        }
    }

    /// <summary>Whether the signals are plain numbers rather than arrays.</summary>
    public bool IsScalar { get; }

    /// <summary>
    /// Each entry has its own states. Two copies of a pole in one row or column are one more than the loop can see or steer, and if the
    /// pole is not stable the spare copy would grow although the design is stable. Integrators are safe, since a row shares its own.
    /// </summary>
    private static void RefuseCopiesOfUnstablePoles(ZeroPoleGain[][] controller)
    {
        var unstable = controller.SelectMany((row, i) => row.SelectMany((entry, j) => entry.Poles
            .Where(pole => pole != 0 && ZeroPoleGain.Persists(pole))
            .Select(pole => (Row: i, Column: j, Pole: pole)))).ToList();
        if (unstable.Any(a => unstable.Any(b =>
            (a.Row == b.Row) != (a.Column == b.Column) && (a.Pole - b.Pole).Magnitude <= SamePole * a.Pole.Magnitude)))
        {
            throw new InputException(
                "entries in one row or column of the controller share an unstable or undamped pole, "
                    + "and code would run a copy of it that the loop cannot hold",
                "export it to MATLAB or Python, and take a minimal realisation there");
        }
    }

    private string Error(FactoredLaw law, int j)
    {
        var filters = law.PrefilterIsScalar ? [(j, law.Prefilter[0][0])] : law.Prefilter[j].Index();
        var target = new List<(double, string)>();
        foreach (var (k, filter) in filters.Where(entry => entry.Item2.Gain != 0))
        {
            Comment(filter.Poles.Length > 0 ? "Prefilter" : null);
            var sections = Section.Pair(filter.Zeros, filter.Poles).Select(roots => Section.Of(1, roots.Zeros, roots.Poles));
            target.Add((filter.Gain, sections.Aggregate(Element("reference", k), Filtered)));
        }

        return Declare(Numbered("error", j), Sum([.. target, (-1, Element("measurement", j))]));
    }

    private void Output(int i, ZeroPoleGain[] row, List<string> errors)
    {
        var demand = new List<(double, string)>();
        var changes = new List<List<(double, string)>>();
        Lines.Add("");
        Comment(IsScalar ? null : Invariant($"Output {i + 1}"));
        foreach (var (j, entry) in row.Index().Where(entry => entry.Item.Gain != 0))
        {
            var channel = Channel.Of(entry);
            var signal = channel.Filters.Aggregate(Delayed(errors[j], channel.Delay), Filtered);
            demand.Add(channel.Direct.Order == 0 ? (channel.Direct.Numerator[0], signal) : (1, Filtered(signal, channel.Direct)));
            foreach (var (k, gain) in channel.IntegralGains.Index())
            {
                changes.AddRange(k == changes.Count ? [[]] : []);
                changes[k].Add((gain, signal));
            }
        }

        string[] integrals = [.. changes.Select(_ => NewIntegrator())];
        var wanted = Declare(Numbered("demand", i), Sum([.. demand, .. integrals.Take(1).Select(integral => (1.0, integral))]));
        var (min, max) = (Element(Field("output_min"), i), Element(Field("output_max"), i));
        Comment(integrals.Length > 0 ? AntiWindup : null);
        foreach (var (k, integral) in integrals.Index())
        {
            var change = Declare(
                Numbered("change", i) + (k > 0 ? Invariant($"_{k + 1}") : ""),
                Sum([.. changes[k], .. integrals.Skip(k + 1).Take(1).Select(inner => (1.0, inner))]));
            Integrate(integral, change, $"{wanted} > {max}", $"{wanted} < {min}");
        }

        Lines.Add($"{(IsScalar ? "return" : Element("output", i) + " =")} {Clamped(wanted, min, max)};");
    }

    private string Element(string array, int i) => IsScalar ? array : Invariant($"{array}[{i}]");

    private string Numbered(string name, int i) => IsScalar ? name : Invariant($"{name}{i + 1}");
}
