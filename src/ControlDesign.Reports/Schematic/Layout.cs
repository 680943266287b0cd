using System.Drawing;

namespace ControlDesign.Reports.Schematic;

/// <summary>A straight piece of a signal's wire. An arrow's head is at its end, and points right.</summary>
internal readonly record struct Wire(string Signal, Point From, Point To, bool IsArrow = false);

/// <summary>
/// Places a diagram's blocks in columns and routes its wires. A wire crosses a column in a slot of its own, and turns only in the gaps
/// between columns, where each signal has its own track; so it meets no box. Feedback returns in lanes below.
/// </summary>
internal sealed class Layout
{
    public const int TagPitch = 17;
    public const int LineHeight = 15;

    // Wires lie on this grid, so two of them are either on one line or clearly apart.
    private const int Grid = 10;
    private const int Pitch = 2 * Grid;
    private const int MostNameLetters = 18;

    private readonly ILookup<string, Tag> tags;
    private readonly Dictionary<string, Route> routes = [];
    private readonly List<List<Slot>> columns = [];

    public Layout(Block[] blocks, ILookup<string, Tag> tags)
    {
        this.tags = tags;
        var placed = blocks.Zip(Columns.Of(blocks), (block, column) => (Block: block, Column: column)).ToArray();
        foreach (var (block, column) in placed)
        {
            foreach (var signal in block.Outputs)
            {
                var readers = placed.Where(each => each.Block.Inputs.Contains(signal)).Select(each => each.Column).ToArray();
                routes[signal] = new(block.Kind, column, readers.DefaultIfEmpty(int.MaxValue).Min(), readers.DefaultIfEmpty(-1).Max());
            }
        }

        for (var column = 0; column <= placed.Max(each => each.Column); column++)
        {
            columns.Add(Stack(column, [.. placed.Where(each => each.Column == column).Select(each => each.Block)]));
        }

        var lanes = Lanes();
        var x = Grid;
        for (var column = 0; column < columns.Count; column++)
        {
            x = RouteGap(column, Spread(columns[column], x), lanes);
        }

        CloseLanes(lanes);
        var slots = columns.SelectMany(column => column).ToArray();
        Bounds = Rectangle.FromLTRB(0, slots.Min(slot => slot.Top), x, slots.Select(slot => slot.Bottom).Concat(lanes.Values).Max() + Grid);
    }

    public Rectangle Bounds { get; }

    public List<(Block Block, Rectangle Area)> Boxes { get; } = [];

    public List<Wire> Wires { get; } = [];

    /// <summary>Where a wire branches, as against crossing another.</summary>
    public List<Point> Junctions { get; } = [];

    /// <summary>The middle of each signal's first stretch, which all its readers share. Its name goes above and its tags below.</summary>
    public Dictionary<string, Point> Stubs { get; } = [];

    /// <summary>Where a feedback wire is named again.</summary>
    public Dictionary<string, Point> Returns { get; } = [];

    public static string NameOf(string signal) => signal.Length <= MostNameLetters ? signal : signal[..(MostNameLetters - 1)] + "…";

    public static int WidthOf(Tag tag) => 6 * tag.Text.Length + 8;

    // Of the monospaced letters of names and formulas.
    private static int WidthOf(string text) => (int)Math.Ceiling(7.25 * text.Length);

    private static int OnGrid(int length) => (length + Grid - 1) / Grid * Grid;

    private Dictionary<string, int> Leaving(int column) =>
        column < 0 ? [] : columns[column].SelectMany(slot => slot.Outputs).ToDictionary(pin => pin.Signal, pin => pin.Y);

    /// <summary>Puts each block level with what drives it, or as little lower as there is room. Late inputs come in from above.</summary>
    private List<Slot> Stack(int column, Block[] blocks)
    {
        var arriving = Leaving(column - 1);
        var taken = arriving.ToDictionary(pin => pin.Value, pin => pin.Key);
        var passing = arriving.Where(pin => routes[pin.Key].LastReader > column)
            .Select(pin => new Slot(null, [new(pin.Key, 0)], [new(pin.Key, 0)], -Grid, Grid).Lowered(pin.Value));
        var wanted = blocks.Where(block => column == 0 || block.Kind != BlockKind.Input).Select(block => SlotOf(block, arriving));
        var slots = new List<Slot>();
        foreach (var wish in wanted.Concat(passing).OrderBy(slot => slot.Outputs[0].Y))
        {
            var slot = slots.Count == 0 ? wish : wish.Lowered(Math.Max(0, slots[^1].Bottom - wish.Top));

            // A pin level with another signal's would share its line. Each such pair can hold a slot up only once.
            for (var tries = slot.Inputs.Length * taken.Count; tries > 0 && Array.Exists(slot.Inputs, Clashes); tries--)
            {
                slot = slot.Lowered(Grid);
            }

            slots.Add(slot);
        }

        foreach (var input in blocks.Where(block => column > 0 && block.Kind == BlockKind.Input).Select(block => SlotOf(block, arriving)))
        {
            slots.Insert(0, input.Lowered((slots.Count == 0 ? 0 : slots[0].Top) - input.Bottom));
        }

        return slots;

        bool Clashes(Pin pin) => taken.GetValueOrDefault(pin.Y, pin.Signal) != pin.Signal;
    }

    private Slot SlotOf(Block block, Dictionary<string, int> arriving)
    {
        // Feedback comes in below the rest, the outer loop above the inner, so that they nest.
        var forward = block.Inputs.Where(arriving.ContainsKey).OrderBy(signal => arriving[signal]).ToList();
        var back = block.Inputs.Except(forward).OrderByDescending(signal => routes[signal].Column);
        var main = Math.Max(0, forward.FindIndex(signal => routes[signal].Source != BlockKind.Input));
        Pin[] inputs = [.. forward.Concat(back).Select((signal, i) => new Pin(signal, (i - main) * Pitch))];
        var (outputs, below) = (new List<Pin>(), -Pitch);
        foreach (var signal in block.Outputs)
        {
            outputs.Add(new(signal, below + Pitch));
            below += Pitch + Grid + OnGrid(TagPitch * tags[signal].Count());
        }

        var levels = inputs.Concat(outputs).Select(pin => pin.Y).ToArray();
        var padding = Math.Max(Pitch, (LineHeight * block.Lines.Count + 14 - (levels.Max() - levels.Min())) / 2);
        var (top, bottom) = (levels.Min() - OnGrid(padding), levels.Max() + OnGrid(padding));
        var slot = block.Kind == BlockKind.Input
            ? new Slot(block, [], [.. outputs], -Pitch, below)
            : new Slot(block, inputs, [.. outputs], top - Grid, Math.Max(bottom, below) + Grid) { BoxHeight = bottom - top };
        return slot.Lowered(forward.Count == 0 ? 0 : arriving[forward[main]]);
    }

    /// <summary>The level at which each signal is fed back: below all that it passes, and the shorter loops innermost.</summary>
    private Dictionary<string, int> Lanes()
    {
        var floors = columns.Select(column => column.Select(slot => slot.Bottom).DefaultIfEmpty().Max()).Append(0).ToArray();
        var lanes = new Dictionary<string, int>();
        foreach (var (signal, route) in routes.Where(each => each.Value.IsFedBack)
            .OrderBy(each => each.Value.Column - each.Value.FirstReader).ThenByDescending(each => Leaving(each.Value.Column)[each.Key]))
        {
            var passed = (route.FirstReader - 1)..(route.Column + 2);
            lanes[signal] = floors[passed].Max() + Pitch;
            floors.AsSpan(passed).Fill(lanes[signal]);
        }

        return lanes;
    }

    /// <summary>Draws a column from its left edge, and returns its right edge.</summary>
    private int Spread(List<Slot> slots, int left)
    {
        var signals = slots.SelectMany(slot => slot.Block?.Outputs ?? []).ToArray();
        var width = slots.Where(slot => slot.BoxHeight > 0).SelectMany(slot => slot.Block!.Lines).Select(line => WidthOf(line) + 12)
            .DefaultIfEmpty().Max();
        var stub = signals.Select(signal => WidthOf(NameOf(signal))).Concat(signals.SelectMany(signal => tags[signal]).Select(WidthOf))
            .DefaultIfEmpty().Max() + 8;
        foreach (var slot in slots)
        {
            if (slot.BoxHeight > 0)
            {
                Boxes.Add((slot.Block!, new(left, slot.Top + Grid, width, slot.BoxHeight)));
            }

            foreach (var (signal, y) in slot.Outputs)
            {
                Wires.Add(new(signal, new(slot.Block is null ? left : left + width, y), new(left + width + stub, y)));
                Stubs.TryAdd(signal, new(left + width + stub / 2, y));
            }
        }

        return left + width + stub;
    }

    /// <summary>Joins a column to the next and to the lanes, and returns the next one's left edge.</summary>
    private int RouteGap(int column, int left, Dictionary<string, int> lanes)
    {
        var (from, isLast) = (Leaving(column), column + 1 == columns.Count);
        var to = (isLast ? [] : columns[column + 1]).SelectMany(slot => slot.Inputs.Select(pin => (pin, IsArrow: slot.Block is not null)))
            .ToLookup(end => end.pin.Signal, end => (end.pin.Y, end.IsArrow));
        var signals = from.Keys.Union(to.Select(ends => ends.Key)).OrderBy(TrackOrder).ToArray();
        var right = left + Grid * signals.Count(signal => Levels(signal).Distinct().Count() > 1) + (isLast ? 24 : 12);
        var track = left - Grid / 2;
        foreach (var signal in signals)
        {
            var levels = Levels(signal).ToList();
            var (top, bottom) = (levels.Min(), levels.Max());
            var x = top < bottom ? track += Grid : left;
            if (from.TryGetValue(signal, out var start))
            {
                // What nobody reads leaves the diagram, and so does what the plant puts out last.
                var leaves = routes[signal].LastReader < 0 || isLast && routes[signal].Source == BlockKind.Plant;
                var end = !leaves ? x : isLast ? right - 4 : left;
                Wires.Add(new(signal, new(left, start), new(end, start), leaves));
                levels.AddRange(end > x ? [start] : []);
            }

            Wires.AddRange(to[signal].Select(end => new Wire(signal, new(x, end.Y), new(right, end.Y), end.IsArrow)));
            if (top < bottom)
            {
                Wires.Add(new(signal, new(x, top), new(x, bottom)));
                routes[signal].Feet.AddRange(MeetsLane(signal) ? [x] : []);
                Junctions.AddRange(levels.CountBy(y => y).Where(level => level.Value > 1 || level.Key > top && level.Key < bottom)
                    .Select(level => new Point(x, level.Key)));
            }
        }

        return right;

        bool MeetsLane(string signal) => routes[signal].IsFedBack && column <= routes[signal].Column;

        IEnumerable<int> Levels(string signal) => to[signal].Select(end => end.Y)
            .Concat(from.TryGetValue(signal, out var y) ? [y] : []).Concat(MeetsLane(signal) ? [lanes[signal]] : []);

        // From the left: feedback that leaves, wires that rise, wires that fall, feedback that arrives. So few of them cross.
        (int, int) TrackOrder(string signal) => !from.TryGetValue(signal, out var y) ? (3, to[signal].Min(end => end.Y))
            : MeetsLane(signal) ? (0, -y)
            : Levels(signal).Min() < y ? (1, y)
            : (2, -y);
    }

    private void CloseLanes(Dictionary<string, int> lanes)
    {
        foreach (var (signal, y) in lanes)
        {
            var feet = routes[signal].Feet;
            Wires.Add(new(signal, new(feet[^1], y), new(feet[0], y)));
            Junctions.AddRange(feet[1..^1].Select(x => new Point(x, y)));
            Returns[signal] = new(feet[0], y);
        }
    }

    private readonly record struct Pin(string Signal, int Y);

    /// <summary>The columns in which a signal starts, and is first and last read.</summary>
    private sealed record Route(BlockKind Source, int Column, int FirstReader, int LastReader)
    {
        public bool IsFedBack => FirstReader <= Column;

        /// <summary>Where its tracks meet its lane, from the left.</summary>
        public List<int> Feet { get; } = [];
    }

    /// <summary>The stretch of a column that a block takes with its tags; with no block, a wire that passes.</summary>
    private sealed record Slot(Block? Block, Pin[] Inputs, Pin[] Outputs, int Top, int Bottom)
    {
        public int BoxHeight { get; init; }

        public Slot Lowered(int by) => this with
        {
            Inputs = Array.ConvertAll(Inputs, pin => pin with { Y = pin.Y + by }),
            Outputs = Array.ConvertAll(Outputs, pin => pin with { Y = pin.Y + by }),
            Top = Top + by,
            Bottom = Bottom + by,
        };
    }
}
