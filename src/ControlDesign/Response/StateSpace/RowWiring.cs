using ControlDesign.Systems;

namespace ControlDesign.StateSpace;

/// <summary>
/// Wires a row of transfer functions so that a factor which their denominators share is realised once. It realises them as a column, where
/// that is easy, and turns every arrow round.
/// </summary>
internal static class RowWiring
{
    public static Signal Apply(Network network, Fraction[] row, Signal[] inputs)
    {
        // An improper entry needs derivatives of the column's input, so that input is the end of a chain of integrators.
        var (column, chain) = (new Network(network.IsDiscrete), new List<Signal> { new(SignalKind.Input) });
        for (var k = row.Max(entry => entry.NumeratorDegree - entry.DenominatorDegree); k > 0; k--)
        {
            chain.Add(column.State().Add(1, chain[^1]));
        }

        var entries = new Fraction[row.Length, 1];
        for (var i = 0; i < row.Length; i++)
        {
            entries[i, 0] = row[i];
        }

        var outputs = new FractionWiring(column).ApplyByColumns(entries, [chain[^1]], sharesAll: true);
        var (sums, pending) = (chain.ToDictionary(link => link, _ => Network.Sum()), new Queue<Signal>());
        for (var i = 0; i < row.Length; i++)
        {
            Reverse(outputs[i], inputs[i]);
        }

        while (pending.TryDequeue(out var node))
        {
            Reverse(Network.DriverOf(node), node.Kind == SignalKind.State ? network.State().Add(1, sums[node])
                : network.Delayed(sums[node], node.Delay));
        }

        return chain.Skip(1)
            .Aggregate(sums[chain[0]], (higher, link) => Network.Sum().Add(1, Network.Derivative(higher)).Add(1, sums[link]));

        void Reverse(Signal reader, Signal reversed)
        {
            foreach (var (source, gain) in column.Resolve(reader))
            {
                if (sums.TryAdd(source, Network.Sum()))
                {
                    pending.Enqueue(source);
                }

                sums[source].Add(gain, reversed);
            }
        }
    }
}
