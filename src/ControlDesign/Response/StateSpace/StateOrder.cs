namespace ControlDesign.StateSpace;

/// <summary>Tarjan's strongly connected components, which order states so that the state matrix is block lower triangular.</summary>
internal static class StateOrder
{
    /// <summary>The states in groups, each of which depends only on itself and earlier ones.</summary>
    public static List<List<Signal>> Blocks(OrderedDictionary<Signal, Term[]> rates)
    {
        var (blocks, pending, path) = (new List<List<Signal>>(), new Stack<int>(), new Stack<(int State, int Next)>());
        var (visit, low, clock) = (new int[rates.Count], new int[rates.Count], 0);
        for (var root = 0; root < rates.Count; root++)
        {
            if (visit[root] == 0)
            {
                Enter(root);
            }

            while (path.TryPop(out var top))
            {
                var (state, terms) = (top.State, rates.GetAt(top.State).Value);
                if (top.Next == terms.Length)
                {
                    Leave(state);
                    continue;
                }

                var other = rates.IndexOf(terms[top.Next].Signal);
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

        return blocks;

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

            blocks.Add([]);
            for (var member = -1; member != state; low[member] = int.MaxValue)
            {
                member = pending.Pop();
                blocks[^1].Add(rates.GetAt(member).Key);
            }
        }
    }
}
