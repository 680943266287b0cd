using Sqp;

namespace ControlDesign.Tests.Diagrams;

public class MistakeTests
{
    private const string Sound = """
        inputs = ["r", "d"]
        [plant.signals]
        y = "1/(s + 1)^2*(u + d)"
        [controller.signals]
        u = "(kp + 0.3/s)*(r - y)"
        [parameters]
        kp = 1
        [[spec]]
        type = "gain"
        of = "r -> y"
        max = 2
        """;

    [Theory]
    [InlineData("r - y", "r - yy", 5, 24, "did you mean 'y'")]
    [InlineData("r - y", "r - y*d", 5, 25, "product of signals")]
    [InlineData("r - y", "r/y", 5, 21, "not linear")]
    [InlineData("r - y", "1 - y", 5, 22, "has no signal")]
    [InlineData("[parameters]", "y = \"2*r\"\n[parameters]", 6, 1, "'y' is defined twice")]
    [InlineData("[parameters]", "d = \"2*r\"\n[parameters]", 6, 1, "'d' is defined twice")]
    [InlineData("[parameters]", "a = \"b + r\"\nb = \"a\"\n[parameters]", 7, 5, "algebraic loop through 'a', 'b' has no solution")]
    [InlineData("1/(s + 1)^2*", "-(s + 2)/(s + 1)*", 5, 5, "algebraic loop through 'y', 'u'")]
    [InlineData("r -> y", "2*r -> y", 10, 11, "needs brackets")]
    [InlineData("r -> y", "r -> yy", 10, 12, "no signal is named 'yy'")]
    [InlineData("r -> y", "S", 10, 7, "names no response")]
    [InlineData("r -> y", "y", 10, 7, "is a signal")]
    [InlineData("max = 2", "max = 2\nopen = [\"v\"]", 12, 9, "no signal is named 'v'")]
    [InlineData("\"gain\"\nof = \"r -> y\"\nmax = 2", "\"margins\"\nat = \"r\"\nphase = 30", 8, 3, "lies on no loop")]
    [InlineData("inputs = [\"r\", \"d\"]", "", 2, 8, "belongs to a diagram")]
    [InlineData("[plant.signals]", "sample_time = 0.1\n[plant.signals]", 6, 5, "uses s")]
    [InlineData("[plant.signals]", "[define]\na = \"2*b\"\nb = \"s\"\n[plant.signals]", 3, 8, "define it above")]
    public void AMistakeHasItsPlace(string sound, string wrong, int line, int column, string words)
    {
        var text = Sound.ReplaceLineEndings("\n").Replace(sound, wrong, StringComparison.Ordinal);

        var error = Assert.Throws<InputException>(() => DesignFile.Parse(text).Check());

        Assert.Contains(words, error.Message);
        Assert.Equal((line, column), (error.Line, error.Column));
    }

    [Fact]
    public void AnUnusedSignalAndAResponseWithNoWireGetWarnings()
    {
        var text = Sound.Replace("[parameters]", "e = \"r - y\"\n[parameters]", StringComparison.Ordinal)
            .Replace("r -> y", "y -> r", StringComparison.Ordinal);

        Assert.Empty(DesignFile.Parse(Sound).Check().Warnings);
        Assert.Collection(
            DesignFile.Parse(text).Check().Warnings,
            warning => Assert.StartsWith("y -> r is a constant", warning),
            warning => Assert.StartsWith("The signal 'e' is unused", warning));
    }

    [Fact]
    public void TypedCodeIsHeldToTheSameRules()
    {
        var (r, u, y) = (Tf.Signal("r"), Tf.Signal("u"), Tf.Signal("y"));
        var plant = Plant.FromSignals((y, u / (Tf.S + 1)));
        var (design, loop) = (Design.Of(new([r], [plant], [(u, r - y)])), new FeedbackLoop(1 / (Tf.S + 1), 1));

        Refuses("product of signals", () => r * y);
        Refuses("no signal is named 'r'", () => new Diagram([], [plant], [(u, r - y)]));
        Refuses("defined twice", () => new Diagram([r, y], [plant], [(u, r - y)]));
        Refuses("belongs to a diagram", () => new FeedbackLoop(plant, 1));
        Refuses("is a signal", () => design.Require(Spec.MaxGain(y, Gain.FromRatio(2))).Check());
        Refuses("single loop's response", () => design.Require(Spec.MaxGain(loop.S, Gain.FromRatio(2))).Check());
        Refuses("no named signals", () => new Design(loop).Require(Spec.Step(r.To(y), overshootPercent: 5)).Check());

        static void Refuses(string words, Func<object> build) => Assert.Contains(words, Assert.Throws<InputException>(build).Message);
    }
}
