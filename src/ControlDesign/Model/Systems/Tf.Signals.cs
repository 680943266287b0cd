using ControlDesign.Systems;
using Sqp;

namespace ControlDesign;

// The named signals of a diagram, and the responses between them.
public sealed partial class Tf
{
    /// <summary>The name of a <see cref="TfKind.Signal"/>.</summary>
    internal string? SignalName { get; private init; }

    /// <summary>Where a <see cref="ResponseKind.Path"/> runs.</summary>
    internal SignalPath? Path { get; private init; }

    /// <summary>A signal of a <see cref="Diagram"/>. Two with one name are the same signal, and formulas must be linear in them.</summary>
    /// <exception cref="InputException">The name is not letters, digits and _, with a letter first.</exception>
    public static Tf Signal(string name) =>
        name.Length > 0 && !char.IsDigit(name[0]) && name.All(character => char.IsLetterOrDigit(character) || character == '_')
            ? new(TfKind.Signal, 1, 1, [], TfContent.Signals) { SignalName = name }
            : throw new InputException($"'{name}' cannot be a signal's name", "use letters, digits and _, with a letter first");

    /// <summary>
    /// The response of a signal to a test signal added to this one, with every loop closed. Between two <see cref="Stack"/>s of
    /// signals it is the matrix.
    /// </summary>
    /// <exception cref="InputException">An end is not a signal or a stack of them.</exception>
    public Tf To(Tf signal) => OfPath(new(PathKind.Seen, NamesOf([this]), NamesOf([signal])));

    internal static Tf OfPath(SignalPath path) =>
        new(TfKind.Response, path.To.Length, path.From.Length, [], TfContent.Responses) { Response = ResponseKind.Path, Path = path };

    /// <summary>The names of one or more distinct signals, each given alone or in a stack.</summary>
    internal static string[] NamesOf(IEnumerable<Tf> signals)
    {
        string[] names = [.. signals.SelectMany(signal => signal.Kind == TfKind.Stack ? signal.Operands : [signal])
            .Select(signal => signal.SignalName ?? throw new InputException($"{signal} is not a signal", "make one with Tf.Signal"))];
        return names.Length == 0 ? throw new InputException("the list of signals is empty")
            : names.Where((name, i) => Array.IndexOf(names, name) < i).FirstOrDefault() is { } twice
                ? throw new InputException($"the signal '{twice}' is listed twice")
            : names;
    }

    /// <summary>The responses between signals that it names.</summary>
    internal IEnumerable<SignalPath> Paths() => Has(TfContent.Responses) ? Nodes().Select(node => node.Path).OfType<SignalPath>() : [];

    /// <summary>Refuses a bare signal where a response is wanted.</summary>
    internal Tf WithoutSignals() => Has(TfContent.Signals) && Nodes().First(node => node.Kind == TfKind.Signal).SignalName is var name
        ? throw new InputException($"{name} is a signal, and only a response has a gain or a step", $"name both ends, as in r.To({name})")
        : this;

    private static void RequireLinear(TfKind kind, Tf[] operands)
    {
        var withSignals = operands.Count(operand => operand.Has(TfContent.Signals));
        var fault = kind switch
        {
            TfKind.Signal or TfKind.Stack or TfKind.Entry => null,
            TfKind.Product => withSignals > 1 ? new InputException("this is a product of signals, which is not linear") : null,
            TfKind.Sum => withSignals < 2
                ? new InputException("a term of this sum has no signal", "multiply it by a signal; an offset is one of the inputs")
                : null,
            _ => new InputException("a signal cannot stand in a divisor, a power or a function, since that is not linear"),
        };
        if (fault is not null)
        {
            throw fault;
        }
    }
}
