namespace ControlDesign.Figures;

/// <summary>A place on a grid, in columns and rows.</summary>
internal readonly record struct GridPlace(double Column, double Row)
{
    public GridPlace Toward(GridPlace other, double share) =>
        new(double.Lerp(Column, other.Column, share), double.Lerp(Row, other.Row, share));
}

/// <summary>A part of a grid and its edge, by marching squares.</summary>
/// <param name="Areas">The part of each cell that is inside, as a polygon.</param>
/// <param name="Edges">The pieces of the edge, each of two places.</param>
internal sealed record Contour(List<GridPlace[]> Areas, List<GridPlace[]> Edges)
{
    /// <param name="columns">The nodes across.</param>
    /// <param name="rows">The nodes upward.</param>
    /// <param name="isInside">Of a node; null leaves its cells out.</param>
    /// <param name="crossing">How far from a node inside toward its neighbour outside the edge is, as a share.</param>
    public static Contour Of(int columns, int rows, Func<GridPlace, bool?> isInside, Func<GridPlace, GridPlace, double> crossing)
    {
        var contour = new Contour([], []);
        for (var cell = 0; cell < (columns - 1) * (rows - 1); cell++)
        {
            var (i, j) = Math.DivRem(cell, rows - 1);
            GridPlace[] corners = [new(i, j), new(i + 1, j), new(i + 1, j + 1), new(i, j + 1)];
            if (Array.ConvertAll(corners, corner => isInside(corner)) is var inside && !inside.Contains(null) && inside.Contains(true))
            {
                contour.Add(corners, Array.ConvertAll(inside, flag => flag == true), crossing);
            }
        }

        return contour;
    }

    private void Add(GridPlace[] corners, bool[] inside, Func<GridPlace, GridPlace, double> crossing)
    {
        var outline = new List<(GridPlace Place, bool Leaves)>();
        for (var k = 0; k < corners.Length; k++)
        {
            var next = (k + 1) % corners.Length;
            outline.AddRange(inside[k] ? [(corners[k], false)] : []);
            if (inside[k] != inside[next])
            {
                var (from, to) = inside[k] ? (corners[k], corners[next]) : (corners[next], corners[k]);
                outline.Add((from.Toward(to, crossing(from, to)), inside[k]));
            }
        }

        Areas.Add([.. outline.Select(point => point.Place)]);
        Edges.AddRange(outline.Index().Where(at => at.Item.Leaves)
            .Select(at => new[] { at.Item.Place, outline[(at.Index + 1) % outline.Count].Place }));
    }
}
