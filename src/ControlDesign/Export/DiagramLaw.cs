using ControlDesign.Systems;
using Sqp;

namespace ControlDesign.Export;

/// <summary>What one signal adds to another. An entry with several delays in it is several terms.</summary>
internal sealed record Term(string Input, ZeroPoleGain System);

/// <summary>One controller signal, as a sum of terms in which poles that are the same are equal to the last bit.</summary>
/// <param name="Name">The signal.</param>
/// <param name="Inputs">The signals that its formula reads, even with a gain that has been tuned to 0.</param>
/// <param name="Terms">Those that are not 0.</param>
/// <param name="Subject">What an error about it is placed at.</param>
internal sealed record Block(string Name, string[] Inputs, Term[] Terms, Tf Subject)
{
    public ZeroPoleGain[] From(string input) =>
        [.. Terms.Where(term => term.Input == input).Select(term => term.System).DefaultIfEmpty(new(0, [], []))];
}

/// <summary>The controller side of a diagram, with numbers for its parameters.</summary>
/// <param name="Arguments">What it reads and does not define: outside inputs as they are declared, then the rest in order of use.</param>
/// <param name="Outputs">The signals that leave it, which have limits.</param>
/// <param name="Blocks">Its signals as they are written.</param>
/// <param name="SampleTime">Null where it stays continuous.</param>
internal sealed record DiagramLaw(string[] Arguments, string[] Outputs, Block[] Blocks, double? SampleTime)
{
    public string[] Signals => Array.ConvertAll(Blocks, block => block.Name);

    /// <summary>The signals that some term reads.</summary>
    public IEnumerable<string> Read => Blocks.SelectMany(block => block.Terms).Select(term => term.Input);

    public Block this[string signal] => Blocks.First(block => block.Name == signal);

    /// <param name="result">A result of a diagram.</param>
    /// <param name="sampleTime">The sample time of what <paramref name="factor"/> gives.</param>
    /// <param name="factor">Factors one entry, given what messages call it.</param>
    public static DiagramLaw Of(DesignResult result, double? sampleTime, Func<Tf, string, ZeroPoleGain> factor)
    {
        var diagram = result.Design.Diagram;
        string[] defined = [.. diagram.Controller.Select(signal => signal.Name)];
        string[] read = [.. diagram.Controller.SelectMany(signal => signal.Inputs)];
        var applied = diagram.Plants.SelectMany(diagram.PartsRound).Where(part => !part.IsController).SelectMany(part => part.Inputs);

        // An estimator drives no plant, so its outputs are the signals that go no further.
        string[] outputs = defined.Intersect(applied).ToArray() is [_, ..] driving ? driving
            : defined.Except(read).ToArray() is [_, ..] last ? last
            : defined;
        string[] arguments = [.. diagram.Inputs.Intersect(read).Union(read).Except(defined)];
        return new(arguments, outputs, Array.ConvertAll(diagram.Controller, BlockOf), sampleTime);

        Block BlockOf(SignalFormula signal)
        {
            try
            {
                var (row, role) = (signal.Row.At(parameter => result.Parameters[parameter.Name]), $"'{signal.Name}' formula");
                var terms = signal.Inputs
                    .SelectMany((input, j) => DelayTerms.Of(row.ScalarAt(0, j), role).Select(term => new Term(input, factor(term, role))));
                return new(signal.Name, signal.Inputs, SharedPoles.Unified(terms.Where(term => term.System.Gain != 0)), signal.Formula);
            }
            catch (InputException error)
            {
                throw error.About(signal.Formula);
            }
        }
    }

    /// <summary>The diagram with this discrete law as its controller side.</summary>
    public Diagram Within(Diagram designed) => new(
        designed.Inputs.Select(Tf.Signal),
        designed.Plants,
        Blocks.Select(block => (Tf.Signal(block.Name), block.Terms.Select(term => term.System.InZ() * Tf.Signal(term.Input))
            .DefaultIfEmpty(0).Aggregate((sum, term) => sum + term))),
        SampleTime);
}
