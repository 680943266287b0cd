namespace ControlDesign.StateSpace;

/// <summary>Tarjan's strongly connected components, which order states so that the state matrix is block lower triangular.</summary>
internal static class StateOrder
{
    /// <summary>
    /// The states in blocks that each depend only on themselves and earlier ones; where each block starts, and the last ends.
    /// </summary>
    /// <param name="rates">Each state's derivative.</param>
    /// <param name="numbers">Each state's place among those.</param>
    public static (List<int> Order, int[] BlockStart) Of(List<Term[]> rates, Dictionary<Signal, int> numbers)
    {
        var (order, starts, pending, path) =
            (new List<int>(rates.Count), new List<int> { 0 }, new Stack<int>(), new Stack<(int State, int Next)>());
        var (visit, low, clock) = (new int[rates.Count], new int[rates.Count], 0);
        for (var root = 0; root < rates.Count; root++)
        {
            if (visit[root] == 0)
            {
                Enter(root);
            }

            while (path.TryPop(out var top))
            {
                var (state, terms) = (top.State, rates[top.State]);
                if (top.Next == terms.Length)
                {
                    Leave(state);
                    continue;
                }

                var other = terms[top.Next].Signal is { Kind: SignalKind.State } signal ? numbers[signal] : -1;
                var isNew = other >= 0 && visit[other] == 0;
                path.Push((state, isNew ? top.Next : top.Next + 1));
                if (isNew)
                {
                    Enter(other);
                }
                else if (other >= 0)
                {
                    low[state] = Math.Min(low[state], low[other]);
                }
            }
        }

        return (order, [.. starts]);

        void Enter(int state)
        {
            visit[state] = low[state] = ++clock;
            pending.Push(state);
            path.Push((state, 0));
        }

        void Leave(int state)
        {
            if (low[state] != visit[state])
            {
                return;
            }

            for (var member = -1; member != state; low[member] = int.MaxValue)
            {
                order.Add(member = pending.Pop());
            }

            starts.Add(order.Count);
        }
    }
}
