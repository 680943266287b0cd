using System.Runtime.CompilerServices;
using ControlDesign.Lowering;
using ControlDesign.StateSpace;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Stability;

/// <summary>Makes a <see cref="Block"/> of each kind of system.</summary>
internal static class Blocks
{
    private const string PlantName = "the plant";

    private static readonly ConditionalWeakTable<Plant, Tuple<double?, Block>> OfPlants = [];

    public static Block Of(string name, Tf formula, Func<Variable, double> valueOf, double? sampleTime, int declaredUnstable = 0)
    {
        var (algebra, entries) = (new BallAlgebra(sampleTime ?? 0), new BallFormula[formula.Rows * formula.Columns]);
        for (var i = 0; i < entries.Length; i++)
        {
            entries[i] = algebra.Of(formula.ScalarAt(i / formula.Columns, i % formula.Columns), valueOf);
        }

        var response = new FormulaResponse(entries, formula.Columns);
        var (poles, areAll) = MinimalPoles.Of(name, entries, formula.Columns, response.Traits, sampleTime, formula.StateSpace is not null);
        if (declaredUnstable > 0 && poles is { Fault: null, AreAtMost: false }
            && (areAll ? declaredUnstable != poles.Unstable : declaredUnstable < poles.Unstable))
        {
            throw new InputException(
                Invariant($"{name} is declared to have {declaredUnstable} unstable poles, but its formula shows {poles.Unstable}"));
        }

        if (!areAll)
        {
            poles.Unstable = Math.Max(poles.Unstable, declaredUnstable);
            poles.Assumptions.Add($"{name}'s irrational formula has {Unstable(poles.Unstable)} and no branch cut right of the axis");
        }

        return new(name, poles, response);
    }

    /// <exception cref="InputException">The plant has no form that the loop can use.</exception>
    public static Block Of(Plant plant, double? sampleTime)
    {
        if (!OfPlants.TryGetValue(plant, out var known) || known.Item1 != sampleTime)
        {
            OfPlants.AddOrUpdate(plant, known = new(sampleTime, Analyse(plant, sampleTime)));
        }

        return known.Item2;
    }

    private static string Unstable(int count) =>
        count == 0 ? "no unstable pole" : Invariant($"{count} unstable pole{(count > 1 ? "s" : "")}");

    private static Block Analyse(Plant plant, double? sampleTime)
    {
        if (plant.Data is { } data)
        {
            return OfTable(TableEnds.Of(data), plant.UnstablePoles, sampleTime);
        }

        if (plant.PolesFrom is { } model)
        {
            return Analyse(plant.Transfer!, sampleTime) with { Poles = Of(model, sampleTime).Poles };
        }

        var (ownTime, isHeld) = (plant.IsDiscrete ? sampleTime : null, sampleTime is not null && !plant.IsDiscrete);
        var block = plant.Matrices is not null
            ? OfStateSpace(plant, ExactTransfer.Of(plant, sampleTime), ownTime)
            : Of(PlantName, plant.Transfer!, static _ => 0, ownTime, plant.UnstablePoles);
        return isHeld && PlantLowering.IsModal(plant, sampleTime)
            ? block with
            {
                Poles = block.Poles.Sampled(sampleTime!.Value),
                Response = new ModalResponse(PlantModes.Of(ExactTransfer.InPlaceOf(plant, sampleTime), sampleTime).Terms, sampleTime),
            }
            : block;
    }

    private static Block OfStateSpace(Plant plant, ExactTransfer? exact, double? sampleTime)
    {
        if (exact is not null)
        {
            var states = Of(PlantName, 1 / exact.Characteristic, static _ => 0, sampleTime);
            return Of(PlantName, exact.StandIn.Transfer!, static _ => 0, sampleTime) with { Poles = states.Poles };
        }

        var (terms, poles) = (PlantModes.Of(plant, sampleTime).Terms, new BlockPoles());
        Array.ForEach(terms[0].Form.Poles,
            pole => poles.Add(DivisorRoots.InSPlane(ModalResponse.PoleOf(terms[0].Form, pole), sampleTime), sampleTime));
        return new(PlantName, poles, new ModalResponse(terms, sampleTime));
    }

    private static Block OfTable(TableEnds ends, int unstable, double? sampleTime)
    {
        var poles = new BlockPoles { Unstable = unstable };
        poles.OnAxis.Add(new(0, 0, Math.Max(0, ends.Integrators)));
        poles.Fault = ends.IsSignKnown ? null
            : "the table's first phases do not fit its slope, so the plant's sign is unknown; measure to a lower frequency";
        poles.Assumptions.Add($"the measured plant has {Unstable(unstable)}");
        poles.Assumptions.Add("it goes on below its table " + ends.Integrators switch
        {
            0 => "as a constant",
            > 0 and var count => Invariant($"as 1/s^{count}").Replace("^1", "", StringComparison.Ordinal),
            var count => Invariant($"as s^{-count}").Replace("^1", "", StringComparison.Ordinal),
        });
        poles.Assumptions.Add("the loop gain stays below 1 above it");
        poles.Assumptions.AddRange(sampleTime is null ? [] : ["sampling aliases nothing"]);
        return new(PlantName, poles, new TableResponse(ends.Table, sampleTime));
    }
}
