using ControlDesign.Diagrams;
using ControlDesign.Systems;
using static System.FormattableString;

namespace ControlDesign.Loops;

/// <summary>
/// A single loop as a diagram: u = -C·y, and (z, y) = P·(w, u), with the prefilter apart. Its responses are paths in that.
/// </summary>
internal sealed class LoopBlocks
{
    private readonly string[] y, u, w, z;
    private readonly Netlist first;

    public LoopBlocks(FeedbackLoop loop)
    {
        var plant = loop.Plants[0];
        (y, u) = (Names('y', plant.Measurements), Names('u', plant.Controls));
        (w, z) = (Names('w', plant.Inputs - plant.Controls), Names('z', plant.Outputs - plant.Measurements));
        Part[] round =
        [
            new("the controller", y, u, loop.Controller) { Formula = loop.Controller, IsController = true, Subtracts = true },
            new("the plant", [.. w, .. u], [.. z, .. y], plant) { Plant = plant },
        ];
        first = new(loop.Prefilter.Has(TfContent.S | TfContent.Z)
            ? [.. round, new("the prefilter", [], [], loop.Prefilter) { Formula = loop.Prefilter, IsController = true }]
            : round);
    }

    public Netlist Round(Plant plant) =>
        plant == first.Parts[1].Plant
            ? first
            : first.With(part => part.Plant is null ? part : part with { Plant = plant, Subject = plant });

    /// <summary>Any response but F. That of P has the wrong sign.</summary>
    public SignalPath PathOf(ResponseKind response) => response switch
    {
        ResponseKind.P => new(PathKind.Open, u, y),
        ResponseKind.C => new(PathKind.Open, y, u),
        ResponseKind.L => new(PathKind.Open, y, y),
        ResponseKind.Li => new(PathKind.Open, u, u),
        ResponseKind.S => new(PathKind.Seen, y, y),
        ResponseKind.Si => new(PathKind.Seen, u, u),
        ResponseKind.T => new(PathKind.Returned, y, y),
        ResponseKind.Ti => new(PathKind.Returned, u, u),
        ResponseKind.CS => new(PathKind.Returned, y, u),
        ResponseKind.PS => new(PathKind.Seen, u, y),
        _ => new(PathKind.Seen, w, z),
    };

    private static string[] Names(char letter, int count) => [.. Enumerable.Range(1, count).Select(i => Invariant($"{letter}{i}"))];
}
