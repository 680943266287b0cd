using ControlDesign.Circuits;

namespace ControlDesign.Stability;

/// <summary>A measured response. With a sample time it gets the hold's gain and lag, but no aliases.</summary>
internal sealed class TableResponse(LogTable table, double? sampleTime)
    : BlockResponse(new() { Corners = Corners.At(Math.Exp(table.Knots[0])), End = Math.Exp(table.Knots[^1]) })
{
    public T Over<T>(Region<T> region)
    {
        if (sampleTime is not { } period)
        {
            return region.Table(table);
        }

        var hold =
            region.Multiply(region.Multiply(region.Variable, region.Delay(period)), region.Inverse(region.Scale(region.S, new(period, 0))));
        return region.Multiply(region.Table(table), hold);
    }
}
