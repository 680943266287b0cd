using System.Globalization;
using System.Numerics;
using static System.FormattableString;

namespace ControlDesign.Studies;

/// <summary>
/// The words that version 1.0 hashed for designs built in C#: its objects breadth first, each as its type's name and then its fields in
/// the order of their names, and an object met before as its number. It reads only descriptions, and is frozen: do not add to it.
/// </summary>
internal sealed class ReleasedLayout
{
    private const string Pair = "ValueTuple`2";

    private static readonly string[] Flags = ["S", "Z", "Parameters", "Responses", "NotAnalytic"];

    private readonly Dictionary<(object Owner, string Role), Node> shared = [];
    private readonly Dictionary<Described, (int Content, int Depth, long Count)> measures = [];
    private bool isLater;

    /// <summary>The words, or null where a design holds something that version 1.0 did not have, and so cannot be a folder's.</summary>
    public static List<string>? Of(Described?[] designs)
    {
        var (layout, words) = (new ReleasedLayout(), new List<string>());
        var (pending, seen) = (new Queue<object?>(designs), new Dictionary<Node, int>());
        while (pending.TryDequeue(out var item))
        {
            var node = item switch
            {
                Described part => layout.Shared(part, "", () => layout.Lay(part)),
                Array items => layout.Shared(items, "", () => List(items.Cast<object>())),
                _ => item as Node,
            };
            if (node is null)
            {
                words.Add(Convert.ToString(item, CultureInfo.InvariantCulture) ?? "");
            }
            else if (seen.TryAdd(node, seen.Count))
            {
                words.Add(Invariant($"{node.Type}[{node.Fields.Length}]"));
                Array.ForEach(node.Fields, pending.Enqueue);
            }
            else
            {
                words.Add(Invariant($"#{seen[node]}"));
            }
        }

        return layout.isLater ? null : words;
    }

    private static Node List(IEnumerable<object?> items) => new("", [.. items]);

    private static string Capitalised(object? word) => word is string text ? char.ToUpperInvariant(text[0]) + text[1..] : "";

    private static object[] Items(object? list) => list is Array items ? [.. items.Cast<object>()] : [];

    private static Node Band(Reader band) => new("Band", [new Node("Frequency", [band["high"]]), new Node("Frequency", [band["low"]])]);

    private static Node Variable(string type, object?[] own, object? max, object? min, object? name, object? start) =>
        new(type, [.. own, max, min, name, start, null, 0, "Variable", null]);

    private static string OperationOf(object? word) => word switch
    {
        null or "number" => "Constant",
        "+" => "Add",
        "-" => "Subtract",
        "*" => "Multiply",
        "/" => "Divide",
        "^" => "Power",
        _ => Capitalised(word),
    };

    private static object? ConstantOf(object? expression) =>
        expression is Described { Kind: "expression" } part && part.Terms["is"] is "number" ? part.Terms["number"] : null;

    private static Node Data(Reader data)
    {
        // The table's digest stands for the numbers below.
        _ = data["table"];
        var (frequencies, phases) = ((double[])data["frequencies"]!, (double[])data["phases"]!);
        var values = ((double[])data["re"]!).Zip((double[])data["im"]!, (re, im) => new Complex(re, im)).ToArray();
        return new("MeasuredResponse",
        [
            List(frequencies.Select(object (frequency) => Math.Log(frequency))),
            List(values.Select((value, i) => new Node("Complex", [phases[i], Complex.Log(value).Real]))),
            List(Items(frequencies)),
            List(values.Select(value => new Node("Complex", [value.Imaginary, value.Real]))),
        ]);
    }

    private Node Lay(Described part)
    {
        var p = new Reader(part);
        var node = part.Kind switch
        {
            "design" => Design(p),
            "loop" => new("FeedbackLoop",
                [p["controller"], p.Flag("preset"), List(Items(p["parameters"])), List(Items(p["plants"])), p["prefilter"],
                    p["sample_time"]]),
            "plant" => new("Plant",
                [p["controls"], p["data"], p["family"], p["inputs"], p["state_space"], p["measurements"], p["name"], p["outputs"], p["tf"],
                    p["unstable_poles"]]),
            "state space" => new("StateSpaceMatrices", [p["a"], p["b"], p["c"], p["d"], p["delay"], p.Flag("discrete")]),
            "data" => Data(p),
            "tf" => Tf(part, p),
            "expression" => new("Expression", [p["left"], p["number"] ?? 0, OperationOf(p["is"]), p["right"]]),
            "parameter" or "variable" => Variable(Capitalised(part.Kind), [], p["max"], p["min"], p["name"], p["start"]),
            "metric" => Variable(
                "MetricVariable", [Capitalised(p["is"]), p["of"]], double.PositiveInfinity, double.NegativeInfinity, p["name"], 0),
            "band" => Band(p),
            "relation" => new("Relation", [p["excess"], p.Flag("equality")]),
            "frequency relation" => new("FrequencyRelation", [p["greater"], p["lesser"]]),
            "step bound" => new("StepBound", [ArrayOf("double", Items(p["times"])), List(Items(p["values"]))]),
            "gain bound" => new("GainBound",
            [
                ConstantOf((p["formula"] as Described)?.Terms.GetValueOrDefault("coefficient")),
                p["band"],
                ArrayOf("corner", Items(p["log_frequencies"]).Zip(Items(p["gains"]), (place, gain) => new Node(Pair, [place, gain]))),
                p["formula"],
            ]),
            _ => Spec(part.Kind, p),
        };
        isLater |= node is null || !p.HasReadAll;
        return node ?? List([]);
    }

    private Node Design(Reader p)
    {
        // These are the given starts, sorted.
        _ = p["starts"];
        var starts = p["given_starts"] is { } given
            ? Shared(given, "", () => List(Items(given).Select(pair => new Node("KeyValuePair`2", Items(pair)))))
            : null;

        // A design from a file has a list of its own, even an empty one.
        var declared = p["source"] is null ? ArrayOf("parameter", []) : p["declared"];
        return new("Design",
        [
            p["horizon"], p.Flag("maximize"), p["loop"], p["objective"], p["source"], p["specs"], p["title"], declared,
            ArrayOf("parameter", Items(p["parameters"])), starts,
        ]);
    }

    private Node? Spec(string kind, Reader p)
    {
        return kind switch
        {
            "constraint spec" => Of("ConstraintSpec", p["require"]),
            "disk-margin spec" => Of("DiskMarginSpec", p["band"], Body(new("MarginRequest", [p["phase"], p["gain"]]))),
            "margins spec" => Of("MarginsSpec", Body(new("MarginRequest", [p["phase"], p["gain"]]))),
            "frequency spec" => Of("FrequencySpec", p["band"], p["require"]),
            "gain spec" => Of("GainSpec", p["band"], Bounds(true, false), p["of"]),
            "phase spec" => Of("PhaseSpec", p["band"], Bounds(1, -1), p["of"]),
            "poles spec" => Of("PoleSpec", p["damping"], p["decay"], p["max_frequency"]),
            "step spec" => Of("StepSpec", Body(StepLimits()), p["of"]),
            _ => null,
        };

        Node Of(string type, params object?[] own) => new(type, [.. own, p.Flag("soft"), p["name"], p["plants"]]);

        // The copies of a spec held one object here.
        Node Body(Node body) => Shared(p["origin"]!, "body", () => body);

        Node Bounds(object upper, object lower) =>
            Body(List(new Node[] { new(Pair, [p["max"], upper]), new(Pair, [p["min"], lower]) }.Where(side => side.Fields[0] is not null)));

        Node StepLimits() => new("StepLimits",
        [
            p["max"], p["min"], p["overshoot"], p["rise_time"], p["settling_band"], p["settling_time"], p["undershoot"],
            p["from"] is null ? null : new Node(Pair, [p["from"], p["to"]]),
        ]);
    }

    private Node Tf(Described part, Reader p)
    {
        var (content, depth, count) = Measure(part);
        var kind = p["is"] switch
        {
            "w" => "Omega",
            "re" => "RealPart",
            "im" => "ImaginaryPart",
            "abs" => "Magnitude",
            var word => Capitalised(word),
        };
        return new("Tf",
        [
            p["coefficient"], p["columns"], content == 0 ? "None" : string.Join(", ", Flags.Where((_, bit) => (content >> bit & 1) == 1)),
            p["exponent"] ?? 0, OperationOf(p["function"]), kind, count, ArrayOf("tf", Items(p["operands"])),
            new Node(Pair, [p["row"] ?? 0, p["column"] ?? 0]), p["response"] ?? "P", p["rows"], depth,
        ]);
    }

    private (int Content, int Depth, long Count) Measure(Described tf)
    {
        if (measures.TryGetValue(tf, out var all))
        {
            return all;
        }

        all.Content = tf.Terms["is"] switch
        {
            "s" => 1,
            "z" => 2,
            "coefficient" when ConstantOf(tf.Terms["coefficient"]) is null => 4,
            "response" => 8,
            "w" or "re" or "im" or "abs" => 16,
            _ => 0,
        };
        foreach (var operand in Items(tf.Terms["operands"]))
        {
            var (content, depth, count) = Measure((Described)operand);
            all = (all.Content | content, Math.Max(all.Depth, depth + 1), all.Count + count + 1);
        }

        return measures[tf] = all;
    }

    // The empty arrays of one element type were one object.
    private Node ArrayOf(string element, IEnumerable<object> items) =>
        List(items) is { Fields.Length: > 0 } list ? list : Shared(this, element, () => List([]));

    private Node Shared(object owner, string role, Func<Node> make) =>
        shared.TryGetValue((owner, role), out var node) ? node : shared[(owner, role)] = make();

    private sealed class Node(string type, object?[] fields)
    {
        public string Type => type;

        public object?[] Fields => fields;
    }

    /// <summary>Notes which terms were read, since a term that was not is from a later version.</summary>
    private sealed class Reader(Described part)
    {
        private readonly HashSet<string> read = [];

        public bool HasReadAll => read.IsSupersetOf(part.Terms.Keys);

        public object? this[string key]
        {
            get
            {
                read.Add(key);
                return part.Terms.GetValueOrDefault(key) ?? part.Asides.GetValueOrDefault(key);
            }
        }

        public bool Flag(string key) => this[key] is true;
    }
}
