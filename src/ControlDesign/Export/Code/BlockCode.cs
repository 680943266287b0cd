using ControlDesign.Implementing;
using Sqp;
using static System.FormattableString;
using Terms = System.Collections.Generic.List<(Sqp.Expression Weight, string Value)>;

namespace ControlDesign.Export.Code;

/// <summary>
/// The states of one formula, and the statements that read and move them. Filters are in the transposed direct form in δ: each state
/// changes by an increment, which stays accurate however fast the sampling.
/// </summary>
internal sealed class BlockCode
{
    private readonly Dialect dialect;
    private readonly Storage storage;
    private readonly Func<string, string> valueOf;
    private readonly RouteStates[] routes;
    private readonly Accumulator[] shared;

    /// <param name="form">The formula's structure.</param>
    /// <param name="isOutput">Whether it can be made to take a given value.</param>
    /// <param name="program">What its statements are written with.</param>
    /// <param name="valueOf">The text of a signal's latest value.</param>
    public BlockCode(
        Structure form, bool isOutput, (Dialect Dialect, Storage Storage, LiveValues Values) program, Func<string, string> valueOf)
    {
        (Form, dialect, storage, this.valueOf) = (form, program.Dialect, program.Storage, valueOf);
        routes = Array.ConvertAll(form.Routes, route => new RouteStates(
            route,
            Array.ConvertAll(
                route.Taps, tap => tap.Delay == 0 ? null : new Line(storage.Take("delayed", tap.Delay), storage.Element("position"))),
            Array.ConvertAll(route.Stages, stage => States("filter", stage.Order)),
            [.. Levels(route)]));
        (shared, Integrals) = (States("filter", form.Shared.Sum(section => section.Length - 1)), States("integral", form.Depth));
        Absorber = form.Depth > 0 ? Integrals[0] : isOutput || form.Varies ? storage.NewAccumulator("offset") : null;

        Accumulator[] States(string array, int count) => [.. Enumerable.Range(0, count).Select(_ => storage.NewAccumulator(array))];

        IEnumerable<Level> Levels(Route route)
        {
            var (rest, first) = (form.SharedAtRest(route), 0);
            foreach (var section in form.Shared)
            {
                var (order, own) = (section.Length - 1, Array.ConvertAll(section, program.Values.Nominal));
                if (rest[first..(first + order)].Any(weight => !weight.IsConstant))
                {
                    var rate = Math.Min(Math.Pow(Math.Abs(own[^1]), 1.0 / order), Math.Abs(own[^1] / own[^2]));
                    yield return new(storage.NewAccumulator("level"), first, rest[first..(first + order)], rate < 1 ? rate : 1);
                }

                first += order;
            }
        }
    }

    public Structure Form { get; }

    public Accumulator[] Integrals { get; }

    /// <summary>The state that adds straight to its value, and takes up what would be a bump: its integrator, or a fading offset.</summary>
    public Accumulator? Absorber { get; }

    /// <summary>Its value, but for what these signals add to it within the sample.</summary>
    public string Value(params string[] unknown) =>
        storage.Sum([.. Rest(unknown), .. Absorber is null ? [] : new Terms { (1, Absorber.Value) }]);

    /// <summary>Its value, but for the <see cref="Absorber"/>.</summary>
    public string Unabsorbed() => storage.Sum(Rest([]));

    /// <summary>Moves its states by one sample.</summary>
    /// <param name="mayIntegrate">The condition on which an integrator takes a change; null if it always does.</param>
    public List<string> Advance(Func<string, string>? mayIntegrate)
    {
        var lines = new List<string>();
        var ends = Array.ConvertAll(routes, route => Run(route, lines));
        var next = 0;
        foreach (var section in Form.Shared)
        {
            var output = dialect.Local(lines, shared[next].Value);
            foreach (var coefficient in section.Skip(1))
            {
                var k = next++;
                lines.AddRange(storage.Increment(
                    shared[k], storage.Sum([.. Fed(route => route.Feeds.At(k)), (-coefficient, output), .. Following(shared, k)])));
            }
        }

        foreach (var (k, integral) in Integrals.Index())
        {
            var change = dialect.Local(lines, storage.Sum([.. Fed(route => route.IntegralGains.At(k)), .. Following(Integrals, k)]));
            lines.AddRange(mayIntegrate is null
                ? storage.Increment(integral, change)
                : dialect.If(mayIntegrate(change), storage.Increment(integral, change)));
        }

        lines.AddRange(
            Integrals is [] && Absorber is { } offset ? storage.Increment(offset, $"-{dialect.Field("fade")} * {offset.Value}") : []);
        return lines;

        IEnumerable<(Expression, string)> Fed(Func<Route, Expression> gain) => Form.Routes.Select((route, i) => (gain(route), ends[i]));
    }

    /// <summary>Puts its filters and delay lines where they would be had its inputs always had their latest values.</summary>
    public List<string> Settle()
    {
        var lines = new List<string>();
        var inputs = Array.ConvertAll(Form.Routes, route => dialect.Local(lines, storage.Sum(route.Taps.Select(Present))));
        foreach (var ((route, delays, stages, levels), input) in routes.Zip(inputs))
        {
            lines.AddRange(route.Taps.Zip(delays).Where(pair => pair.Second is not null)
                .SelectMany(
                    pair => dialect.Fill(dialect.Field("delayed"), pair.Second!.First, pair.First.Delay, valueOf(pair.First.Input))));
            lines.AddRange(levels.SelectMany(level => storage.Put(level.State, input)));
            foreach (var (i, stage) in route.Stages.Index())
            {
                var (before, after) = (route.Before(i), route.Before(i + 1));
                lines.AddRange(stages[i].SelectMany((state, k) =>
                    storage.Put(
                        state, storage.Sum([(stage.Denominator[k] * after - stage.Numerator[k] * before, input)], isVital: false))));
            }
        }

        var rests = Array.ConvertAll(Form.Routes, Form.SharedAtRest);
        lines.AddRange(
            shared.SelectMany((state, k) => storage.Put(state, storage.Sum(rests.Select(rest => rest[k]).Zip(inputs), isVital: false))));
        lines.AddRange(
            Integrals.Append(Absorber).OfType<Accumulator>().Distinct().SelectMany(state => storage.Put(state, dialect.Literal(0))));
        return lines;
    }

    /// <summary>Each state whose place of rest moves with the coefficients, and that place.</summary>
    public List<(Accumulator State, string Place)> Anchors() =>
    [
        .. routes.SelectMany(route => route.Levels)
            .SelectMany(level => level.Weights.Select((weight, k) => (State: shared[level.First + k], Term: (weight, level.State.Value))))
            .GroupBy(part => part.State, (state, parts) => (state, storage.Sum(parts.Select(part => part.Term), isVital: false))),
    ];

    private static IEnumerable<(Expression, string)> Following(Accumulator[] chain, int k) =>
        chain.Skip(k + 1).Take(1).Select(state => ((Expression)1, state.Value));

    private (Expression, string) Present(Tap tap) => (tap.Weight, valueOf(tap.Input));

    private string Oldest(Line line) =>
        $"{dialect.Field("delayed")}[{(line.First > 0 ? Invariant($"{line.First} + ") : "")}{line.Position}]";

    private Terms Taps(RouteStates route, string[] unknown) =>
    [
        .. route.Route.Taps.Zip(route.Delays).Where(pair => pair.Second is not null || !unknown.Contains(pair.First.Input))
            .Select(pair => pair.Second is { } line ? (pair.First.Weight, Oldest(line)) : Present(pair.First)),
    ];

    // Nested as the filters are, so that it has no coefficient but theirs.
    private Terms Rest(string[] unknown)
    {
        var total = new Terms();
        foreach (var route in routes)
        {
            var terms = Taps(route, unknown);
            foreach (var (stage, states) in route.Route.Stages.Zip(route.Stages))
            {
                var gain = stage.Numerator[0];
                terms = gain.Is(1) ? terms
                    : gain.Is(0) || terms is [] ? []
                    : [(gain, terms is [var (weight, only)] && weight.Is(1) ? only : $"({storage.Sum(terms)})")];
                terms.AddRange(Following(states, -1));
            }

            total.AddRange(terms);
        }

        return [.. total, .. Following(shared, -1)];
    }

    /// <summary>Moves a route's own states, and returns what feeds the shared ones.</summary>
    private string Run(RouteStates own, List<string> lines)
    {
        var (route, delays, stages, levels) = own;
        var signal = dialect.Local(lines, storage.Sum(Taps(own, [])));
        foreach (var (tap, line) in route.Taps.Zip(delays).Where(pair => pair.Second is not null))
        {
            lines.AddRange(
                [dialect.Set(Oldest(line!), valueOf(tap.Input)), dialect.Set(line!.Position, dialect.Next(line.Position, tap.Delay))]);
        }

        lines.AddRange(
            levels.SelectMany(level => storage.Increment(level.State, storage.Sum([(level.Rate, $"({signal} - {level.State.Value})")]))));
        foreach (var (i, stage) in route.Stages.Index().Where(stage => stage.Item.Order > 0))
        {
            var output = dialect.Local(lines, storage.Sum([(stage.Numerator[0], signal), (1, stages[i][0].Value)]));
            lines.AddRange(stages[i].SelectMany((state, k) => storage.Increment(
                state, storage.Sum([(stage.Numerator[k + 1], signal), (-stage.Denominator[k + 1], output), .. Following(stages[i], k)]))));
            signal = i < stages.Length - 1 ? output : signal;
        }

        return signal;
    }

    private sealed record Line(int First, string Position);

    /// <summary>A route's input through a lag as slow as one shared section, and where that section's states rest per unit of it.</summary>
    private sealed record Level(Accumulator State, int First, Expression[] Weights, double Rate);

    private sealed record RouteStates(Route Route, Line?[] Delays, Accumulator[][] Stages, Level[] Levels);
}
