using ControlDesign.Systems;
using Sqp;
using Sqp.Expressions;
using static System.FormattableString;

namespace ControlDesign.Diagrams;

/// <summary>What the blocks of a diagram must agree on. Each error's subject is the plant or the formula at fault.</summary>
internal static class DiagramRules
{
    // A set of signals, and one more, fits in 128 bits.
    private const int MostSignals = 120;

    public static void Check(Diagram diagram)
    {
        CheckPlants(diagram.Plants, diagram.SampleTime);
        if (diagram.Controller.Length == 0)
        {
            throw new InputException("a diagram needs at least one controller signal").About("controller");
        }

        foreach (var plant in diagram.Plants)
        {
            if (plant is { HasModel: true, Wires: null })
            {
                throw new InputException("a plant joins a diagram by named signals", "give it inputs and outputs").About(plant);
            }

            var (parts, known) = (diagram.PartsRound(plant).ToArray(), new HashSet<string>(diagram.Inputs));
            foreach (var part in parts)
            {
                if (Array.Find(part.Outputs, signal => !known.Add(signal)) is { } twice)
                {
                    throw new InputException(DefinedTwice(twice), "rename one, or write their sum as one formula").About(part.Subject);
                }
            }

            if (known.Count > MostSignals)
            {
                throw new InputException(Invariant($"{known.Count} signals pass the limit of {MostSignals}")).About(plant);
            }

            foreach (var part in parts)
            {
                var unknown = Array.Find(part.Inputs, signal => !known.Contains(signal));
                if ((unknown is null ? TimeFault(part, diagram.SampleTime) : Unknown(unknown, known)) is { } fault)
                {
                    throw fault.About(part.Subject);
                }
            }
        }
    }

    /// <summary>What holds for the plants of any diagram, a single loop included.</summary>
    public static void CheckPlants(IReadOnlyList<Plant> plants, double? sampleTime)
    {
        if (plants.Count is 0 or > Diagram.MostPlants)
        {
            throw new InputException(Invariant($"a loop needs at least one plant, and the limit is {Diagram.MostPlants} plants"));
        }

        if (sampleTime is { } period && !(period > 0 && double.IsFinite(period)))
        {
            throw new InputException(Invariant($"the sample time must be positive and finite, not {period}")).About("sample_time");
        }

        var names = new HashSet<string?>();
        foreach (var plant in plants)
        {
            plant.RequireSampleTime(sampleTime);
            if (!names.Add(plant.Name))
            {
                throw new InputException($"two plants are named '{plant.Name}'").About(plant);
            }
        }
    }

    public static string DefinedTwice(string signal) => $"the signal '{signal}' is defined twice";

    public static InputException Unknown(string signal, IEnumerable<string> known) =>
        new($"no signal is named '{signal}'", Spelling.Suggest(signal, known) ?? "define it, or list it among the diagram's inputs");

    private static InputException? TimeFault(Part part, double? sampleTime) =>
        sampleTime is null && part.IsDiscrete ? new($"{part.Name} is discrete, but the diagram has no sample time", "set sample_time")
        : sampleTime is not null && part is { IsController: true, IsContinuous: true }
            ? new($"{part.Name} uses s, but the diagram has a sample time", "write it in z")
        : null;
}
