namespace ControlDesign;

public sealed partial class Tf
{
    /// <summary>A matrix of the same size with other entries, by row and column from 0.</summary>
    internal Tf WithEntries(Func<int, int, Tf> entry) =>
        Matrix([.. Enumerable.Range(0, Rows).Select(row => Enumerable.Range(0, Columns).Select(column => entry(row, column)).ToArray())]);
}
