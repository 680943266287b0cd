using System.Collections.ObjectModel;
using ControlDesign.Specs;
using Sqp;
using Sqp.Expressions;
using static System.FormattableString;

namespace ControlDesign;

// A design with ranges, and the ordinary designs that it is at each point of their box.
public sealed partial class Design
{
    internal const int MostRanges = 32;

    private RangedValue[] declaredRanges = [];
    private RangedValue[]? ranges;
    private IReadOnlyList<double[]>? points;
    private Design? nominal;

    /// <summary>Every uncertain or scheduled value in the diagram, the specs and the objective.</summary>
    /// <exception cref="InputException">One shares its name with another or with a parameter, or there are more than 32.</exception>
    public IReadOnlyList<RangedValue> Ranges => ranges ??= CollectRanges();

    /// <summary>The points of the box at which it is compiled: a few that stand for all, the first of them nominal.</summary>
    internal IReadOnlyList<double[]> Points => points ?? [NominalPoint];

    internal double[] NominalPoint => Ranges.Count == 0 ? [] : [.. Ranges.Select(range => range.Start)];

    /// <summary>The design with each range at its nominal value.</summary>
    internal Design Nominal => nominal ??= At(NominalPoint);

    /// <summary>A point's values by the names of their ranges.</summary>
    internal IReadOnlyDictionary<string, double> ByName(double[] point) => point.Length == 0
        ? ReadOnlyDictionary<string, double>.Empty
        : Ranges.Zip(point).ToDictionary(pair => pair.First.Name, pair => pair.Second).AsReadOnly();

    /// <summary>Fixes the order of ranges, and includes ones that nothing uses.</summary>
    internal Design Declaring(IEnumerable<RangedValue> all) => Changed(copy => copy.declaredRanges = [.. all]);

    internal Design OnPoints(IEnumerable<double[]> some) => Changed(copy => (copy.declaredRanges, copy.points) = ([.. Ranges], [.. some]));

    /// <summary>The design with each range at one value.</summary>
    /// <exception cref="InputException">It makes no sense there; the message names the point.</exception>
    internal Design At(double[] point) => Ranges.Count == 0 ? this : Naming(point, () => With(Freezing(point)));

    private Func<Variable, Expression> Freezing(double[] point) =>
        variable => variable is RangedValue range && Array.IndexOf(ranges ?? [.. Ranges], range) is >= 0 and var at ? point[at] : variable;

    /// <summary>The design with each variable replaced, and the same parameters.</summary>
    internal Design With(Func<Variable, Expression> replace)
    {
        var (diagram, specs) = (Diagram.With(replace), Specs.Select(spec => Loops.Blame.On(spec, () => spec.With(replace))).ToArray());
        var objective = Objective?.Substitute(variable => variable is MetricVariable metric && metric.Of.Variables().Length > 0
            ? new MetricVariable(metric.Kind, metric.Of.With(replace))
            : replace(variable));
        var frozen = Changed(copy =>
            (copy.declared, copy.declaredRanges, copy.points, copy.Diagram, copy.Specs, copy.Objective) =
                ([.. Parameters], [], null, diagram, specs, objective));
        frozen.parameters = [.. Parameters];
        frozen.written = written is null ? null : new(() => Written.With(replace));
        return frozen;
    }

    /// <summary>The design with another parameter in the place of each of its own, as one with narrower bounds.</summary>
    internal Design WithParameters(Parameter[] others)
    {
        var instead = Parameters.Zip(others).ToDictionary(pair => (Variable)pair.First, pair => (Variable)pair.Second);
        return With(variable => instead.GetValueOrDefault(variable, variable)).Declaring(others).Declaring(Ranges);
    }

    /// <summary>
    /// Runs something on the design at a point. A mistake names that point, and is placed at the part that the ranges were in.
    /// </summary>
    internal T Naming<T>(double[] point, Func<T> run, Design? frozen = null)
    {
        try
        {
            return run();
        }
        catch (InputException error) when (Ranges.Count > 0 && error.Line is null)
        {
            var named = point.SequenceEqual(NominalPoint)
                ? new InputException(error.Cause, error.Suggestion)
                : new InputException($"{error.Cause} where {RangedValue.Describe(Ranges, point)}", error.Suggestion);
            var subject = error.Subject switch
            {
                Plant plant => Diagram.Plants.FirstOrDefault(own => own.Name == plant.Name),
                Spec spec when frozen?.Specs.ToList().IndexOf(spec) is >= 0 and var at => Specs[at],
                Expression when error.Subject == frozen?.Objective => Objective,
                Tf when error.Subject == frozen?.Diagram.Loop?.Controller => Diagram.Loop?.Controller,
                var other => other,
            };
            throw subject is null ? named : named.About(subject);
        }
    }

    private RangedValue[] CollectRanges()
    {
        var found = new VariableSet();
        found.Add(declaredRanges);
        found.Add(Diagram.Variables);
        found.Add(InSpecsAndObjective());
        var all = Array.ConvertAll(Array.FindAll(found.ToArray(), variable => variable is RangedValue), variable => (RangedValue)variable);
        if (all.Length > MostRanges)
        {
            throw new InputException(Invariant($"{all.Length} ranges pass the limit of {MostRanges}"));
        }

        var names = all.Length == 0 ? null : Parameters.Select(parameter => parameter.Name).ToHashSet();
        return Array.Find(all, range => !names!.Add(range.Name)) is { } twin
            ? throw new InputException($"two values are named {twin.Name}")
            : all;
    }
}
