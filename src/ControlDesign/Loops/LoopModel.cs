using ControlDesign.Tuning;

namespace ControlDesign.Loops;

/// <summary>The loop round one plant during one run. Specs compile against it, and the models of its responses hang on it.</summary>
internal sealed class LoopModel(FeedbackLoop loop, Plant plant, OperatingPoint point, double? horizon)
{
    private readonly List<object> shared = [];

    public FeedbackLoop Loop { get; } = loop;

    public Plant Plant { get; } = plant;

    public OperatingPoint Point { get; } = point;

    /// <summary>Time specs and integrals cover [0, horizon]; null means all time.</summary>
    public double? Horizon { get; } = horizon;

    /// <summary>Sentences about what its specs could not cover.</summary>
    public List<string> Warnings { get; } = [];

    /// <summary>The loop's one instance of a model that several specs use, made on first use.</summary>
    public T Shared<T>(Func<LoopModel, T> create)
        where T : class
    {
        foreach (var known in shared)
        {
            if (known is T match)
            {
                return match;
            }
        }

        var created = create(this);
        shared.Add(created);
        return created;
    }
}
