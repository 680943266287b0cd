using ControlDesign.Systems;
using Sqp;

namespace ControlDesign.Response;

/// <summary>Refuses a loop that has no closed-loop response at all, as opposed to an unstable one.</summary>
internal static class WellPosedness
{
    // The limits are taken from this far past the last corner, in ln ω.
    private const double FarOut = 20;

    public static void Check(LoopModel model)
    {
        var (loop, frequency) = (model.Loop, model.Frequency);
        if (frequency.Circuit.Coefficients.Undefined is { } undefined)
        {
            throw new InputException(
                $"{undefined} has no finite value at the start", "a divisor cannot start at 0, and a gain bound must start above 0");
        }

        if (loop is null)
        {
            CheckBlocks(model);
            return;
        }

        if (loop.SampleTime is not null)
        {
            if (LeadOf(loop.Controller) + (model.Plant is { IsDiscrete: true, Transfer: { } plant } ? LeadOf(plant) : 0) > 0)
            {
                throw new InputException("the loop is improper: it would need samples from the future", "divide by z")
                    .About(loop.Controller);
            }

            return;
        }

        if (frequency.EndsWithData || frequency.Stability.IsStable)
        {
            return;
        }

        var (openLoop, edge) = (frequency.Circuit.Single!.OpenLoop, frequency.Mesh.Core.High + FarOut);
        for (var i = 0; i < openLoop.Rows * openLoop.Columns; i++)
        {
            var entry = frequency.Circuit.ProbeOf(openLoop[i / openLoop.Columns, i % openLoop.Columns].ToGate());
            if (entry.EncloseTail(edge, double.PositiveInfinity).Order < 0
                && entry.Sample(edge + 2).Magnitude > 1.5 * entry.Sample(edge).Magnitude)
            {
                throw new InputException(
                    "the loop is improper: its gain grows without limit at high frequency", "add a filter to the controller")
                    .About(loop.Controller);
            }
        }

        var difference = frequency.Circuit.ProbeOf(frequency.Circuit.ReturnDifference.ToGate()).EncloseTail(edge, double.PositiveInfinity);
        if (difference.Order > 0 || (difference.Order == 0 && difference.Disk.Largest < 1e-7))
        {
            throw new InputException(
                "the loop is ill-posed: 1 + L is 0 at infinite frequency", "change the controller's high-frequency gain or its start")
                .About(loop.Controller);
        }
    }

    private static void CheckBlocks(LoopModel model)
    {
        if (Array.Find(
            model.Written.Parts, part => part is { IsDiscrete: true, Transfer: { } transfer } && LeadOf(transfer) > 0) is { } early)
        {
            throw new InputException($"{early.Name} is improper: it would need samples from the future", "divide by z")
                .About(early.Subject);
        }
    }

    // How many samples ahead the furthest entry reaches.
    private static int LeadOf(Tf system) => Enumerable.Range(0, system.Rows * system.Columns)
        .Select(i => Fraction.Of(system.ScalarAt(i / system.Columns, i % system.Columns))
            ?? throw new InputException("a discrete system must be a ratio of polynomials in z", "write a delay as a power of 1/z")
                .About(system))
        .Max(entry => entry.Gain.Is(0) ? -Tf.MostStates : entry.NumeratorDegree - entry.DenominatorDegree);
}
