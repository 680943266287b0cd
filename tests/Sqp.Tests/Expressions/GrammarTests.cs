using System.Globalization;

namespace Sqp.Tests.Expressions;

public class GrammarTests
{
    private static readonly Variable X = new("x", 3), Y = new("y", 0.5);

    [Theory]
    [InlineData("1 + 2*3 - 4/8", 6.5)]
    [InlineData("8 - 4 - 2", 2)]
    [InlineData("8/4/2", 1)]
    [InlineData("2^3^2", 512)]
    [InlineData("2**3**2", 512)]
    [InlineData("-x^2", -9)]
    [InlineData("2^-1", 0.5)]
    [InlineData("(-x)^3", -27)]
    [InlineData("x^-2^2", 1.0 / 81)]
    [InlineData("4^y", 2)]
    [InlineData("x - -y * +2", 4)]
    [InlineData("2x^2", 18)]
    [InlineData("x^2y", 4.5)]
    [InlineData("(x + 1)(x + 2)", 20)]
    [InlineData("x(x + 1)", 12)]
    [InlineData("2x/3", 2)]
    [InlineData("2pi", 2 * Math.PI)]
    [InlineData("2exp(0)", 2)]
    [InlineData("1e2 + 1.5E-1 + .5 + 2.", 102.65)]
    [InlineData("\uFEFF2 × x − 1e−1\u00A0", 5.9)]
    [InlineData("log10(1000y*2)", 3)]
    public void TextMeansWhatTheGrammarSays(string text, double value) => Assert.Equal(value, ValueOf(text), 1e-14);

    [Theory]
    [InlineData("x <= 2y", 2, false)]
    [InlineData("x >= 2y", -2, false)]
    [InlineData("x ≥ 2y", -2, false)]
    [InlineData("x == 2y", 2, true)]
    public void ARelationIsItsExcess(string text, double excess, bool isEquality)
    {
        var relation = Relation.Parse(text, X, Y);
        Assert.Equal((excess, isEquality), (relation.Excess.Evaluate(variable => variable.Start), relation.IsEquality));
    }

    [Theory]
    [InlineData("", 1, "ends where a value is expected")]
    [InlineData("x +", 4, "ends where a value is expected")]
    [InlineData("x * / y", 5, "a value is expected before '/'")]
    [InlineData("2*(x + 1", 3, "never closed")]
    [InlineData("x + 1)", 6, "closes nothing")]
    [InlineData("x + X", 5, "did you mean 'x'?")]
    [InlineData("1 + sqr(x)", 5, "did you mean 'sqrt'?")]
    [InlineData("sin x", 1, "write sin(...)")]
    [InlineData("1/2x", 4, "write 1/(2*x) or (1/2)*x")]
    [InlineData("1/(x + 1)(x + 2)", 10, "two ways")]
    [InlineData("1,5", 2, "decimals take a point")]
    [InlineData("x 2", 3, "operator is missing")]
    [InlineData("1.2.3", 4, "operator is missing")]
    [InlineData("x²", 2, "write ^2")]
    [InlineData("x $ y", 3, "'$' has no meaning")]
    [InlineData("x\u001b", 2, "U+001B")]
    [InlineData("x <= 1", 3, "not a relation")]
    [InlineData("1e999", 1, "too large")]
    [InlineData("x/(1 - 1)", 2, "divides by zero")]
    [InlineData("x + sqrt(-1)", 5, "no real value")]
    [InlineData("x + 10^400", 7, "infinite")]
    [InlineData("x[1,2]", 2, "no rows or columns")]
    public void AMistakeIsPlacedAndExplained(string text, int column, string words) => AssertMistake(() => ValueOf(text), column, words);

    [Theory]
    [InlineData("x + y", 6, "needs one of")]
    [InlineData("x < y", 3, "write '<='")]
    [InlineData("x = y", 3, "write '=='")]
    [InlineData("0 <= x <= 1", 8, "only one of")]
    [InlineData("1e308 <= -1e308", 10, "infinite")]
    public void AMistakeInARelationIsPlacedAndExplained(string text, int column, string words) =>
        AssertMistake(() => Relation.Parse(text, X, Y), column, words);

    [Theory]
    [InlineData("(", ")")]
    [InlineData("sin(", ")")]
    [InlineData("-", "")]
    [InlineData("y^", "")]
    public void NestingIsLimitedTo200(string open, string close)
    {
        Assert.True(double.IsFinite(ValueOf(Nested(200))));
        Assert.All([201, 100_000], depth =>
            Assert.Contains("limit of 200", Assert.Throws<InputException>(() => ValueOf(Nested(depth))).Message));

        string Nested(int depth) => string.Concat(Enumerable.Repeat(open, depth)) + "x" + string.Concat(Enumerable.Repeat(close, depth));
    }

    [Fact]
    public void AVeryLongSumIsReadEvaluatedSolvedAndShown()
    {
        var sum = Expression.Parse(string.Join(" + ", Enumerable.Repeat("(x - 1)^2", 50_000)), X);
        Assert.Equal(200_000, sum.Evaluate(variable => variable.Start));
        Assert.Equal(1, new NonlinearProblem(X).Minimize(sum).Solve()[X], 1e-9);
        Assert.StartsWith("(x - 1)^2 + (x - 1)^2", sum.ToString());
        Assert.InRange(sum.ToString().Length, 1000, 5000);
    }

    [Fact]
    public void ALongSumThatFitsIsShownWhole()
    {
        var text = string.Join(" + ", Enumerable.Repeat("x", 900));
        Assert.Equal(text, Expression.Parse(text, X).ToString());
    }

    [Fact]
    public void AGermanCultureChangesNothing()
    {
        var (before, german) = (CultureInfo.CurrentCulture, (CultureInfo)CultureInfo.InvariantCulture.Clone());
        german.NumberFormat = new() { NumberDecimalSeparator = ",", NumberGroupSeparator = ".", NegativeSign = "−" };
        CultureInfo.CurrentCulture = german;
        try
        {
            Assert.Equal("1.5*x^(-0.25) - 1000.5", Expression.Parse("1.5x^-0.25 - 1000.5", X).ToString());
            Assert.Contains("min 1.5 and max -0.5", Assert.Throws<InputException>(() => new Variable("v", 0, 1.5, -0.5)).Message);
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Fact]
    public void RandomTextIsReadOrRefusedWithAPlace()
    {
        string[] pieces = [.. "x y z 0 1 2.5 1e308 1e . ( ( ) ) + - * / ^ ** <= == [ ] , sin( log( sqrt pi − \0 \ud83d".Split(' '), " "];
        var (random, read) = (new Random(1), 0);
        for (var trial = 0; trial < 20_000; trial++)
        {
            var text = string.Concat(random.GetItems(pieces, random.Next(1, 9)));
            try
            {
                var expression = trial % 4 == 0 ? Relation.Parse(text, X, Y).Excess : Expression.Parse(text, X, Y);
                Assert.Equal(expression.Evaluate(variable => variable.Start), ValueOf(expression.ToString()));
                read++;
            }
            catch (InputException mistake)
            {
                Assert.InRange(mistake.Column ?? 0, 1, text.Length + 1);
            }
        }

        Assert.InRange(read, 300, 19_000);
    }

    private static double ValueOf(string text) => Expression.Parse(text, X, Y).Evaluate(variable => variable.Start);

    private static void AssertMistake(Func<object> parse, int column, string words)
    {
        var mistake = Assert.Throws<InputException>(parse);
        Assert.Contains(words, mistake.Message);
        Assert.Equal(column, mistake.Column);
    }
}
