using Sqp;
using static System.FormattableString;

namespace ControlDesign.Systems;

/// <summary>A state-space plant as the user gave it. The delay, on every input, is in seconds.</summary>
internal sealed record StateSpaceMatrices(double[,] A, double[,] B, double[,] C, double[,] D, double Delay, bool IsDiscrete)
{
    public int States => A.GetLength(0);

    public StateSpaceMatrices Validated()
    {
        if (States > Tf.MostStates)
        {
            throw new InputException(Invariant($"{States} states pass the limit of {Tf.MostStates}"));
        }

        var (outputs, inputs) = (Math.Max(1, C.GetLength(0)), Math.Max(1, B.GetLength(1)));
        Require("a", A, States, States);
        Require("b", B, States, inputs);
        Require("c", C, outputs, States);
        Require("d", D, outputs, inputs);
        return Delay >= 0 && double.IsFinite(Delay)
            ? this
            : throw new InputException(Invariant($"a delay cannot be {Delay}"), "a delay is zero or positive").About("delay");
    }

    /// <summary>Some outputs and inputs, with the states that entries other than 0 join to both.</summary>
    public StateSpaceMatrices Restricted(int[] rows, int[] columns)
    {
        var moved = Reach(i => columns.Any(column => B[i, column] != 0), (from, to) => A[to, from] != 0);
        int[] states = [.. Reach(i => rows.Any(row => C[row, i] != 0), (from, to) => A[from, to] != 0).Intersect(moved).Order()];
        return new(Pick(A, states, states), Pick(B, states, columns), Pick(C, rows, states), Pick(D, rows, columns), Delay, IsDiscrete);
    }

    private static double[,] Pick(double[,] matrix, int[] rows, int[] columns)
    {
        var part = new double[rows.Length, columns.Length];
        for (var at = 0; at < part.Length; at++)
        {
            part[at / columns.Length, at % columns.Length] = matrix[rows[at / columns.Length], columns[at % columns.Length]];
        }

        return part;
    }

    private List<int> Reach(Func<int, bool> isFirst, Func<int, int, bool> leads)
    {
        var reached = Enumerable.Range(0, States).Where(isFirst).ToList();
        for (var next = 0; next < reached.Count; next++)
        {
            reached.AddRange([.. Enumerable.Range(0, States).Where(state => leads(reached[next], state)).Except(reached)]);
        }

        return reached;
    }

    private static void Require(string name, double[,] matrix, int rows, int columns)
    {
        if (matrix.GetLength(0) != rows || matrix.GetLength(1) != columns)
        {
            throw new InputException(Invariant($"{name} is {matrix.GetLength(0)}x{matrix.GetLength(1)}, but must be {rows}x{columns}"))
                .About(name);
        }

        foreach (var entry in matrix)
        {
            _ = double.IsFinite(entry) ? 0 : throw new InputException(Invariant($"{name} holds {entry}")).About(name);
        }
    }
}
