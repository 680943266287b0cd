using ControlDesign.Analysis;
using ControlDesign.Figures;
using ControlDesign.Numerics;
using ControlDesign.Results;
using ControlDesign.Specs;
using ControlDesign.Tuning;
using Sqp;

namespace ControlDesign;

/// <summary>The outcome of tuning or checking a design. It is immutable, and may be shared between threads.</summary>
public sealed class DesignResult
{
    private readonly Attempt attempt;
    private Lazy<LoopAnalysis[]> analysis;
    private ControllerModel? model;

    internal DesignResult(Design design, Attempt attempt, bool isTuned, Conflict? conflict, TimeSpan elapsed)
    {
        (Design, this.attempt, IsTuned, Conflict, Elapsed) = (design, attempt, isTuned, conflict, elapsed);
        Parameters = ByName(design, attempt.Values);
        Robust = design.Ranges.Count == 0 ? null : new(design, attempt);
        Global = attempt.Global is { } found ? new(design, found) : null;
        Warnings = [.. design.Warnings, .. attempt.Warnings, .. Sentences.Doubts(attempt)];
        analysis = new(() => [.. design.Diagram.Plants.Select(plant =>
            new LoopAnalysis(() => design.ModelAt(plant, attempt.Values)) { InHertz = design.FrequencyUnits.IsHertz })]);
    }

    /// <summary>The design, with the starts that it was given.</summary>
    public Design Design { get; }

    /// <summary>Whether this came from tuning rather than from a check.</summary>
    public bool IsTuned { get; }

    /// <summary>What the returned point is.</summary>
    public Status Status => attempt.Status;

    /// <summary>Whether the loop is stable and every hard spec is met, verified, for every plant.</summary>
    public bool IsMet => attempt.IsMet;

    /// <summary>Why the run ended.</summary>
    public StopReason StopReason => attempt.StopReason;

    /// <summary>The outcome in one sentence.</summary>
    public string Message => Global is { RulesOutAll: true } none ? none.ToString() : Sentences.Verdict(Design, attempt, IsTuned);

    /// <summary>The objective for the worst plant; NaN where there is none.</summary>
    public double Objective => attempt.Objective;

    /// <summary>Where a series or a step limits the values, the objective that any values would give; otherwise NaN.</summary>
    public double UnroundedObjective => attempt.UnroundedObjective;

    /// <summary>Each parameter's value by name, in the design's order.</summary>
    public IReadOnlyDictionary<string, double> Parameters { get; }

    /// <summary>The controller with these values; of a diagram, its <see cref="ControllerSignals"/> one below the other.</summary>
    public Tf Controller => Design.Written.Loop is { } loop ? AtTheseValues(loop.Controller) : Tf.Stack([.. ControllerSignals.Values]);

    /// <summary>The controller as matrices, and as zeros, poles and gain, computed on first use.</summary>
    public ControllerModel ControllerModel => model ??= new(Nominal.AsWritten);

    /// <summary>Kc, Ti and Td of the controller, or of each of its entries or signals, where that is a PID.</summary>
    public IReadOnlyList<PidSettings> Pids => PidSettings.Of(Nominal.AsWritten);

    /// <summary>The prefilter with these values; 1 for a diagram.</summary>
    public Tf Prefilter => AtTheseValues(Design.Written.Loop?.Prefilter ?? 1);

    /// <summary>The formula of each of a diagram's controller signals with these values, in order; empty for a single loop.</summary>
    public IReadOnlyDictionary<string, Tf> ControllerSignals =>
        Design.Diagram.Controller.ToDictionary(signal => signal.Name, signal => AtTheseValues(signal.Formula)).AsReadOnly();

    /// <summary>How each spec fares, in the design's order.</summary>
    public IReadOnlyList<SpecResult> Specs => attempt.Specs;

    /// <summary>
    /// For a design with ranges, how it fares over their box; otherwise null. <see cref="Analysis"/> is of the nominal point.
    /// </summary>
    public RobustResult? Robust { get; }

    /// <summary>What a global search showed; null after a local run or a check.</summary>
    public GlobalResult? Global { get; }

    /// <summary>What a preset with no objective was tuned for, as lines to paste into its design file; otherwise null.</summary>
    public string? Choice => attempt.Choice;

    /// <summary>Things to know before trusting the design, as sentences.</summary>
    public IReadOnlyList<string> Warnings { get; private set; }

    /// <summary>For tuning that ends infeasible at a stable point, which specs conflict and what would resolve it.</summary>
    public Conflict? Conflict { get; }

    /// <summary>Margins, step figures and poles for each plant, computed on first use.</summary>
    public IReadOnlyList<LoopAnalysis> Analysis => analysis.Value;

    /// <summary>The steps of the solve that gave this point.</summary>
    public int Iterations => Math.Max(0, History.Count - 1);

    /// <summary>The points at which the design was evaluated, over all starts.</summary>
    public int Evaluations => attempt.Evaluations;

    /// <summary>The start and each step of the solve that gave this point. With no objective, what it records is minus the slack.</summary>
    public IReadOnlyList<Iteration> History => attempt.History;

    /// <summary>The time taken to build the models, solve and verify.</summary>
    public TimeSpan Elapsed { get; }

    /// <summary>The worst plant's verdict on stability.</summary>
    internal SemiInfinite.Model.Verdict Stability => attempt.Stability.Verdict;

    /// <summary>That of the run.</summary>
    internal Deadline Deadline { get; init; } = Deadline.None;

    /// <summary>Whether its figures leave out the design before tuning.</summary>
    internal bool HidesStart { get; private set; }

    internal double[] Values => attempt.Values;

    /// <summary>The indices of the two parameters whose plane its report is to show, if any were asked for.</summary>
    internal (int Across, int Up)? MappedPair { get; private init; }

    /// <summary>The same end, for the design with each range at its nominal value.</summary>
    internal DesignResult Nominal => Robust is null ? this : field ??= new(Design.Nominal, attempt, IsTuned, Conflict, Elapsed);

    /// <summary>The same end, for the design before its implementation.</summary>
    private DesignResult AsWritten => Design.Implementation is null ? this : new(Design.AsWritten, attempt, IsTuned, Conflict, Elapsed);

    /// <summary>The objective's value, in the notation of the parameter that it may be.</summary>
    internal string ObjectiveText => Design.Objective switch
    {
        MetricVariable metric => UnitText.Quantity(Objective, metric.Unit, "g7", Design.FrequencyUnits.IsHertz),
        Variable lone => UnitText.Value(lone, Objective),
        _ => UnitText.Quantity(Objective, "", "g7"),
    };

    /// <summary>A parameter's value.</summary>
    /// <exception cref="InputException">It is not one of this design's.</exception>
    public double this[Parameter parameter] => new OperatingPoint(Design.Parameters, Values).ValueOf(parameter);

    /// <summary>The same result, whose report maps the plane of two parameters, given by name.</summary>
    /// <exception cref="InputException">They are not two of the design's parameters.</exception>
    public DesignResult WithMapOf(string across, string up)
    {
        var names = Design.Parameters.Select(parameter => parameter.Name).ToList();
        return across != up && names.Contains(across) && names.Contains(up)
            ? new(Design, attempt, IsTuned, Conflict, Elapsed)
            {
                MappedPair = (names.IndexOf(across), names.IndexOf(up)),
                Deadline = Deadline,
            }
            : throw new InputException(
                $"a map needs two of the design's parameters, not '{across}' and '{up}'",
                    $"it has {Sentences.List(names.DefaultIfEmpty("none"))}");
    }

    /// <summary>The verdict, and the parameters as they were written.</summary>
    public override string ToString() => $"{Status}: {Message} {Sentences.Settings(Design, Parameters)}".TrimEnd();

    internal static IReadOnlyDictionary<string, double> ByName(Design design, double[] values)
    {
        var byName = new Dictionary<string, double>(values.Length);
        for (var i = 0; i < values.Length; i++)
        {
            byName[design.Parameters[i].Name] = values[i];
        }

        return byName.AsReadOnly();
    }

    /// <summary>The same result, with only as much of its analysis as the run's deadline leaves time for.</summary>
    internal DesignResult AnalysedInTime()
    {
        var copy = (DesignResult)MemberwiseClone();
        copy.analysis = new([.. Design.Diagram.Plants.Select(plant =>
            TimedAnalysis.Of(plant.Name!, () => Design.ModelAt(plant, Values), Deadline, Stability, Design.FrequencyUnits.IsHertz))]);
        copy.Warnings = copy.Analysis.Any(own => own.IsCutShort)
            ? [.. Warnings, "The run ended before all its margins, poles and step figures were found; check the result to see them."]
            : Warnings;
        return copy;
    }

    internal DesignResult WithoutStart()
    {
        var copy = (DesignResult)MemberwiseClone();
        copy.HidesStart = true;
        return copy;
    }

    /// <summary>A spec's figures, with every plant, before and after tuning.</summary>
    internal IReadOnlyList<Figure> Draw(SpecResult spec) => ResultFigures.OfSpec(this, spec);

    /// <summary>The open loop, the four closed-loop responses, the step response and the poles, as far as the loop has them.</summary>
    internal IReadOnlyList<Figure> DrawLoop() => LoopFigures.Of(this);

    // A scheduled value stays in the formula, and a part's tolerance does not.
    private Tf AtTheseValues(Tf formula) => formula.With(variable => variable switch
    {
        RangedValue range => range.IsScheduled ? range : range.Start,
        _ => Parameters[variable.Name],
    }).InPlainNumbers();
}
