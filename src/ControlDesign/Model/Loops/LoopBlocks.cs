using System.Globalization;
using ControlDesign.Diagrams;
using ControlDesign.Systems;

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

        // The loop is torn at the measurements or the controls, whichever are fewer.
        var controller = new TornPart(0, Numbers(0, 0, y.Length), Numbers(0, y.Length, u.Length));
        var process = new TornPart(1, Numbers(w.Length, y.Length, u.Length), Numbers(z.Length, 0, y.Length));
        TornPart[] order = y.Length <= u.Length ? [controller, process] : [process, controller];
        var prefilter = new Part("the prefilter", [], [], loop.Prefilter) { Formula = loop.Prefilter, IsController = true };
        first = loop.Prefilter.Has(TfContent.S | TfContent.Z)
            ? new([.. round, prefilter], new([.. order, new TornPart(2, [], [])]))
            : new(round, new(order));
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

    private static string[] Names(char letter, int count) =>
        Array.ConvertAll(Numbers(0, 1, count), number => letter + number.ToString(CultureInfo.InvariantCulture));

    private static int[] Numbers(int apart, int first, int count)
    {
        var numbers = new int[apart + count];
        for (var i = 0; i < numbers.Length; i++)
        {
            numbers[i] = i < apart ? -1 : first + i - apart;
        }

        return numbers;
    }
}
