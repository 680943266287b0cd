using Sqp;
using static System.FormattableString;

namespace ControlDesign.StateSpace;

internal enum SignalKind
{
    Input,

    /// <summary>The weighted sum of its terms.</summary>
    Sum,

    /// <summary>Its derivative is the weighted sum of its terms.</summary>
    State,

    /// <summary>Its source, some time ago. With no delay it only cuts a loop, so that a large plant keeps its sparsity.</summary>
    Channel,

    /// <summary>The derivative of its source.</summary>
    Derivative,
}

internal readonly record struct Term(Signal Signal, Expression Gain);

/// <summary>A node of a <see cref="Network"/>.</summary>
internal sealed class Signal(SignalKind kind, Signal? source = null, double delay = 0)
{
    public SignalKind Kind { get; } = kind;

    public Signal? Source { get; } = source;

    public double Delay { get; } = delay;

    public List<Term> Terms { get; } = [];

    /// <summary>How many times it has been differentiated.</summary>
    public int Order { get; init; }

    public Signal Add(Expression gain, Signal term)
    {
        if (!gain.Is(0) && term != Network.Zero)
        {
            Terms.Add(new(term, gain));
        }

        return this;
    }
}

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

    private readonly Dictionary<Signal, Signal> derivatives = [];
    private readonly Dictionary<(Signal, double), Signal> delayed = [];
    private readonly Dictionary<Signal, Term[]> forms = [];
    private readonly Dictionary<Signal, Signal> rates = [];
    private readonly HashSet<Signal> open = [];

    public static Signal Zero { get; } = new(SignalKind.Sum);

    public bool IsDiscrete { get; } = isDiscrete;

    /// <summary>Every state, in the order made.</summary>
    public List<Signal> States { get; } = [];

    public static Signal Sum() => new(SignalKind.Sum);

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

    public Signal Derivative(Signal source)
    {
        if (source != Zero && !derivatives.ContainsKey(source))
        {
            derivatives[source] = source.Order < MostOrder
                ? new(SignalKind.Derivative, source) { Order = source.Order + 1 }
                : throw new ImproperException();
        }

        return derivatives.GetValueOrDefault(source, Zero);
    }

    /// <summary>A signal as a combination of states, channels and inputs alone.</summary>
    /// <exception cref="ImproperException">There is none.</exception>
    public Term[] Resolve(Signal signal)
    {
        open.Clear();
        return FormOf(signal);
    }

    /// <summary>What defines a state or a channel: the one's derivative, or the other's source.</summary>
    public Signal DriverOf(Signal signal)
    {
        if (signal.Kind == SignalKind.State && !rates.ContainsKey(signal))
        {
            (rates[signal] = Sum()).Terms.AddRange(signal.Terms);
        }

        return signal.Source ?? rates[signal];
    }

    private static bool IsBasic(Signal signal) => signal.Kind is not (SignalKind.Sum or SignalKind.Derivative);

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
        if (IsBasic(signal) || open.Contains(signal))
        {
            return [new(signal, 1)];
        }

        if (forms.TryGetValue(signal, out var known) && Array.TrueForAll(known, static term => IsBasic(term.Signal)))
        {
            return known;
        }

        open.Add(signal);
        var form = Substitute(known ?? (signal.Kind == SignalKind.Sum ? [.. signal.Terms] : Differentiate(signal.Source!)));
        open.Remove(signal);
        if (Array.FindIndex(form, term => term.Signal == signal) is >= 0 and var self)
        {
            var rest = 1 - form[self].Gain;
            form = rest.Is(0)
                ? throw new ImproperException()
                : [.. form.Where(term => term.Signal != signal).Select(term => term with { Gain = term.Gain / rest })];
        }

        return forms[signal] = form;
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
        if (terms is [var only])
        {
            return only.Gain.Is(1)
                ? FormOf(only.Signal)
                : Array.ConvertAll(FormOf(only.Signal), term => term with { Gain = only.Gain * term.Gain });
        }

        var sums = new OrderedDictionary<Signal, (Expression Gain, double Largest)>(terms.Length);
        foreach (var (outer, weight) in terms)
        {
            foreach (var (inner, gain) in FormOf(outer))
            {
                var part = weight * gain;
                var size = part.IsConstant ? Math.Abs(part.Number) : 0;
                sums[inner] = sums.TryGetValue(inner, out var sum) ? (sum.Gain + part, Math.Max(sum.Largest, size)) : (part, size);
            }
        }

        var form = new List<Term>(sums.Count);
        foreach (var (inner, (gain, largest)) in sums)
        {
            if (!gain.IsConstant || !(Math.Abs(gain.Number) <= Cancelled * largest))
            {
                form.Add(new(inner, gain));
            }
        }

        return [.. form];
    }
}
