using ControlDesign.Implementing;
using Sqp;

namespace ControlDesign.Export.Code;

/// <summary>A gain or a filter: two polynomials of one length, in falling powers of δ, the lower one monic.</summary>
internal sealed record Stage(Expression[] Numerator, Expression[] Denominator)
{
    public int Order => Denominator.Length - 1;
}

/// <summary>A <see cref="Lane"/> whose coefficients may be formulas. The last of its stages runs beside the shared states.</summary>
internal sealed record Route(Tap[] Taps, Stage[] Stages, Expression[] Feeds, Expression[] IntegralGains)
{
    /// <summary>The gain at zero frequency from the sum of its taps to the input of a stage.</summary>
    public Expression Before(int stage) =>
        Stages[..stage].Aggregate((Expression)1, (gain, earlier) => gain * earlier.Numerator[^1] / earlier.Denominator[^1]);

    public double WeightOf(string input) => Taps.Where(tap => tap.Input == input).Sum(tap => tap.Weight);
}

/// <summary>A <see cref="BlockForm"/> whose coefficients may be formulas of values that change while it runs.</summary>
internal sealed record Structure(Route[] Routes, Expression[][] Shared)
{
    /// <summary>The length of its chain of integrators.</summary>
    public int Depth => Routes.Select(route => route.IntegralGains.Length).DefaultIfEmpty().Max();

    public bool Varies => Routes
        .SelectMany(route => route.Stages.SelectMany(stage => stage.Numerator).Concat(route.Feeds).Concat(route.IntegralGains))
        .Concat(Shared.SelectMany(section => section)).Any(coefficient => !coefficient.IsConstant);

    public static Structure Of(BlockForm form)
    {
        return new(Array.ConvertAll(form.Lanes, RouteOf), Array.ConvertAll(form.Shared, Formulas));

        static Route RouteOf(Lane lane) => new(
            lane.Taps,
            [.. lane.Channel.Filters.Append(lane.Channel.Direct)
                .Select(part => new Stage(Formulas(part.Numerator), Formulas(part.Denominator)))],
            Formulas(lane.Feeds),
            Formulas(lane.Channel.IntegralGains));

        static Expression[] Formulas(double[] numbers) => Array.ConvertAll(numbers, number => (Expression)number);
    }

    /// <summary>The gain from a signal to its output within one sample.</summary>
    public Expression Feedthrough(string input) => Total(route => route.Stages.Aggregate(
        (Expression)route.Taps.Where(tap => tap.Input == input && tap.Delay == 0).Sum(tap => tap.Weight),
        (gain, stage) => gain * stage.Numerator[0]));

    /// <summary>The gain from a constant signal to its output, or if it has integrators, to the change of the innermost.</summary>
    public Expression SteadyGain(string input) => Total(route => route.WeightOf(input) * (Depth > 0
        ? route.Before(route.Stages.Length - 1) * route.IntegralGains.At(Depth - 1)
        : route.Before(route.Stages.Length) + SharedAtRest(route).At(0)));

    /// <summary>Where each shared state comes to rest, per unit of a route's taps.</summary>
    public Expression[] SharedAtRest(Route route)
    {
        var (states, following) = (new Expression[Shared.Sum(section => section.Length - 1)], (Expression)0);
        var (end, level) = (states.Length, route.Before(route.Stages.Length - 1));
        foreach (var section in Enumerable.Reverse(Shared))
        {
            var start = end - (section.Length - 1);
            following = states[start] = (level * route.Feeds.At(end - 1) + following) / section[^1];
            for (var k = start + 1; k < end; k++)
            {
                states[k] = section[k - start] * following - level * route.Feeds.At(k - 1);
            }

            end = start;
        }

        return states;
    }

    /// <summary>What a signal adds to its output, as a formula of z, with each coefficient changed as by rounding.</summary>
    public Tf Transfer(string input, Func<Expression, Expression> change)
    {
        return Routes.Where(route => route.Taps.Any(tap => tap.Input == input)).Aggregate((Tf)0, (sum, route) => sum + Of(route));

        Tf Of(Route route)
        {
            var (chain, end) = ((Tf)0, route.Feeds.Length);
            foreach (var section in end == 0 ? [] : Enumerable.Reverse(Shared))
            {
                var start = end - (section.Length - 1);
                (chain, end) = ((chain + Falling(route.Feeds[start..end])) / Falling(section), start);
            }

            var integrals = Enumerable.Reverse(route.IntegralGains).Aggregate((Tf)0, (inner, gain) => (inner + change(gain)) / (Tf.Z - 1));
            var taps = route.Taps.Where(tap => tap.Input == input)
                .Aggregate((Tf)0, (sum, tap) => sum + change(tap.Weight) * Tf.Z.Pow(-tap.Delay));
            return route.Stages[..^1]
                .Aggregate(taps * (Ratio(route.Stages[^1]) + chain + integrals), (product, stage) => product * Ratio(stage));
        }

        Tf Ratio(Stage stage) => Falling(stage.Numerator) / Falling(stage.Denominator);

        Tf Falling(Expression[] polynomial) => Enumerable.Reverse(polynomial).Select(change).ToArray().InDelta();
    }

    private Expression Total(Func<Route, Expression> part) => Routes.Aggregate((Expression)0, (sum, route) => sum + part(route));
}
