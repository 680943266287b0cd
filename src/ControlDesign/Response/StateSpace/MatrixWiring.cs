using ControlDesign.Systems;

namespace ControlDesign.StateSpace;

/// <summary>Copies a system in state space into a network, entry for entry.</summary>
internal static class MatrixWiring
{
    public static Signal[] Apply(Network network, FormulaMatrices system, IReadOnlyList<Signal> inputs)
    {
        Signal[] states = [.. Enumerable.Range(0, system.A.GetLength(0)).Select(_ => network.State())];
        Signal[] outputs = [.. Enumerable.Range(0, system.D.GetLength(0)).Select(_ => Network.Sum())];
        for (var i = 0; i < states.Length; i++)
        {
            Add(states[i].Add(network.IsDiscrete ? -1 : 0, states[i]), i, system.A, system.B);
        }

        for (var i = 0; i < outputs.Length; i++)
        {
            Add(outputs[i], i, system.C, system.D);
        }

        return outputs;

        void Add(Signal sum, int row, Sqp.Expression[,] ofStates, Sqp.Expression[,] ofInputs)
        {
            for (var j = 0; j < states.Length + inputs.Count; j++)
            {
                _ = j < states.Length
                    ? sum.Add(ofStates[row, j], states[j])
                    : sum.Add(ofInputs[row, j - states.Length], inputs[j - states.Length]);
            }
        }
    }
}
