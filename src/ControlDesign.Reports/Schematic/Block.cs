using ControlDesign.Figures;
using static System.FormattableString;

namespace ControlDesign.Reports.Schematic;

internal enum BlockKind
{
    /// <summary>Where a signal comes in from outside. It has no box.</summary>
    Input,
    Controller,
    Plant,
}

/// <summary>A block of a diagram as it is drawn.</summary>
/// <param name="Kind">Which side it is on.</param>
/// <param name="Inputs">The signals that it reads.</param>
/// <param name="Outputs">The signals that it puts out.</param>
/// <param name="Text">What its box says, as far as that fits.</param>
/// <param name="Definition">The whole of it, with its outputs' names.</param>
internal sealed record Block(BlockKind Kind, string[] Inputs, string[] Outputs, string Text, string Definition)
{
    private const int LineLength = 16;
    private const int MostLines = 5;

    /// <summary>The text, broken after an operator where there is one.</summary>
    public IReadOnlyList<string> Lines { get; } = Wrap(Text);

    /// <summary>The outside inputs, then the controller's blocks, then the plant's.</summary>
    public static Block[] Round(Diagram diagram, Plant plant) =>
    [
        .. diagram.Inputs.Select(input => new Block(BlockKind.Input, [], [input], "", input)),
        .. diagram.Controller.Select(signal => Of(BlockKind.Controller, signal.Inputs, signal.Name, signal.Formula)),
        .. OfPlant(plant),
    ];

    public static IEnumerable<Block> OfPlant(Plant plant)
    {
        var signals = plant.Signals.Select(signal => Of(BlockKind.Plant, signal.Inputs, signal.Name, signal.Formula));
        if (plant.Wires is not var (inputs, outputs))
        {
            return signals;
        }

        var model = (plant.Transfer is { } transfer ? FormulaText.Of(transfer) : null)
            ?? (plant.Matrices is { } matrices ? Invariant($"{matrices.A.GetLength(0)}-state model") : "measured response");
        var text = plant.Transfer is { IsScalar: false } matrix ? $"{matrix.Size} transfer matrix" : model;
        var definition = $"{string.Join(", ", outputs)} from {string.Join(", ", inputs)}: {model}";
        return signals.Prepend(new(BlockKind.Plant, inputs, outputs, text, definition));
    }

    private static Block Of(BlockKind kind, string[] inputs, string name, Tf formula) =>
        new(kind, inputs, [name], FormulaText.Of(formula), $"{name} = {FormulaText.Of(formula)}");

    private static List<string> Wrap(string text)
    {
        var lines = new List<string>();
        while (text.Length > 0 && lines.Count < MostLines)
        {
            var end = text.Length <= LineLength + 2 ? text.Length : BreakIn(text);
            lines.Add(text[..end].TrimEnd());
            text = text[end..].TrimStart();
        }

        return text.Length == 0 ? lines : [.. lines[..^1], lines[^1] + "…"];
    }

    /// <summary>Prefers the last break inside the fewest brackets, so that factors stay whole.</summary>
    private static int BreakIn(string text)
    {
        var (end, depth, least) = (LineLength, 0, int.MaxValue);
        for (var i = 0; i <= LineLength; i++)
        {
            depth += text[i] switch { '(' => 1, ')' => -1, _ => 0 };
            if (i >= 2 && depth <= least && (text[i] is '*' or '/' || text[i] == ' ' && text[i + 1] is not ('+' or '-')))
            {
                (end, least) = (i + 1, depth);
            }
        }

        return end;
    }
}
