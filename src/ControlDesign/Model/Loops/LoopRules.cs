using ControlDesign.Diagrams;
using ControlDesign.Systems;
using Sqp;
using Sqp.Expressions;
using static System.FormattableString;

namespace ControlDesign;

/// <summary>What the parts of a loop must agree on. Each error's subject is the plant, controller or prefilter at fault.</summary>
internal static class LoopRules
{
    // A circuit grows with the cube of these.
    private const int MostChannels = 100;
    private const int MostLoops = 32;

    public static void Check(FeedbackLoop loop)
    {
        DiagramRules.CheckPlants(loop.Plants, loop.SampleTime);
        var (controls, measurements) = (loop.Plants[0].Controls, loop.Plants[0].Measurements);
        if (Math.Max(controls, measurements) > MostChannels || Math.Min(controls, measurements) > MostLoops)
        {
            throw new InputException(
                Invariant($"the limit is {MostChannels} controls and {MostChannels} measurements, and {MostLoops} of whichever are fewer"))
                .About(loop.Plants[0]);
        }

        CheckFilter(loop, loop.Controller, "controller");
        CheckFilter(loop, loop.Prefilter, "prefilter");
        foreach (var plant in loop.Plants)
        {
            RefuseSignals(plant);
            if (FaultOf(loop, plant) is { } fault)
            {
                throw fault.About(plant);
            }
        }

        var first = loop.Plants[0];
        if ((loop.Controller.Rows, loop.Controller.Columns) != (first.Controls, first.Measurements))
        {
            throw new InputException(
                Invariant($"the controller is {loop.Controller.Size}, but the plant needs {first.Controls}x{first.Measurements}"),
                "give it a row per control and a column per measurement").About(loop.Controller);
        }

        if (!loop.Prefilter.IsScalar && loop.Prefilter.Rows != first.Measurements)
        {
            throw new InputException($"the prefilter is {loop.Prefilter.Size}, but needs a row per measurement").About(loop.Prefilter);
        }
    }

    public static void RefuseSignals(Plant plant)
    {
        if (plant.Signals.Length > 0 || !plant.HasModel)
        {
            throw new InputException("a plant with signals belongs to a diagram, not to a single loop").About(plant);
        }
    }

    /// <summary>The distinct variables that are no ranges, each of which must be a parameter.</summary>
    public static Parameter[] Tuned(ReadOnlySpan<Variable> variables)
    {
        var tuned = new VariableSet();
        foreach (var variable in variables)
        {
            if (variable is not RangedValue)
            {
                tuned.Add(
                    variable as Parameter ?? throw new InputException($"{variable.Name} cannot be used here, where only parameters can"));
            }
        }

        return Array.ConvertAll(tuned.ToArray(), variable => (Parameter)variable);
    }

    private static void CheckFilter(FeedbackLoop loop, Tf filter, string role)
    {
        try
        {
            if (filter.Has(TfContent.Responses | TfContent.NotAnalytic | TfContent.Signals))
            {
                throw new InputException($"the {role} is a formula of s or z, constants and parameters alone");
            }

            if (filter.Has(loop.SampleTime is null ? TfContent.Z : TfContent.S))
            {
                throw loop.SampleTime is null
                    ? new InputException($"the {role} uses z, but the loop has no sample time", "set sample_time")
                    : new InputException($"the {role} uses s, but the loop has a sample time", "write it in z");
            }

            Realisability.Check(filter);
        }
        catch (InputException error)
        {
            throw error.About(filter);
        }
    }

    private static (int, int, int, int) Shape(Plant plant) => (plant.Outputs, plant.Inputs, plant.Measurements, plant.Controls);

    private static InputException? FaultOf(FeedbackLoop loop, Plant plant)
    {
        var first = loop.Plants[0];
        if (Shape(plant) != Shape(first))
        {
            return new($"'{plant.Name}' and '{first.Name}' differ in their inputs or outputs");
        }

        return plant.IsDiscrete && loop.SampleTime is null
            ? new("the plant is discrete, but the loop has no sample time", "set sample_time")
            : null;
    }
}
