using Sqp;
using Sqp.Expressions;
using static System.FormattableString;

namespace ControlDesign.Files;

/// <summary>Reads a plant or a controller that is given by its coefficients, or by its zeros, poles and gain.</summary>
internal sealed class ListedSystem(TomlTable table, Scope scope)
{
    public static readonly string[] Keys = ["num", "den", "zeros", "poles", "gain"];

    /// <summary>The keys that it shares with state space.</summary>
    public static readonly string[] Timing = ["discrete", "delay"];

    // A delay is a whole number of samples to within this share of one.
    private const double WholeSamples = 1e-9;

    /// <summary>The entry that gives a table its form: one of <paramref name="others"/>, or the first of <see cref="Keys"/>.</summary>
    public static TomlEntry? FormOf(TomlTable table, params string[] others)
    {
        return table.Entries.FindAll(entry => Keys.Has(entry.Key)) is [_, ..] listed
            ? table.AtMostOneOf([.. others, .. listed.DistinctBy(entry => entry.Key is "num" or "den").Select(entry => entry.Key)])
            : table.AtMostOneOf(others);
    }

    /// <param name="sampleTime">The loop's.</param>
    /// <param name="isDiscreteUnlessTold">What holds where there is no <c>discrete</c>.</param>
    public Tf Read(double? sampleTime, bool isDiscreteUnlessTold)
    {
        var discrete = table["discrete"]?.AsBoolean() ?? isDiscreteUnlessTold;
        if (discrete && sampleTime is null)
        {
            throw table["discrete"]!.Value.Error("a discrete system needs a sample time", "set sample_time above the first [table]");
        }

        var system = (table["num"] ?? table["den"]) is null
            ? (table["gain"] is { } gain ? scope.Formula(gain, Units.Gain) : 1) * Roots("zeros", discrete) / Roots("poles", discrete)
            : Polynomial("num", discrete) / Polynomial("den", discrete);
        return table["delay"] is { } delay ? system * delay.Placing(() => Delay(delay, discrete ? sampleTime : null)) : system;
    }

    private static (Expression Real, Expression Imaginary) Times((Expression Real, Expression Imaginary) a, Expression re, Expression im) =>
        (a.Real * re - a.Imaginary * im, a.Real * im + a.Imaginary * re);

    private Tf Delay(TomlValue value, double? sampleTime)
    {
        if (sampleTime is not { } period)
        {
            var seconds = scope.Formula(value, Units.Time);
            return !seconds.IsConstant ? Tf.Exp(-seconds * Tf.S) : Tf.Delay(seconds.Number);
        }

        var samples = scope.Number(value, Units.Time) / period;
        return samples >= 0 && Math.Abs(samples - Math.Round(samples)) <= WholeSamples
            ? Tf.Z.Pow(-Math.Round(samples))
            : throw new InputException(Invariant($"the delay of a discrete system is a whole number of samples, not {samples:G6}"));
    }

    private Tf Polynomial(string key, bool discrete)
    {
        var list = table.Require(key, "a ratio of polynomials", $"{key} = [1, 2], in falling powers");
        var polynomial = list.Placing(() => Tf.Polynomial(list.OneOrMore().ConvertAll(entry => scope.Formula(entry)), discrete));
        return key == "den" && polynomial.Is(0) ? throw list.Error("the denominator is zero") : polynomial;
    }

    private Tf Roots(string key, bool discrete)
    {
        if (table[key] is not { } list)
        {
            return 1;
        }

        var entries = list.Items ?? [list];
        try
        {
            return Tf.WithRoots(entries.ConvertAll(Root), discrete);
        }
        catch (InputException error)
        {
            throw (error.Subject is int index ? entries[index] : list).Place(error);
        }
    }

    private (Expression Real, Expression Imaginary) Root(TomlValue value) =>
        scope.Read(value, Units.None, null, (syntax, _) => Bind(syntax).ToTuple()).ToValueTuple();

    // Sums and products may hold j, or i. Whatever else there is must be real.
    private (Expression Real, Expression Imaginary) Bind(Syntax syntax) => syntax switch
    {
        NameSyntax { Name: "j" or "i" } unit when !scope.Names.ContainsKey(unit.Name) => (0, 1),
        NegationSyntax negation when Bind(negation.Operand) is var (real, imaginary) => (0 - real, 0 - imaginary),
        ChainSyntax chain => chain.Links.Aggregate(Bind(chain.First), Link),
        _ => (new ExpressionBinder(scope.Names).Bind(syntax), 0),
    };

    private (Expression Real, Expression Imaginary) Link((Expression Real, Expression Imaginary) left, ChainLink link)
    {
        var (real, imaginary) = Bind(link.Operand);
        if (link.Operand is NameSyntax { Name: "j" or "i" } name && name.Offset == link.Offset && imaginary.Is(0))
        {
            throw new InputException(
                $"{name.Name} is declared, and so is not the imaginary unit",
                $"write *{name.Name} for its value, or use the other of i and j")
                .AtOffset(name.Offset);
        }

        return link.Operation switch
        {
            Operation.Add => (left.Real + real, left.Imaginary + imaginary),
            Operation.Subtract => (left.Real - real, left.Imaginary - imaginary),
            Operation.Multiply => Times(left, real, imaginary),
            _ when imaginary.Is(0) && !real.Is(0) => (left.Real / real, left.Imaginary / real),
            _ => throw new InputException("a root can be divided only by a real number other than zero").AtOffset(link.Offset),
        };
    }
}
