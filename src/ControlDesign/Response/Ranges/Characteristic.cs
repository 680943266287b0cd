using ControlDesign.Boxes;
using ControlDesign.Circuits;
using ControlDesign.Diagrams;
using ControlDesign.Lowering;
using ControlDesign.Response;
using ControlDesign.StateSpace;
using ControlDesign.Systems;
using Sqp;
using Signal = ControlDesign.Lowering.Signal;

namespace ControlDesign.Ranges;

/// <summary>
/// det(I - M) with every denominator cleared, so that each closed-loop pole is one of its zeros. An open-loop pole may cross the axis
/// inside a box, where the determinant alone would hide a root. A denominator that the variables move is cleared at least as often as its
/// block can have it, since too many factors can only leave a proof open.
/// </summary>
internal sealed class Characteristic
{
    private readonly Circuit circuit = new();
    private readonly TfLowering lowering;
    private readonly List<(QuasiPolynomial Polynomial, Signal Held)> denominators = [];
    private readonly Dictionary<Part, SignalMatrix> blocks = [];
    private Signal poles;

    private Characteristic(double? sampleTime, Expression? shift)
    {
        lowering = new(circuit, sampleTime, _ => throw new InvalidOperationException("A block has no responses.")) { Shift = shift };
        poles = lowering.One;
    }

    /// <summary>The function of a loop, on the axis or on a line to its right.</summary>
    /// <exception cref="InputException">It has none that is made of polynomials and delays.</exception>
    public static BoxRun Of(LoopModel loop, Expression? shift = null)
    {
        var function = new Characteristic(loop.SampleTime, shift);
        foreach (var part in loop.Netlist.Parts)
        {
            function.Add(part, loop.SampleTime);
        }

        var algebra = new FlowAlgebra<Signal>(
            function.lowering.One * 0,
            function.lowering.One,
            static (a, b) => a + b,
            static (a, b) => a * b,
            static a => a * -1,
            static _ => throw new InputException("its loops are too many to be written out"));
        var graph = new FlowGraph<Signal>(loop.Netlist, link => function.blocks[link.Part][link.Row, link.Column], algebra);
        return new(function.circuit, [(graph.Determinant() * function.poles).Numerator().ToGate()]);
    }

    private static bool Moves(QuasiPolynomial polynomial) =>
        polynomial.Terms.Any(term => !term.Delay.IsConstant || Array.Exists(term.Coefficients, coefficient => !coefficient.IsConstant));

    private void Add(Part part, double? sampleTime)
    {
        // Poles that nothing moves cross no axis.
        if (part.Plant is { HasRanges: false } known && (lowering.Shift is null || PlantLowering.IsModal(known, sampleTime)))
        {
            blocks[part] = PlantLowering.Lower(known, sampleTime, lowering);
            return;
        }

        var model = part.Plant is { HasRanges: true } plant ? RangedTransfer.Of(plant, sampleTime) : null;
        var transfer = model?.StandIn.Transfer ?? part.Transfer ?? throw new InputException("a table has no values beside the axis");
        var (rows, columns) = (Enumerable.Range(0, transfer.Rows).ToArray(), Enumerable.Range(0, transfer.Columns).ToArray());
        var entries = new Fraction[rows.Length, columns.Length];
        foreach (var (i, j) in rows.SelectMany(_ => columns, (i, j) => (i, j)))
        {
            entries[i, j] = Fraction.AboutZeroFrequency(transfer.ScalarAt(i, j)) ?? throw new InputException($"{part.Name} is irrational");
        }

        blocks[part] = new(rows.Length, columns.Length, (i, j) => Lower(entries[i, j]));

        // Every mode of a state-space model counts. Those of a formula are no more than it has row by row, or column by column.
        var own = model?.Characteristic is { } modes ? Fraction.Of(modes).Factors.Select(factor => factor.Base) : null;
        var all = own
            ?? entries.Cast<Fraction>().SelectMany(entry => entry.Factors).Where(factor => factor.Power < 0).Select(factor => factor.Base);
        foreach (var at in all.Where(Moves).Select(IndexOf).Distinct().ToArray())
        {
            var count = Math.Min(rows.Sum(i => columns.Max(j => Order(i, j))), columns.Sum(j => rows.Max(i => Order(i, j))));
            poles *= denominators[at].Held.Power(own is null ? count : 1);

            int Order(int i, int j) =>
                entries[i, j].Factors.Where(factor => factor.Power < 0 && IndexOf(factor.Base) == at).Sum(factor => -factor.Power);
        }
    }

    private int IndexOf(QuasiPolynomial polynomial)
    {
        if (denominators.FindIndex(known => known.Polynomial == polynomial || known.Polynomial.IsLike(polynomial)) is >= 0 and var at)
        {
            return at;
        }

        denominators.Add((polynomial, lowering.Lower(polynomial).Held()));
        return denominators.Count - 1;
    }

    private Signal Lower(Fraction entry) => entry.Factors.Aggregate(
        lowering.Coefficient(entry.Gain) * lowering.Delay(entry.Delay),
        (product, factor) => product
            * (factor.Power < 0 ? denominators[IndexOf(factor.Base)].Held : new(circuit, lowering.Lower(factor.Base).ToGate()))
                .Power(factor.Power));
}
