using System.Numerics;
using ControlDesign.Response;
using ControlDesign.Specs;
using ControlDesign.Systems;
using static ControlDesign.Figures.LoopFigures;

namespace ControlDesign.Figures;

/// <summary>The standard figures of a diagram: each distinct loop, the steps from outside, and the poles.</summary>
internal static class DiagramFigures
{
    public const int MostLoops = 4;

    private const int MostSteps = 6;

    // Two loops are the same if they differ by no more than this share at every frequency drawn.
    private const double Alike = 1e-6;

    public static Figure[] Of(DesignResult result, Case worst, LoopAnalysis margins)
    {
        var (diagram, steps) = (result.Design.Diagram, Steps(result.Design));
        var loops = DistinctLoops(worst).Select(signal => ResultFigures.Join(result, new(
            [.. diagram.Plants.Where(plant => diagram.AsWritten(plant).IsOnALoop(signal))],
            [worst],
            (at, model) => Loop(model, signal, at == worst ? margins.Loops.GetValueOrDefault(signal) : null))));
        var responses = ResultFigures.Join(result, new(diagram.Plants, [worst], (_, model) =>
            steps.Select(step => Step(model, step.From, step.To)).Append(PoleMap(model))));

        // The Nyquist plots come last, so that each gain stays beside its phase on the page.
        return [.. loops.SelectMany(figures => figures).OrderBy(figure => figure.IsComplexPlane), .. responses];
    }

    public static IEnumerable<SignalPath> PathsOfObjective(Design design) =>
        design.Objective?.Variables().OfType<MetricVariable>().SelectMany(metric => metric.Of.Paths()) ?? [];

    public static List<string> DistinctLoops(Case at)
    {
        var (diagram, model) = (at.Design.Diagram, at.Model().Frequency);
        var trace = new FrequencyTrace(model);
        var (signals, seen) = (new List<string>(), new List<Complex[]>());
        foreach (var signal in diagram.LoopSignals.TakeWhile(_ => signals.Count < MostLoops))
        {
            var values = trace.Values(model.Lower(Diagram.L(Tf.Signal(signal))).Scalar);
            if (!seen.Exists(other => !values.Zip(other, (a, b) => (a - b).Magnitude > Alike * (a + b).Magnitude).Contains(true)))
            {
                signals.Add(signal);
                seen.Add(values);
            }
        }

        return signals;
    }

    private static IEnumerable<Figure> Loop(LoopModel model, string signal, LoopMargins? marked)
    {
        var crossovers = marked is null ? [] : Crossovers(marked.PhaseMargins, marked.GainMargins);
        ResultFigures.Highlight(model, crossovers);
        var (trace, at) = (new FrequencyTrace(model.Frequency), Tf.Signal(signal));
        var nyquist = NyquistFigure.Of(model, $"Nyquist plot of L({signal})", [], [signal]);
        return
        [
            Marked(Gain(model, trace, $"Open loop L({signal})", Diagram.L(at)), trace, 0, crossovers),
            Marked(Phase(model, trace, $"Phase of L({signal})", Diagram.L(at)), trace, -180, crossovers),
            Gain(model, trace, $"Sensitivity S({signal})", Diagram.S(at)),
            Gain(model, trace, $"Complementary sensitivity T({signal})", Diagram.T(at)),
            nyquist,
        ];
    }

    private static Figure Step(LoopModel model, string from, string to) =>
        StepAnalysis.Draw(model, Tf.Signal(from).To(Tf.Signal(to))) with { Title = $"Step response, {from} -> {to}" };

    /// <summary>
    /// The responses that the objective and the specs name come first. Then each input goes to the signals that they read, or else to
    /// those that the controller measures.
    /// </summary>
    private static (string From, string To)[] Steps(Design design)
    {
        var (diagram, wiring) = (design.Diagram, design.Diagram.AsWritten(design.Diagram.Plants[0]));
        var paths = PathsOfObjective(design).Concat(design.Specs.SelectMany(spec => spec.Formulas).SelectMany(of => of.Paths()))
            .Where(path => !path.IsRound).ToList();
        var ofPlant = wiring.Parts.Where(part => !part.IsController).SelectMany(part => part.Outputs).ToArray();
        string[][] choices =
        [
            [.. paths.SelectMany(path => path.To)],
            [.. diagram.Controller.SelectMany(signal => signal.Inputs).Intersect(ofPlant)],
            ofPlant,
            [.. diagram.Controller.Select(signal => signal.Name)],
        ];
        var moved = diagram.Inputs.ToDictionary(input => input, input => wiring.Downstream([input]));
        var named = paths.SelectMany(path => Pairs(path.From.Intersect(diagram.Inputs), path.To));
        var others = choices.Select(signals => Pairs(diagram.Inputs, signals)).FirstOrDefault(pairs => pairs.Any()) ?? [];
        return [.. named.Union(others).Take(MostSteps)];

        IEnumerable<(string, string)> Pairs(IEnumerable<string> inputs, string[] signals) =>
            from signal in signals from input in inputs where input != signal && moved[input].Contains(signal) select (input, signal);
    }
}
