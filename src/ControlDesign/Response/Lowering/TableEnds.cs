using System.Numerics;
using System.Runtime.CompilerServices;
using ControlDesign.Circuits;
using static MathNet.Numerics.Statistics.ArrayStatistics;

namespace ControlDesign.Lowering;

/// <summary>
/// How a measured plant goes on below its first row: as a real gain over a whole power of s. Both come from medians over the first
/// decade, since the first rows of a sweep are its noisiest.
/// </summary>
internal sealed class TableEnds
{
    private const int FewestRows = 9, MostRows = 60;

    private static readonly ConditionalWeakTable<MeasuredResponse, TableEnds> Known = [];

    private TableEnds(MeasuredResponse data)
    {
        var (places, logs) = (data.LogFrequencies, data.LogValues);
        var inDecade = Array.FindIndex(places, place => place > places[0] + Math.Log(10)) is > 0 and var found ? found : places.Length;
        var count = Math.Max(inDecade, Math.Min(FewestRows, (places.Length + 3) / 2));
        int[] rows = [.. Enumerable.Range(0, Math.Min(count, MostRows)).Select(k => k * count / Math.Min(count, MostRows))];

        // Siegel's repeated median, which up to half of the rows cannot upset.
        var slopes = new double[rows.Length - 1];
        var slope = MedianInplace(Array.ConvertAll(rows, i =>
        {
            var next = 0;
            foreach (var j in rows)
            {
                if (j != i)
                {
                    slopes[next++] = (logs[j].Real - logs[i].Real) / (places[j] - places[i]);
                }
            }

            return MedianInplace(slopes);
        }));

        // A slope of -1 brings a right angle of lag with it (Bode's relation); what is left is the gain's sign.
        var phase = MedianInplace(Array.ConvertAll(rows, i => logs[i].Imaginary));
        var sign = Math.PI * Math.Round(phase / Math.PI - slope / 2);
        Mismatch = Math.Abs(phase - slope * Math.PI / 2 - sign);
        Integrators = (int)Math.Round(-slope);

        // One knot below the first row leads from the measured value to that line.
        var level = MedianInplace(Array.ConvertAll(rows, i => logs[i].Real - slope * (places[i] - places[0])));
        Table =
            new([places[0] - 1, .. places], [new Complex(level + Integrators, sign - Integrators * Math.PI / 2), .. logs], -Integrators);
    }

    /// <summary>Negative for differentiators.</summary>
    public int Integrators { get; }

    /// <summary>The radians between the first phases and what the slope implies. At a right angle, either sign fits as well.</summary>
    public double Mismatch { get; }

    public bool IsSignKnown => Mismatch < double.DegreesToRadians(75);

    public LogTable Table { get; }

    public static TableEnds Of(MeasuredResponse data) => Known.GetValue(data, static data => new(data));
}
