using System.Diagnostics;
using ControlDesign.Specs;
using ControlDesign.Systems;
using ControlDesign.Tuning;
using Sqp;
using Sqp.Expressions;

namespace ControlDesign.Studies;

/// <summary>
/// What the user wrote in a design built in C#. Kinds and keys are hashed into study folders, so they are never renamed. To add something
/// optional, add a term that is null or false where it is not used: such a term is not written, and fingerprints stay as they are.
/// </summary>
internal sealed class DesignDescription
{
    // Keeps the work linear in a formula that reuses its parts, and shows the released layout which objects were one.
    private readonly Dictionary<object, object> described = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<Variable, Parameter> foundByPreset = [];
    private readonly bool isForRelease;

    private DesignDescription(bool isForRelease) => this.isForRelease = isForRelease;

    public static string DigestOf(Design? design) =>
        design is null ? "no design" : new DesignDescription(isForRelease: false).Describe(design).Digest;

    /// <summary>Describes designs together, for <see cref="ReleasedLayout"/>: an object that they share is one part.</summary>
    public static Described?[] Of(Design?[] designs)
    {
        var description = new DesignDescription(isForRelease: true);
        return Array.ConvertAll(designs, design => design is null ? null : (Described)description.Value(design));
    }

    // Empty arrays are usually one object, and the released layout tells lists apart.
    private static object Unshared(object value) => value is Array { Length: 0 } empty ? empty.Clone() : value;

    private static string Word(TfKind kind) => kind switch
    {
        TfKind.Coefficient => "coefficient",
        TfKind.S => "s",
        TfKind.Z => "z",
        TfKind.Omega => "w",
        TfKind.Signal => "signal",
        TfKind.Response => "response",
        TfKind.Sum => "sum",
        TfKind.Product => "product",
        TfKind.Power => "power",
        TfKind.Function => "function",
        TfKind.RealPart => "re",
        TfKind.ImaginaryPart => "im",
        TfKind.Magnitude => "abs",
        TfKind.Matrix => "matrix",
        TfKind.Stack => "stack",
        TfKind.Entry => "entry",
        _ => throw new UnreachableException($"{kind} has no description"),
    };

    // Functions, like responses and metrics, go by their names in a design file.
    private static string Word(Operation operation) => operation switch
    {
        Operation.Constant => "number",
        Operation.Add => "+",
        Operation.Subtract => "-",
        Operation.Multiply => "*",
        Operation.Divide => "/",
        Operation.Power => "^",
        Operation.Negate => "negate",
        _ => operation.ToString().ToLowerInvariant(),
    };

    // The library chooses a preset's starts and bounds, and may choose others in a later version, so they do not count.
    private void NotePreset(FeedbackLoop loop)
    {
        // A preset's controller may have been put in another loop, as with a prefilter. Its gains' bounds give it away.
        if (!loop.IsPreset && !loop.Parameters.Any(one => one.Name is "k" or "kp" && one.Min + one.Max == 1e4 * one.Start))
        {
            return;
        }

        var names = loop.Controller.Variables().Select(variable => variable.Name).ToHashSet();
        var preset = names.Contains("z1") ? ControllerPreset.LeadLag : names.Contains("kd") ? ControllerPreset.Pid : ControllerPreset.Pi;
        try
        {
            var found = PresetLoop.Of(loop.Plants, preset, loop.SampleTime, overrides: null).Parameters;
            var released = isForRelease ? ReleasedPreset.Of(loop, preset, found) : found;
            foreach (var (own, then) in loop.Parameters.Join(found.Zip(released), Settings, pair => Settings(pair.First), Matched))
            {
                foundByPreset[own] = then;
            }
        }
        catch (InputException)
        {
            // No preset suits these plants, so the parameters are the user's.
        }

        static (string, double, double, double) Settings(Parameter one) => (one.Name, one.Start, one.Min, one.Max);

        static (Parameter, Parameter) Matched(Parameter own, (Parameter Now, Parameter Then) found) => (own, found.Then);
    }

    private object Value(object value) =>
        value is string or double or int or bool or Described ? value
        : described.TryGetValue(value, out var known) ? known
        : described[value] = Unshared(Describe(value));

    private object Describe(object value) => value switch
    {
        Design design => Describe(design),
        FeedbackLoop loop => New(
            "loop",
            [
                ("plants", loop.Plants), ("controller", loop.Controller), ("prefilter", loop.Prefilter), ("sample_time", loop.SampleTime),
                ("preset", loop.IsPreset),
            ],
            ("parameters", loop.Parameters)),
        Diagram diagram => New(
            "diagram",
            [("inputs", diagram.Inputs), ("plants", diagram.Plants), ("controller", diagram.Controller),
                ("sample_time", diagram.SampleTime)]),
        Implementation how => New(
            "implementation",
            [("sample_time", how.SampleTime), ("delay", how.Delay), ("method", how.MethodName),
                ("prewarp", how.Prewarp?.RadiansPerSecond)]),
        SignalFormula signal => New("signal", [("name", signal.Name), ("formula", signal.Formula)]),
        Plant plant => New(
            "plant",
            [
                ("name", plant.FullName), ("family", plant.Family), ("tf", plant.Transfer), ("state_space", plant.Matrices),
                ("data", plant.Data), ("unstable_poles", plant.UnstablePoles), ("inputs", plant.Inputs), ("outputs", plant.Outputs),
                ("controls", plant.Controls), ("measurements", plant.Measurements),
                ("reads", plant.Wires?.Inputs), ("writes", plant.Wires?.Outputs), ("signals", plant.Signals is [] ? null : plant.Signals),
                ("formulas", plant.Formulas),
            ]),
        StateSpaceMatrices model => New(
            "state space",
            [("a", model.A), ("b", model.B), ("c", model.C), ("d", model.D), ("delay", model.Delay), ("discrete", model.IsDiscrete)]),
        FormulaMatrices model => new[] { model.A, model.B, model.C, model.D }.SelectMany(matrix => matrix.Cast<Expression>())
            .Append(model.Delay).Select(Value).ToArray(),
        MeasuredResponse data => Describe(data),
        Spec spec => New(
            spec.Type + " spec",
            [
                ("name", spec.Name), ("soft", spec.IsSoft), ("plants", spec.PlantNames), .. spec.Describe(),
                ("open", spec.Opened is [] ? null : spec.Opened), ("at", spec.Places), ("together", spec.IsTogether),
            ],
            ("origin", Origin(spec))),
        GainBound bound => New("gain bound", bound.Describe()),
        StepBound bound => New("step bound", [("times", bound.Times), ("values", bound.Values)]),
        Band band => New("band", [("low", band.Low.RadiansPerSecond), ("high", band.High.RadiansPerSecond)]),
        Relation relation => New("relation", [("excess", relation.Excess), ("equality", relation.IsEquality)]),
        FrequencyRelation relation => New("frequency relation", [("lesser", relation.Lesser), ("greater", relation.Greater)]),
        Tf tf => OperandsFirst(tf),
        Variable variable => Describe(variable),
        Expression expression => Describe(expression),
        double[,] matrix => matrix.Cast<double>().ToArray(),
        IEnumerable<double> numbers => numbers.ToArray(),
        IReadOnlyDictionary<string, double> named => named.Select(object (pair) => new object[] { pair.Key, pair.Value }).ToArray(),
        IEnumerable<object> items => items.Select(Value).ToArray(),
        _ => throw new UnreachableException($"{value.GetType()} has no description"),
    };

    private Described Describe(Design design)
    {
        if (design.Written.Loop is { } loop)
        {
            NotePreset(loop);
        }

        var starts = design.Given.Starts;
        return New(
            "design",
            [
                ("loop", design.Written.Loop), ("diagram", design.Written.Loop is null ? design.Written : null),
                ("specs", design.Specs), ("objective", design.Objective), ("maximize", design.IsMaximizing),
                ("horizon", design.Horizon), ("parameters", design.Parameters), ("implementation", design.Implementation),
                ("starts", starts is { Count: > 0 } ? new SortedList<string, double>(starts.ToDictionary(), StringComparer.Ordinal) : null),
            ],
            ("title", design.Title), ("source", design.Source), ("declared", design.Given.Declared), ("given_starts", starts));
    }

    private Described Describe(MeasuredResponse data)
    {
        using var table = new Fingerprint();
        table.Add(data);
        return New(
            "data",
            [("table", table.Finish())],
            ("frequencies", data.RadiansPerSecond), ("phases", data.LogValues.Select(log => log.Imaginary)),
            ("re", data.Values.Select(value => value.Real)), ("im", data.Values.Select(value => value.Imaginary)));
    }

    // A long sum is too deep a tree to recurse over.
    private Described OperandsFirst(Tf root)
    {
        var pending = new Stack<Tf>(root.Operands);
        while (pending.TryPeek(out var node))
        {
            if (Array.Find(node.Operands, operand => !described.ContainsKey(operand)) is { } next)
            {
                pending.Push(next);
            }
            else if (!described.ContainsKey(pending.Pop()))
            {
                described[node] = Describe(node);
            }
        }

        return Describe(root);
    }

    private Described Describe(Tf tf) => New(
        "tf",
        [
            ("is", Word(tf.Kind)), ("rows", tf.Rows), ("columns", tf.Columns), ("operands", tf.Operands), ("coefficient", tf.Coefficient),
            ("response", tf.Kind == TfKind.Response ? tf.Path?.ToString() ?? tf.Response.ToString() : null), ("signal", tf.SignalName),
            ("exponent", tf.Kind == TfKind.Power ? tf.Exponent : null),
            ("function", tf.Kind == TfKind.Function ? Word(tf.Function) : null),
            ("row", tf.Kind == TfKind.Entry ? tf.Position.Row : null), ("column", tf.Kind == TfKind.Entry ? tf.Position.Column : null),
        ]);

    private Described Describe(Variable variable)
    {
        var source = foundByPreset.GetValueOrDefault(variable) ?? variable;
        (string, object?)[] settings = [("start", source.Start), ("min", source.Min), ("max", source.Max)];
        return variable switch
        {
            MetricVariable metric =>
                New("metric", [("is", metric.Kind.ToString().ToLowerInvariant()), ("of", metric.Of)],
                    ("name", metric.Name.Replace($"{metric.Of}", $"{metric.Of.InPlainNumbers()}", StringComparison.Ordinal))),
            Parameter own when foundByPreset.ContainsKey(variable) => New("parameter", Identity(own), settings),
            Parameter own => New("parameter", [.. Identity(own), .. settings]),
            RangedValue range => New("range", [("name", variable.Name), ("scheduled", range.IsScheduled), .. settings]),
            _ => New("variable", [("name", variable.Name), .. settings]),
        };

        static (string, object?)[] Identity(Parameter own) => [("name", own.Name), ("series", (int?)own.Series), ("step", own.Step)];
    }

    // Operands first, since a long sum is too deep a tree to recurse over.
    private object Describe(Expression root)
    {
        foreach (var node in Expression.InEvaluationOrder([root]).Where(node => node is not Variable && !described.ContainsKey(node)))
        {
            double? number = node.Operation is Operation.Constant or Operation.Power ? node.Number : null;
            described[node] = New(
                "expression", [("is", Word(node.Operation)), ("left", node.Left), ("right", node.Right), ("number", number)]);
        }

        return described[root];
    }

    private object Origin(Spec spec) => described.TryGetValue(spec.Origin, out var part) ? part : described[spec.Origin] = New("", []);

    private Described New(string kind, (string Key, object? Value)[] terms, params (string Key, object? Value)[] asides) =>
        new(kind, Present(terms), Present(asides));

    private Dictionary<string, object> Present((string Key, object? Value)[] terms) =>
        terms.Where(term => term.Value is not (null or false)).ToDictionary(term => term.Key, term => Value(term.Value!));
}
