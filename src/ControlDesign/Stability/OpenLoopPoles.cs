using System.Numerics;
using ControlDesign.Circuits;
using ControlDesign.FrequencyDomain;
using ControlDesign.Loops;
using ControlDesign.Lowering;
using ControlDesign.StateSpace;
using ControlDesign.Systems;
using Sqp;

namespace ControlDesign.Stability;

/// <summary>The poles of plant and controller, each counted on its own, so that one can never cancel the other's.</summary>
internal sealed class OpenLoopPoles
{
    private const int DivisorBudget = 5000;

    private readonly LoopModel loop;
    private readonly FrequencyModel model;
    private readonly PoleCount count = new();
    private readonly Part controller;
    private readonly Part? prefilter;
    private readonly double plantDelay;

    public OpenLoopPoles(LoopModel loop, FrequencyModel model)
    {
        (this.loop, this.model) = (loop, model);
        var (plant, sampleTime) = (loop.Plant, loop.Loop.SampleTime);
        controller = PartOf(loop.Loop.Controller, ResponseKind.C);
        prefilter = loop.Loop.Prefilter.Has(TfContent.S | TfContent.Z) ? PartOf(loop.Loop.Prefilter, ResponseKind.F) : null;
        if (plant.Transfer is { } transfer)
        {
            plantDelay = CountFormula(plant, PartOf(transfer, ResponseKind.P, isHeld: sampleTime is not null && !plant.IsDiscrete));
        }
        else if (plant.Data is { } data)
        {
            (OfPlant.Unstable, OfPlant.Integrators) = (plant.UnstablePoles, Math.Max(0, PlantLowering.IntegratorsOf(data)));
            if (Math.Abs(Math.Cos(data.LogValues[0].Imaginary + PlantLowering.IntegratorsOf(data) * Math.PI / 2)) < Math.Sqrt(0.5))
            {
                loop.Warnings.Add(
                    "The table's first phase is over 45 degrees from what its slope implies, so the plant's sign at low frequency, "
                    + "and with it stability, is uncertain; measure to a lower frequency.");
            }
        }
        else
        {
            foreach (var root in PlantModes.Of(plant, sampleTime).Terms[0].Form.Poles)
            {
                OfPlant.Add(PolePlane.ToContinuous(root, sampleTime), 1, sampleTime);
                model.Mesh.CoverRoot(PolePlane.ToContinuous(root, sampleTime));
            }

            plantDelay = plant.Matrices!.Delay;
            model.Mesh.Cover(-Math.Log(plantDelay));
        }
    }

    public PoleCount OfPlant { get; } = new();

    /// <summary>The longest delay in det(I + L), as of the last <see cref="Count()"/>.</summary>
    public double Delay { get; private set; }

    /// <summary>The poles at the operating point; null where the controller's cannot be counted.</summary>
    public PoleCount? Count()
    {
        count.Clear();
        var isCounted = Count(controller, count);
        count.Add(OfPlant);
        Delay = (plantDelay + DelayOf(controller)) * model.Circuit.OpenLoop.Rows;
        return isCounted && IsCausal(controller) ? count : null;
    }

    /// <summary>Whether the prefilter, which no feedback can help, is stable on its own.</summary>
    public bool IsPrefilterStable()
    {
        var own = prefilter is null ? null : new PoleCount();
        return own is null || (Count(prefilter!, own) && IsCausal(prefilter!) && own is { Unstable: 0, IsOnTheAxis: false });
    }

    private Part PartOf(Tf formula, ResponseKind role, bool isHeld = false)
    {
        var (factors, lowering) = (new Factorisation(formula), model.Circuit.Lowering);
        model.CoverCorners(factors, isDiscrete: formula.Has(TfContent.Z));
        var divisors = new List<(Probe, int)>();
        foreach (var (polynomial, power) in factors.DelayedDivisors)
        {
            divisors.Add((model.Circuit.ProbeOf(lowering.Lower(polynomial).ToGate()), power));
        }

        // An irrational plant's poles are the user's to declare; a controller's move as it is tuned.
        foreach (var (sum, power) in role == ResponseKind.P ? [] : factors.IrrationalDivisors)
        {
            divisors.Add((model.Circuit.ProbeOf(lowering.Lower(sum).Scalar.ToGate()), power));
        }

        return new(role, factors, new(formula, factors, loop.Loop.SampleTime, isHeld), divisors);
    }

    private double CountFormula(Plant plant, Part part)
    {
        if (!Count(part, OfPlant))
        {
            throw new InputException("the plant has a denominator with a delay inside, whose roots lie on the axis or cannot be counted");
        }

        if (plant.UnstablePoles > 0
            && (part.Factors.IsIrrational ? plant.UnstablePoles < OfPlant.Unstable : plant.UnstablePoles != OfPlant.Unstable))
        {
            throw new InputException(FormattableString.Invariant(
                $"the plant is declared to have {plant.UnstablePoles} unstable poles, but its formula shows {OfPlant.Unstable}"));
        }

        OfPlant.Unstable = Math.Max(OfPlant.Unstable, plant.UnstablePoles);
        return DelayOf(part);
    }

    private bool Count(Part part, PoleCount total)
    {
        part.Poles.Count(loop.Point, total);
        foreach (var pole in part.Poles.Candidates)
        {
            model.Mesh.CoverRoot(pole);
        }

        foreach (var (divisor, power) in part.Divisors)
        {
            var claim = new WindingClaim(divisor, []);
            if (model.Cover(claim, (double.NegativeInfinity, model.Top), DivisorBudget, default).WasCutShort || !claim.IsReliable)
            {
                return false;
            }

            total.Unstable += power * Math.Max(0, claim.Winding.ZerosLessPoles());
            total.Integrators += part.Factors.IsIrrational ? 0 : power * Math.Round(claim.Winding.LowOrder);
        }

        total.Integrators += part.Factors.IsIrrational ? SteepestEntry(model.Circuit.Response(part.Role)) : 0;
        return true;
    }

    private double SteepestEntry(SignalMatrix system)
    {
        var steepest = 0.0;
        for (var i = 0; i < system.Rows * system.Columns; i++)
        {
            var entry = model.Circuit.ProbeOf(system[i / system.Columns, i % system.Columns].ToGate());
            var tail = entry.EncloseTail(double.NegativeInfinity, model.Mesh.Core.Low - 10);
            var value = entry.Sample(model.Mesh.Core.Low - 10);
            var order = tail.Disk.Smallest > 0 ? tail.Order : Math.Round((entry.Point().Slope / value).Real, 1);
            steepest = -order > steepest ? -order : steepest;
        }

        return steepest;
    }

    private bool IsCausal(Part part) => !part.Factors.Delays.Exists(delay => delay.Evaluate(loop.Point.ValueOf) < 0);

    // In a discrete system, each pole at z = 0 is a sample of delay.
    private double DelayOf(Part part)
    {
        var longest = 0.0;
        foreach (var delay in part.Factors.Delays)
        {
            longest = Math.Max(longest, delay.Evaluate(loop.Point.ValueOf));
        }

        return longest + (loop.Loop.SampleTime * part.Poles.MostAtOrigin ?? 0);
    }

    private sealed record Part(ResponseKind Role, Factorisation Factors, FormulaPoles Poles, List<(Probe Divisor, int Power)> Divisors);
}
