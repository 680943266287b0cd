using System.Drawing;
using ControlDesign.Reports.Schematic;
using static System.FormattableString;

namespace ControlDesign.Reports.Tests;

public sealed class LayoutTests
{
    [Theory]
    [InlineData(4, 300)]
    [InlineData(12, 100)]
    [InlineData(120, 2)]
    public void RandomDiagramsAreWiredAsWrittenAndNothingOverlaps(int signals, int seeds)
    {
        for (var seed = 0; seed < seeds; seed++)
        {
            var (blocks, tags) = RandomDiagram(new(seed), signals);

            var layout = new Layout(blocks, tags);

            var boxes = layout.Boxes.ConvertAll(box => box.Area);
            Assert.Equal(blocks.Count(block => block.Kind != BlockKind.Input), boxes.Count);
            Assert.All(boxes, box => Assert.Single(boxes, box.IntersectsWith));
            Assert.All(boxes.Concat(layout.Wires.Select(Span)), area => Assert.True(layout.Bounds.Contains(area)));
            Assert.All(layout.Wires, wire => Assert.True(wire.From.X == wire.To.X || wire.From.Y == wire.To.Y));
            Assert.DoesNotContain(layout.Wires, wire => boxes.Exists(Span(wire).IntersectsWith));
            Assert.All(layout.Wires.GroupBy(wire => wire.Signal), net => Assert.True(IsOnePiece([.. net])));
            var ends = layout.Wires.SelectMany(wire => new[] { (wire.Signal, At: wire.From), (wire.Signal, At: wire.To) }).ToList();
            var spans = layout.Wires.ConvertAll(wire => (wire.Signal, Area: Rectangle.Inflate(Span(wire), 1, 1)));
            Assert.DoesNotContain(ends, end => spans.Exists(span => span.Area.Contains(end.At) && span.Signal != end.Signal));
            foreach (var (block, area) in layout.Boxes)
            {
                var beside = layout.Wires.FindAll(wire => wire.To.Y > area.Top && wire.To.Y < area.Bottom);
                Assert.Equal(block.Inputs.Order(), Names(beside.Where(wire => wire.IsArrow && wire.To.X == area.Left)));
                Assert.Equal(block.Outputs.Order(), Names(beside.Where(wire => wire.From.X == area.Right)));
            }
        }

        static IEnumerable<string> Names(IEnumerable<Wire> wires) => wires.Select(wire => wire.Signal).Order();
    }

    [Fact]
    public void ACascadeRunsFromLeftToRightWithItsOuterLoopBelowItsInner()
    {
        Block[] blocks =
        [
            new(BlockKind.Input, [], ["load"], "", ""), new(BlockKind.Input, [], ["r"], "", ""),
            new(BlockKind.Plant, ["v"], ["x"], "4", ""), new(BlockKind.Plant, ["u", "load"], ["v"], "3", ""),
            new(BlockKind.Controller, ["w", "v"], ["u"], "2", ""), new(BlockKind.Controller, ["r", "x"], ["w"], "1", ""),
        ];

        var layout = new Layout(blocks, Array.Empty<Tag>().ToLookup(tag => tag.Signal));

        Assert.Equal(["1", "2", "3", "4"], layout.Boxes.OrderBy(box => box.Area.X).Select(box => box.Block.Text));
        Assert.InRange(layout.Returns["v"].Y, layout.Boxes.Max(box => box.Area.Bottom) + 1, layout.Returns["x"].Y - 1);
    }

    private static Rectangle Span(Wire wire) => new(
        Math.Min(wire.From.X, wire.To.X), Math.Min(wire.From.Y, wire.To.Y),
        Math.Abs(wire.From.X - wire.To.X), Math.Abs(wire.From.Y - wire.To.Y));

    private static bool IsOnePiece(List<Wire> net)
    {
        var apart = net.ConvertAll(wire => Rectangle.Inflate(Span(wire), 1, 1));
        List<Rectangle> joined = [apart[0]];
        for (var i = 0; i < joined.Count; i++)
        {
            var piece = joined[i];
            joined.AddRange(apart.Where(piece.IntersectsWith));
            apart.RemoveAll(piece.IntersectsWith);
        }

        return apart.Count == 0;
    }

    private static (Block[] Blocks, ILookup<string, Tag> Tags) RandomDiagram(Random random, int count)
    {
        string[] names = [.. Enumerable.Range(0, count).Select(i => Invariant($"{new string('x', random.Next(1, 25))}{i}"))];
        var inputs = random.Next(3);
        var blocks = names[..inputs].Select(name => new Block(BlockKind.Input, [], [name], "", "")).ToList();
        for (var next = inputs; next < count; next += blocks[^1].Outputs.Length)
        {
            string[] outputs = [.. names.Skip(next).Take(random.Next(6) == 0 ? 3 : 1)];
            var kind = random.Next(2) == 0 ? BlockKind.Plant : BlockKind.Controller;
            blocks.Add(new(kind, [.. random.GetItems(names, random.Next(5)).Distinct()], outputs, new('s', random.Next(1, 90)), ""));
        }

        var tags = random.GetItems(names, count).Select(name => new Tag(name, (TagKind)random.Next(4), ["1"]));
        return ([.. blocks], tags.ToLookup(tag => tag.Signal));
    }
}
