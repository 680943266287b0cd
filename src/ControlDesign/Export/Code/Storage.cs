using Sqp;
using static System.FormattableString;

namespace ControlDesign.Export.Code;

/// <summary>An array in the state.</summary>
internal sealed record StateArray(string Name, int Length, string Remark, bool IsWhole = false);

/// <summary>A state that moves by increments, and in single precision the one that keeps what rounding has taken from them.</summary>
internal sealed record Accumulator(string Value, string? Carry);

/// <summary>Lays out the arrays of the state, and keeps in one of them the coefficients that are computed while the code runs.</summary>
internal sealed class Storage
{
    private static readonly StateArray[] Kinds =
    [
        new("integral", 0, "the integrators, signal by signal"), new("filter", 0, "the filters' states"),
        new("delayed", 0, "the delay lines, end to end"), new("position", 0, "the oldest sample of each delay line", IsWhole: true),
        new("offset", 0, "what stands in for an integrator to avoid a bump, and fades"),
        new("level", 0, "the inputs of filters that change, as far as those have followed them"),
        new("carry", 0, "what rounding has taken from each state's increments"),
        new("coefficient", 0, "as computed from the values that change"),
    ];

    private readonly Dialect dialect;
    private readonly Dictionary<string, int> lengths = [];
    private readonly OrderedDictionary<Expression, (string Slot, bool IsVital)> computed = [];
    private readonly FormulaText formulas;
    private List<string> declared = [];

    public Storage(Dialect dialect, Func<Variable, string> spell)
    {
        this.dialect = dialect;
        formulas = new(
            leaf => leaf is Variable value ? spell(value) : dialect.Coefficient(leaf.Number), dialect.Call, text =>
                dialect.Local(declared, text));
    }

    public IEnumerable<StateArray> Arrays =>
        Kinds.Where(kind => lengths.ContainsKey(kind.Name)).Select(kind => kind with { Length = lengths[kind.Name] });

    /// <summary>Takes some elements of an array, and returns the index of the first.</summary>
    public int Take(string array, int count) => (lengths[array] = lengths.GetValueOrDefault(array) + count) - count;

    public string Element(string array) => Invariant($"{dialect.Field(array)}[{Take(array, 1)}]");

    public Accumulator NewAccumulator(string array) => new(Element(array), dialect.IsSingle ? Element("carry") : null);

    /// <summary>
    /// Adds to a state. At fast sampling an increment is below the state's last digit in single precision, so it is summed with
    /// compensation (Kahan 1965).
    /// </summary>
    public List<string> Increment(Accumulator state, string change)
    {
        if (state.Carry is not { } carry)
        {
            return [dialect.Add(state.Value, change)];
        }

        var lines = new List<string>();
        var owed = dialect.Local(lines, $"{change} + {carry}");
        var sum = dialect.Local(lines, $"{state.Value} + {owed}");
        return [.. lines, dialect.Set(carry, $"{owed} - ({sum} - {state.Value})"), dialect.Set(state.Value, sum)];
    }

    public IEnumerable<string> Put(Accumulator state, string value) =>
        [dialect.Set(state.Value, value), .. state.Carry is { } carry ? [dialect.Set(carry, dialect.Literal(0))] : Array.Empty<string>()];

    /// <summary>A weighted sum.</summary>
    /// <param name="terms">The weights, and the text of what they multiply.</param>
    /// <param name="isVital">False for weights that only place states at rest, which count as 0 where they have no value.</param>
    public string Sum(IEnumerable<(Expression Weight, string Value)> terms, bool isVital = true) => Literals.Joined(
        terms.Where(term => !term.Weight.Is(0)).Select(term =>
        {
            var isNegative = term.Weight.IsConstant ? term.Weight.Number < 0 : term.Weight.Operation == Sqp.Expressions.Operation.Negate;
            var size = isNegative ? -term.Weight : term.Weight;
            return (isNegative, size.Is(1)
                ? term.Value
                : $"{(size.IsConstant ? dialect.Coefficient(size.Number) : Slot(size, isVital))} * {term.Value}");
        }),
        dialect.Literal(0));

    /// <summary>Lines that compute every coefficient used so far, the test that they have values, and lines that store them.</summary>
    public (List<string> Compute, string? AreSound, List<string> Store) Coefficients()
    {
        declared = [];
        var (store, tests) = (new List<string>(), new List<string>());
        foreach (var ((slot, isVital), text) in computed.Values.Zip(formulas.Write(computed.Keys)))
        {
            var value = Dialect.LocalsIn(text).Contains(text) ? text : dialect.Local(declared, text);
            tests.AddRange(isVital ? [value] : []);
            store.AddRange(isVital
                ? [dialect.Set(slot, value)]
                : dialect.If(dialect.IsSound(value), [dialect.Set(slot, value)], dialect.Set(slot, dialect.Literal(0))));
        }

        // One infinity or NaN among them spoils their sum.
        return (declared, tests.Count == 0 ? null : dialect.IsSound(dialect.Local(declared, string.Join(" + ", tests))), store);
    }

    /// <summary>Lines that store every coefficient used so far, as a number.</summary>
    public IEnumerable<string> CoefficientsAt(Func<Expression, double> valueOf) => computed.Select(coefficient =>
        dialect.Set(
            coefficient.Value.Slot, dialect.Coefficient(valueOf(coefficient.Key) is var value && double.IsFinite(value) ? value : 0)));

    private string Slot(Expression weight, bool isVital)
    {
        var key = formulas.Canonical(weight);
        var (slot, wasVital) = computed.TryGetValue(key, out var known) ? known : (Element("coefficient"), false);
        computed[key] = (slot, isVital || wasVital);
        return slot;
    }
}
