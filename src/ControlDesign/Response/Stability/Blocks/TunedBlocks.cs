using ControlDesign.Diagrams;
using ControlDesign.Numerics;

namespace ControlDesign.Stability;

/// <summary>
/// The blocks that have parameters, at an operating point. The loops round several plants share them, and so analyse each once.
/// </summary>
internal sealed class TunedBlocks(OperatingPoint point, double? sampleTime)
{
    private readonly Dictionary<Part, Block> known = new(ReferenceEqualityComparer.Instance);
    private int version;

    public Block Of(Part part)
    {
        if (version != point.Version)
        {
            known.Clear();
            version = point.Version;
        }

        return known.TryGetValue(part, out var block)
            ? block
            : known[part] = Blocks.Of(part.Name, part.Formula!, point.ValueOf, sampleTime);
    }
}
