using System.Diagnostics;
using SemiInfinite.Model;
using SemiInfinite.Tracking;
using Sqp;

namespace SemiInfinite.Solving;

/// <summary>What every method shares during one run: the model's position, the counts, the limits and the trail of iterates.</summary>
internal sealed class SolverRun(SemiInfiniteModel model, SemiInfiniteOptions options)
{
    /// <summary>A feasible point shows that there is no minimum when f has fallen by this · max(1, |f| at the start).</summary>
    private const double UnboundedFall = 1e15;

    /// <summary>Or when f is still falling with a variable at this · max(1, its start).</summary>
    private const double UnboundedGrowth = 1e40;

    private const int NewtonIterations = 500, FirstOrderIterations = 5000;

    private const double DefaultTolerance = 1e-9;

    private readonly long startTime = Stopwatch.GetTimestamp();
    private readonly double[] position = new double[model.Variables.Count];
    private bool isPositioned;

    public SemiInfiniteModel Model => model;

    public SemiInfiniteOptions Options => options;

    public int Size => position.Length;

    public double Tolerance { get; } = options.Tolerance ?? DefaultTolerance;

    public Surveyor Surveyor { get; } = new(model, options.Tolerance ?? DefaultTolerance);

    public int Evaluations { get; set; }

    public List<Iteration> History { get; } = [];

    /// <summary>The point of each entry of <see cref="History"/>.</summary>
    public List<double[]> Trail { get; } = [];

    public int IterationLimit { get; } =
        options.MaxIterations ?? (options.Method == SemiInfiniteMethod.Auto ? NewtonIterations : FirstOrderIterations);

    public int IterationsLeft => IterationLimit + 1 - History.Count;

    public TimeSpan? TimeLeft => options.TimeLimit - Stopwatch.GetElapsedTime(startTime);

    /// <summary>The limit that has been reached, if any has.</summary>
    public StopReason? Limit =>
        options.Cancellation.IsCancellationRequested ? StopReason.Cancelled
        : options.TimeLimit is not null && TimeLeft <= TimeSpan.Zero ? StopReason.TimeLimit
        : Evaluations >= options.MaxEvaluations ? StopReason.EvaluationLimit
        : IterationsLeft <= 0 ? StopReason.IterationLimit
        : null;

    /// <summary>Surveys a new point, which the survey holds, after moving it inside the bounds. False outside the domain.</summary>
    public bool Evaluate(Survey survey)
    {
        for (var i = 0; i < Size; i++)
        {
            survey.X[i] = Math.Clamp(survey.X[i], model.Variables[i].Min, model.Variables[i].Max);
        }

        Evaluations++;
        return double.IsFinite(Dense.MaxNorm(survey.X)) && Revisit(survey.X) && Surveyor.Fill(survey);
    }

    /// <summary>Surveys again a point that was counted before, as after a change of mesh.</summary>
    public bool Resurvey(ReadOnlySpan<double> x, Survey survey)
    {
        x.CopyTo(survey.X);
        return Revisit(x) && Surveyor.Fill(survey);
    }

    /// <summary>Takes the model to a point that was counted before, unless it is there.</summary>
    public bool Revisit(ReadOnlySpan<double> x)
    {
        if (!isPositioned || !x.SequenceEqual(position))
        {
            x.CopyTo(position);
            isPositioned = model.MoveTo(x);
        }

        return isPositioned;
    }

    /// <summary>Asks the model to confirm its position; after a refusal the next move is made afresh.</summary>
    public bool ConfirmDomain() => isPositioned = model.ConfirmDomain();

    public void Record(Survey survey, double stepSize) => Record(survey.X, survey.Objective, survey.Violation, stepSize);

    public void Record(ReadOnlySpan<double> x, double objective, double violation, double stepSize)
    {
        Trail.Add([.. x]);
        History.Add(new(History.Count, objective, violation, stepSize));
        options.Progress?.Invoke(History[^1]);
    }

    /// <summary>How far a variable may move down and up, in its scale.</summary>
    public (double Down, double Up) RoomOf(int variable, double value, double scale) =>
        ((model.Variables[variable].Min - value) / scale, (model.Variables[variable].Max - value) / scale);

    public bool IsUnbounded(Survey survey)
    {
        var first = History[0].Objective;
        return survey.Violation <= Tolerance && survey.Objective < first
            && (first - survey.Objective > UnboundedFall * Math.Max(1, Math.Abs(first)) * (History[0].Violation > Tolerance ? 1e5 : 1)
                || Dense.MaxNorm(survey.X) > UnboundedGrowth * Math.Max(1, Dense.MaxNorm(Trail[0])));
    }

    /// <summary>
    /// The iterates from best to worst as they were recorded: the feasible ones by objective, then the rest by violation.
    /// </summary>
    public IEnumerable<Iteration> BestFirst() =>
        History.OrderBy(entry => entry.Violation <= Tolerance ? 0 : entry.Violation).ThenBy(entry => entry.Objective);
}
