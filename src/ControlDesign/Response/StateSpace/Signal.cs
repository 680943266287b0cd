using Sqp;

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

/// <summary>A node of one <see cref="Network"/>, which keeps what it works out about the node here.</summary>
internal sealed class Signal(SignalKind kind, Signal? source = null, double delay = 0)
{
    public SignalKind Kind { get; } = kind;

    public Signal? Source { get; } = source;

    public double Delay { get; } = delay;

    public List<Term> Terms { get; } = [];

    /// <summary>How many times it has been differentiated.</summary>
    public int Order { get; init; }

    /// <summary>Its derivative, once the network has made one.</summary>
    public Signal? Derivative { get; set; }

    /// <summary>A state's terms as a sum, once the network has made one.</summary>
    public Signal? Rate { get; set; }

    /// <summary>What the network last resolved it to.</summary>
    public Term[]? Form { get; set; }

    /// <summary>The number of the resolution that is at work on it; any other number means that none is.</summary>
    public int OpenIn { get; set; }

    /// <summary>Where it last stood among the terms of a sum that was being collected, which is true only if it is found there.</summary>
    public int Place { get; set; }

    public Signal Add(Expression gain, Signal term)
    {
        if (!gain.Is(0) && term != Network.Zero)
        {
            Terms.Add(new(term, gain));
        }

        return this;
    }
}
