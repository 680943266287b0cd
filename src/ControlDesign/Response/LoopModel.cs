using ControlDesign.FrequencyDomain;
using ControlDesign.Numerics;
using ControlDesign.Poles;
using ControlDesign.Time;
using Sqp;

namespace ControlDesign.Response;

/// <summary>The loop round one plant during one run. Specs compile against it, and the models of its responses hang on it.</summary>
internal sealed class LoopModel(FeedbackLoop loop, Plant plant, OperatingPoint point, double? horizon)
{
    public FeedbackLoop Loop { get; } = loop;

    public Plant Plant { get; } = plant;

    public OperatingPoint Point { get; } = point;

    /// <summary>Time specs and integrals cover [0, horizon]; null means all time.</summary>
    public double? Horizon { get; } = horizon;

    /// <summary>Sentences about what its specs could not cover.</summary>
    public List<string> Warnings { get; } = [];

    /// <summary>Its responses over frequency. Like the models below, it is made on first use, and all its specs share it.</summary>
    public FrequencyModel Frequency => field ??= new(this);

    /// <summary>Its closed-loop poles.</summary>
    /// <exception cref="InputException">The loop does not have finitely many poles that can be computed.</exception>
    public PoleModel Poles => field ??= new(this);

    /// <summary>Its step responses up to the horizon.</summary>
    public Simulation Simulation => field ??= new(this, Horizon);

    /// <summary>Its step responses over all time, whatever the horizon.</summary>
    public Simulation SimulationOverAllTime => field ??= Horizon is null ? Simulation : new(this, null);
}
