using System.Numerics;
using ControlDesign.Systems;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Implementing;

/// <summary>
/// Samples an irrational plant, which has no formula in z, as a table. Behind a hold its response is that of the hold alone times
/// the sum of P(jωₖ)·ω/ωₖ over ω and its aliases ωₖ, and a sampled loop supplies the hold of any table.
/// </summary>
internal static class HeldTable
{
    private const int Decades = 8, RowsPerDecade = 50, MostHalvings = 6, MostAliases = 32;

    // A piece is halved while its middle misses the logarithm of the response by more than this.
    private const double Straight = 1e-6;

    // Aliases are summed until all the rest are about this share of the response, and may be at most the other.
    private const double Negligible = 1e-9, Tolerable = 1e-3;

    /// <summary>The diagram with a table for each irrational model, and a note if there is one.</summary>
    public static Diagram InPlaceOfIrrational(Diagram sampled, List<string> notes)
    {
        if (!sampled.Plants.Any(IsNeeded))
        {
            return sampled;
        }

        notes.Add("An irrational plant has no formula in z, so the specs are verified on a table of its sampled response.");
        var plants = sampled.Plants.Select(plant => IsNeeded(plant)
            ? plant.WithModel(Plant.FromData(Of(plant, sampled.SampleTime!.Value), plant.UnstablePoles))
            : plant);
        return sampled.Loop is { } loop
            ? new FeedbackLoop(plants, loop.Controller, loop.Prefilter, sampled.SampleTime) { IsPreset = loop.IsPreset }.Diagram
            : sampled.WithSides(plants, sampled.Controller, sampled.SampleTime);
    }

    private static bool IsNeeded(Plant plant) =>
        plant.Transfer is { IsScalar: true } transfer && !transfer.Has(TfContent.Parameters | TfContent.Z)
        && Fraction.Of(transfer.ScalarAt(0, 0))?.Denominator().Polynomial is null;

    private static MeasuredResponse Of(Plant plant, double sampleTime)
    {
        var (transfer, nyquist) = (plant.Transfer!.ScalarAt(0, 0), Math.PI / sampleTime);
        var rows = new List<(double Frequency, Complex Value)>();
        for (var k = Decades * RowsPerDecade; k >= 0; k--)
        {
            // The table ends where the response underflows.
            if (Row(nyquist * Math.Pow(10, -(double)k / RowsPerDecade)) is not { Value.Magnitude: > 1e-100 } next)
            {
                break;
            }

            Add(next, rows.Count == 0 ? 0 : MostHalvings);
        }

        return new(rows.ConvertAll(row => row.Frequency), rows.ConvertAll(row => row.Value));

        void Add((double Frequency, Complex Value) next, int halvings)
        {
            if (halvings > 0 && Row(Math.Sqrt(rows[^1].Frequency * next.Frequency)) is var middle
                && Complex.Log(middle.Value / rows[^1].Value * (middle.Value / next.Value)).Magnitude > 2 * Straight)
            {
                Add(middle, halvings - 1);
                Add(next, halvings - 1);
                return;
            }

            rows.Add(next);
        }

        (double Frequency, Complex Value) Row(double frequency)
        {
            var (sum, rest) = (Alias(0), double.PositiveInfinity);
            for (var k = 1; k <= MostAliases && rest > Negligible * sum.Magnitude; k++)
            {
                var (above, below) = (Alias(k), Alias(-k));
                (sum, rest) = (sum + above + below, k * (above.Magnitude + below.Magnitude));
            }

            return rest <= Tolerable * sum.Magnitude ? (frequency, sum) : throw new InputException(
                Invariant($"this irrational plant falls off too slowly to be sampled every {sampleTime} s"),
                "add its fastest lags, or fit a rational model with a delay").About(plant);

            Complex Alias(int k) => frequency / (frequency + 2 * k * nyquist) * TfValue.At(transfer, new(0, frequency + 2 * k * nyquist));
        }
    }
}
