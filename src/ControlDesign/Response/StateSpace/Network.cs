using Sqp;
using static System.FormattableString;

namespace ControlDesign.StateSpace;

/// <summary>A response would need the derivative of its input.</summary>
internal sealed class ImproperException : Exception;

/// <summary>
/// A signal-flow graph whose gains are expressions of parameters. In a discrete one, "derivative" means the forward difference
/// δ = z - 1, and a delay is a line of states.
/// </summary>
internal sealed class Network(bool isDiscrete)
{
    private const int MostDelaySamples = 10_000;

    /// <summary>Only an improper loop keeps asking for higher derivatives than this.</summary>
    private const int MostOrder = 200;

    /// <summary>
    /// A sum of constants is zero if |sum| ≤ Cancelled · its largest term, as with a Markov parameter in a rotated basis.
    /// </summary>
    private const double Cancelled = 1e-12;

    private readonly Dictionary<(Signal, double), Signal> delayed = [];
    private int resolutions;

    public static Signal Zero { get; } = new(SignalKind.Sum);

    public bool IsDiscrete { get; } = isDiscrete;

    /// <summary>Every state, in the order made.</summary>
    public List<Signal> States { get; } = [];

    public static Signal Sum() => new(SignalKind.Sum);

    public static Signal[] Sums(int count) => Array.ConvertAll(new Signal[count], static _ => Sum());

    public Signal State()
    {
        States.Add(new(SignalKind.State));
        return States[^1];
    }

    /// <summary>The signal after a delay: in seconds, or in whole samples in a discrete network.</summary>
    public Signal Delayed(Signal source, double delay)
    {
        if (IsDiscrete && delay > MostDelaySamples)
        {
            throw new InputException(
                Invariant($"a delay of {delay} samples passes the limit of {MostDelaySamples} for time responses and poles"));
        }

        for (var k = 0; IsDiscrete && k < delay; k++)
        {
            source = Channel(source, 1);
        }

        return IsDiscrete || delay == 0 ? source : Channel(source, delay);
    }

    public static Signal Derivative(Signal source) => source == Zero ? Zero
        : source.Derivative ??= source.Order < MostOrder
            ? new(SignalKind.Derivative, source) { Order = source.Order + 1 }
            : throw new ImproperException();

    /// <summary>A signal as a combination of states, channels and inputs alone.</summary>
    /// <exception cref="ImproperException">There is none.</exception>
    public Term[] Resolve(Signal signal)
    {
        resolutions++;
        return FormOf(signal);
    }

    /// <summary>What defines a state or a channel: the one's derivative, or the other's source.</summary>
    public static Signal DriverOf(Signal signal)
    {
        if (signal is { Kind: SignalKind.State, Rate: null })
        {
            (signal.Rate = Sum()).Terms.AddRange(signal.Terms);
        }

        return signal.Source ?? signal.Rate!;
    }

    private static bool IsBasic(Signal signal) => signal.Kind is not (SignalKind.Sum or SignalKind.Derivative);

    private static Term[] SolvedFor(Signal signal, Expression rest, Term[] form) => rest.Is(0)
        ? throw new ImproperException()
        : Array.ConvertAll(Array.FindAll(form, term => term.Signal != signal), term => term with { Gain = term.Gain / rest });

    private Signal Channel(Signal source, double delay)
    {
        if (source != Zero && !delayed.ContainsKey((source, delay)))
        {
            delayed[(source, delay)] = IsDiscrete && delay > 0 && State() is var state
                ? state.Add(1, source).Add(-1, state)
                : new(SignalKind.Channel, source, delay) { Order = source.Order };
        }

        return delayed.GetValueOrDefault((source, delay), Zero);
    }

    /// <summary>Gaussian elimination, depth first. A signal that is being resolved stands for itself until its own turn ends.</summary>
    private Term[] FormOf(Signal signal)
    {
        if (IsBasic(signal) || signal.OpenIn == resolutions)
        {
            return [new(signal, 1)];
        }

        var known = signal == Zero ? [] : signal.Form;
        if (known is not null && Array.TrueForAll(known, static term => IsBasic(term.Signal)))
        {
            return known;
        }

        signal.OpenIn = resolutions;
        var form = Substitute(known ?? (signal.Kind == SignalKind.Sum ? [.. signal.Terms] : Differentiate(signal.Source!)));
        signal.OpenIn = 0;
        foreach (var (inner, gain) in form)
        {
            form = inner == signal ? SolvedFor(signal, 1 - gain, form) : form;
        }

        return signal.Form = form;
    }

    private Term[] Differentiate(Signal source) => Array.ConvertAll(FormOf(source), term => term with
    {
        Signal = term.Signal.Kind switch
        {
            SignalKind.State => DriverOf(term.Signal),
            SignalKind.Channel => Channel(Derivative(term.Signal.Source!), term.Signal.Delay),
            SignalKind.Input => throw new ImproperException(),
            _ => Derivative(term.Signal),
        },
    });

    private Term[] Substitute(Term[] terms)
    {
        if (terms is [var only] && only.Gain.Is(1))
        {
            return FormOf(only.Signal);
        }

        // Resolving may collect other sums, so it is all done before this one is begun.
        var (forms, most) = (new Term[terms.Length][], 0);
        for (var i = 0; i < terms.Length; i++)
        {
            most += (forms[i] = FormOf(terms[i].Signal)).Length;
        }

        var (sums, largest, count) = (new Term[Math.Min(most, 16)], new double[Math.Min(most, 16)], 0);
        for (var i = 0; i < terms.Length; i++)
        {
            foreach (var (inner, gain) in forms[i])
            {
                var part = terms[i].Gain * gain;
                var isNew = inner.Place >= count || sums[inner.Place].Signal != inner;
                var at = isNew ? inner.Place = count++ : inner.Place;
                Dense.Reserve(ref sums, count);
                Dense.Reserve(ref largest, count);
                sums[at] = new(inner, isNew ? part : sums[at].Gain + part);
                largest[at] = Math.Max(largest[at], part.IsConstant ? Math.Abs(part.Number) : 0);
            }
        }

        var kept = 0;
        for (var at = 0; at < count; at++)
        {
            if (sums[at].Gain is var gain && (terms.Length == 1 || !gain.IsConstant || !(Math.Abs(gain.Number) <= Cancelled * largest[at])))
            {
                sums[kept++] = sums[at];
            }
        }

        return kept == sums.Length ? sums : sums[..kept];
    }
}
