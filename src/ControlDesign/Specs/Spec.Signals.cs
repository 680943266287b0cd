using ControlDesign.Diagrams;
using ControlDesign.Response;
using Sqp;

namespace ControlDesign;

// Where in a diagram a spec applies.
public abstract partial class Spec
{
    /// <summary>The signals that are cut for this spec alone.</summary>
    internal string[] Opened { get; private set; } = [];

    /// <summary>The signals at which a margin holds; null for every loop.</summary>
    internal string[]? Places { get; private set; }

    /// <summary>Whether a disk margin lets all its signals change at once.</summary>
    internal bool IsTogether { get; private set; }

    /// <summary>Whether it is about a loop broken at a signal, rather than about a response.</summary>
    internal virtual bool IsAMargin => false;

    /// <summary>The formulas in which it names responses.</summary>
    internal virtual IEnumerable<Tf> Formulas => [];

    /// <summary>The signals to which it adds a test signal.</summary>
    internal IEnumerable<string> Sources => Formulas.SelectMany(of => of.Paths()).SelectMany(path => path.From).Union(Places ?? []);

    /// <summary>The signals that it reads.</summary>
    internal IEnumerable<string> Sinks => Formulas.SelectMany(of => of.Paths()).SelectMany(path => path.To).Union(Places ?? []);

    /// <summary>The name of a spec that was given none.</summary>
    internal string Label => Description + (Places is null ? "" : $" at {string.Join(", ", Places)}") + (IsTogether ? " together" : "")
        + (Opened.Length == 0 ? "" : $" with {string.Join(", ", Opened)} open");

    /// <summary>
    /// The same spec on a <see cref="Diagram"/> with signals cut, so that their readers get the test signal alone. What lies between the
    /// spec's input and its output must then be stable too.
    /// </summary>
    public Spec Open(params IEnumerable<Tf> signals) => IsAboutTheLoop
        ? Changed(copy => copy.Opened = Tf.NamesOf(signals))
        : throw new InputException("a constraint on parameters has no loop to open");

    /// <summary>The same margin at each of these signals of a <see cref="Diagram"/> in turn, with the other loops closed.</summary>
    public Spec At(params IEnumerable<Tf> signals) => IsAMargin
        ? Changed(copy => copy.Places = Tf.NamesOf(signals))
        : throw new InputException($"a {Type} spec names a response, and only a margin holds at a signal");

    /// <summary>
    /// The same disk margin with all its signals changing at once, by the D-scaled bound on μ. In a matrix loop that holds for the plant's
    /// outputs, and for its inputs.
    /// </summary>
    public Spec Together() => this is DiskMarginSpec
        ? Changed(copy => copy.IsTogether = true)
        : throw new InputException("only a disk margin can hold for several signals together");

    /// <summary>The loop that it is judged on.</summary>
    /// <exception cref="InputException">It names a signal that the loop lacks, or a margin where there is no loop.</exception>
    internal LoopModel ViewOf(LoopModel loop)
    {
        var diagram = loop.Diagram;
        if (diagram.Loop is not null)
        {
            return Places is null && Opened.Length == 0 ? loop : throw LoopModel.NoSignals();
        }

        if (Opened.Concat(Places ?? []).Except(diagram.SignalsOf(loop.Plant)).FirstOrDefault() is { } unknown)
        {
            throw DiagramRules.Unknown(unknown, diagram.SignalsOf(loop.Plant));
        }

        var written = diagram.AsWritten(loop.Plant);
        if (Places?.FirstOrDefault(signal => !written.IsOnALoop(signal, Opened)) is { } apart)
        {
            throw new InputException($"'{apart}' lies on no loop{(Opened.Length > 0 ? " that is left closed" : "")}, and so has no margin");
        }

        // With no response to go by, a spec is about the loops that are left.
        if (!Sources.Any() && (IsAMargin || Opened.Length > 0) && !diagram.LoopSignals.Any(signal => written.IsOnALoop(signal, Opened)))
        {
            throw new InputException("no loop through the controller is closed here, so the spec has nothing to judge");
        }

        return Opened.Length == 0 ? loop : loop.Opened(Opened, [.. Sources], [.. Sinks]);
    }
}
