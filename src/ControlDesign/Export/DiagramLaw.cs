using ControlDesign.Loops;
using ControlDesign.Systems;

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

/// <summary>A <see cref="ControllerSide"/> in factors, with numbers for its parameters and ranges.</summary>
/// <param name="Arguments">What it reads and does not define: outside inputs as they are declared, then the rest in order of use.</param>
/// <param name="Outputs">The signals that leave it, which have limits.</param>
/// <param name="Blocks">Its signals as they are written.</param>
/// <param name="SampleTime">Null where it stays continuous.</param>
internal sealed record DiagramLaw(string[] Arguments, string[] Outputs, Block[] Blocks, double? SampleTime)
{
    public string[] Signals => Array.ConvertAll(Blocks, block => block.Name);

    public Block this[string signal] => Blocks.First(block => block.Name == signal);

    /// <param name="side">The formulas.</param>
    /// <param name="sampleTime">The sample time of what <paramref name="factor"/> gives.</param>
    /// <param name="factor">The terms of one entry, given what messages call it.</param>
    public static DiagramLaw Of(ControllerSide side, double? sampleTime, Func<Tf, string, IEnumerable<ZeroPoleGain>> factor)
    {
        return new(side.Arguments, side.Outputs, Array.ConvertAll(
            side.Signals, signal => Blame.On(signal.Formula, () => BlockOf(signal))), sampleTime);

        Block BlockOf(SignalFormula signal)
        {
            var terms = signal.Inputs
                .SelectMany((input, j) => factor(signal.Row.ScalarAt(0, j), side.RoleOf(signal)).Select(term => new Term(input, term)));
            return new(signal.Name, signal.Inputs, SharedPoles.Unified(terms.Where(term => term.System.Gain != 0)), signal.Formula);
        }
    }

    /// <summary>What one signal of a discrete law adds to another.</summary>
    public Tf InZ(string to, string from) => this[to].From(from).Select(term => term.InZ()).Aggregate((sum, term) => sum + term);
}
