using ControlDesign.Circuits;
using ControlDesign.Diagrams;
using ControlDesign.FrequencyDomain;
using ControlDesign.Norms;
using ControlDesign.Poles;
using ControlDesign.Response;
using ControlDesign.Systems;
using SemiInfinite.Model;
using Sqp;

namespace ControlDesign.Stability;

/// <summary>
/// Whether a loop is stable at its operating point. A trial point gets a quick look at the mesh, or the <see cref="RootCount"/> where that
/// look is not plain. A final verdict gets the count, and the <see cref="EigenvalueTest"/> beside it.
/// </summary>
internal sealed class StabilityTest
{
    // A slope at the mesh's end is the limit if it is this close to it.
    private const double SettledSlope = 0.02;

    // Limits toward zero frequency are taken from this far below the first corner, in ln ω.
    private const double FarBelow = 20;
    private const int TrialBudget = 5000, FinalBudget = 400_000;

    private readonly LoopModel loop;
    private readonly FrequencyModel model;

    // By the netlist's order; null for a block with parameters.
    private readonly Block?[] fixedBlocks;
    private readonly int fixedUnstable;
    private readonly MeshWinding meshWinding;
    private readonly Probe returnDifference;
    private readonly List<double> undamped = [];
    private (int Version, Interconnection? System) connected;
    private (int Version, bool IsStable) quick;
    private (int Version, Verdict? Verdict) confirmed;

    // Set once the mesh has been caught out, after which every trial point gets the count.
    private bool distrustsMesh;
    private double? polesOnTheAxis;

    // In a cut diagram, as of the last count: modes at zero frequency that its spec cannot move or see.
    private double hiddenIntegrators;

    public StabilityTest(LoopModel loop, FrequencyModel model)
    {
        (this.loop, this.model) = (loop, model);
        fixedBlocks = Array.ConvertAll(
            loop.Netlist.Parts, part => part.Formula?.Has(TfContent.Parameters) == true ? null : BlockOf(part, loop.Point.ValueOf));
        foreach (var block in fixedBlocks)
        {
            fixedUnstable += block?.Poles.Unstable ?? 0;
        }

        var gate = model.Circuit.ReturnDifference.ToGate();
        meshWinding = new(model.Mesh, model.Sweep, model.Sweep.Track(gate));
        returnDifference = model.Circuit.ProbeOf(gate);
    }

    public bool HasPoleOnTheAxis => System.Poles.OnAxis.Exists(static point => point.Order > 0);

    /// <summary>The quick test. It also adapts the mesh to the operating point.</summary>
    public bool IsStable
    {
        get
        {
            if (quick.Version != loop.Point.Version)
            {
                model.Corners.Update();

                // The poles of an earlier point mostly serve: had an integrator come or gone since, the mesh would not look plain.
                var isStale = model.Corners.MayHaveNewPoles || connected.System?.Poles.Unstable != fixedUnstable;
                var poles = (isStale ? System : connected.System!).Poles;
                quick = (loop.Point.Version, (poles.Fault is null ? OnMesh(poles) : null) ?? Count(TrialBudget).Holds);
            }

            return quick.IsStable;
        }
    }

    /// <summary>
    /// Whether a gain of exactly 0 has removed an integrator from a block that is no matrix. The loop may be stable so, but its final value
    /// jumps there, so a tuner stays just short of it.
    /// </summary>
    public bool HasLostAPole =>
        loop.Point.Values.Contains(0) && loop.Loop?.IsSiso != false
        && (polesOnTheAxis ??= loop.Netlist.Parts.Sum(part => AxisOrder(BlockOf(part, OffZero).Poles))) > AxisOrder(System.Poles);

    private Interconnection System
    {
        get
        {
            connected = connected.Version == loop.Point.Version ? connected : (loop.Point.Version, Connect());
            return connected.System!;
        }
    }

    /// <summary>The final verdict.</summary>
    public Verdict Confirm()
    {
        if (confirmed.Version != loop.Point.Version)
        {
            var seemed = IsStable;
            var counted = Count(FinalBudget + 20 * model.Mesh.Places.Length, seemed);

            // Rounding can blur a plant's own poles on the axis past counting, where the closed loop's are plain.
            counted = counted.Outcome == Outcome.Unknown && ClosedModes.Suits(loop) && !loop.Loop!.Prefilter.Has(TfContent.S)
                && (loop.Loop.Controller.StateSpace is not null || !loop.Loop.Controller.Has(TfContent.S)) && ClosedModes.AreStable(loop)
                ? Verdict.Proved
                : counted;
            var second = hiddenIntegrators == 0 && PoleModel.IfSmall(loop, EigenvalueTest.MostStates) is { } poles
                ? EigenvalueTest.Of(poles, loop.SampleTime)
                : null;
            confirmed = (loop.Point.Version, second is null ? counted : Agreed(counted, second));
            distrustsMesh |= counted.Holds != seemed;
            quick.IsStable = confirmed.Verdict!.Holds;
        }

        return confirmed.Verdict!;
    }

    // The count explains a pole on the axis better, and the eigenvalues say where an unstable one is.
    private static Verdict Agreed(Verdict counted, Verdict second) => (counted.Outcome, second.Outcome) switch
    {
        (Outcome.Met, Outcome.Broken) => Verdict.Undecided(
            $"two methods disagree: a count finds no unstable pole, but by its eigenvalues {second.Reason}; "
            + "cancel by hand any factor that a formula has both above and below the line"),
        (Outcome.Met, _) or (_, Outcome.Broken) => second.And(counted),
        _ => counted,
    };

    private static double AxisOrder(BlockPoles poles) => poles.OnAxis.Sum(point => point.Order);

    private double OffZero(Variable parameter) =>
        loop.Point.ValueOf(parameter) is not 0 and var value ? value : parameter.Start is not 0 ? parameter.Start : 1;

    private Block BlockOf(Part part, Func<Variable, double> valueOf) =>
        part.Plant is { } plant ? Blocks.Of(plant, loop.SampleTime) : Blocks.Of(part.Name, part.Formula!, valueOf, loop.SampleTime);

    private Interconnection Connect()
    {
        var (parts, order) = (loop.Netlist.Parts, loop.Netlist.Tearing.Order);
        var connections = new Connection[order.Length];
        for (var i = 0; i < order.Length; i++)
        {
            var (part, known) = (parts[order[i].Index], fixedBlocks[order[i].Index]);
            var block = known ?? loop.TunedBlocks?.Of(part) ?? BlockOf(part, loop.Point.ValueOf);
            connections[i] = new(block, order[i].Inputs, order[i].Outputs, part.Subtracts);
        }

        return new(connections, loop.SampleTime)
        {
            Beyond = loop.Loop is null && loop.Data is not null ? WithoutTheTable(connections) : null,
            Deadline = loop.Point.Deadline,
        };
    }

    private Interconnection WithoutTheTable(Connection[] connections)
    {
        var nothing = Blocks.Of("the plant", 0, loop.Point.ValueOf, loop.SampleTime);
        return new(Array.ConvertAll(connections, one => one.Block.Response is TableResponse ? one with { Block = nothing } : one),
            loop.SampleTime);
    }

    private Verdict Count(int budget, bool? seemed = null)
    {
        var (verdict, winding) = RootCount.Of(System, budget, sparesZero: loop.Ends is not null);
        hiddenIntegrators = verdict.Holds && loop.Ends is not null ? Math.Round(winding.OrderAtZero + System.Poles.Integrators) : 0;
        if (hiddenIntegrators > 0 && !HasFiniteEnds())
        {
            (verdict, hiddenIntegrators) = (RootCount.Of(System, budget).Verdict, 0);
        }

        if (seemed == !verdict.Holds)
        {
            winding.Narrows.ForEach(frequency => model.Mesh.Add(Math.Log(frequency)));
        }

        return verdict;
    }

    // A mode at zero frequency is one that the sources cannot move or the sinks cannot see if no response between them grows there.
    private bool HasFiniteEnds()
    {
        var gates = model.Lower(Tf.OfPath(loop.Ends!)).Gates();
        return Array.TrueForAll(
            gates, gate => model.Circuit.ProbeOf(gate).EncloseTail(double.NegativeInfinity, model.Mesh.Core.Low - FarBelow)
            is { Order: >= 0, Disk.Largest: < double.PositiveInfinity });
    }

    // Null unless the mesh shows a plainly stable loop, a simple unstable one or a wildly unstable one.
    private bool? OnMesh(BlockPoles poles)
    {
        undamped.Clear();
        foreach (var (frequency, _, order) in poles.OnAxis)
        {
            if (frequency > 0)
            {
                undamped.AddRange(Enumerable.Repeat(Math.Log(frequency), (int)order));
            }
        }

        if (meshWinding.Follow(undamped, model.Corners.Delay) is not { } turns || distrustsMesh)
        {
            return null;
        }

        if (turns == MeshTurns.Hopeless)
        {
            return false;
        }

        // Until both ends have reached their asymptotes, a closed-loop pole may lie beyond the mesh.
        var hasLowAsymptote = Math.Abs(turns.LowOrder + poles.Integrators - hiddenIntegrators) < SettledSlope;
        if (!hasLowAsymptote && !model.Mesh.IsFull)
        {
            model.Mesh.Add(model.Mesh.Places[0] - 4);
            model.Mesh.Add(model.Mesh.Places[0] - 8);
        }

        var hasEnded = loop.Data is not null ? (returnDifference.Sample(model.Top) - 1).Size() < 1
            : double.IsFinite(model.Top)
            || returnDifference.EncloseTail(model.Mesh.Places[^1], double.PositiveInfinity) is { Order: 0, Disk.Smallest: > 0 };
        var isSimple = (loop.Loop?.IsSiso ?? connected.System!.Size == 1) && poles.Unstable == 0 && !connected.System!.Traits.IsIrrational;
        var isStable = turns.ZerosLessPoles + poles.Unstable == 0;
        return hasLowAsymptote && hasEnded && undamped.Count == 0 && (isStable || isSimple) ? isStable : null;
    }
}
