using System.Numerics;
using ControlDesign.Lowering;
using ControlDesign.Numerics;
using ControlDesign.Poles;
using ControlDesign.Response;
using ControlDesign.StateSpace;
using Sqp;

namespace ControlDesign.Norms;

/// <summary>
/// A matrix loop's responses at fixed parameters, from the modal form of its closed state matrix. Inverting I + L at each frequency takes
/// far more gates, and under a high gain their enclosures are so wide that a proof takes seconds.
/// </summary>
internal static class ClosedModes
{
    // Covers the rounding of the series.
    private const double Outward = 1.001;

    /// <summary>Whether a loop is a matrix one round a plant in state space, in continuous time.</summary>
    public static bool Suits(LoopModel loop) => loop is { Loop.IsSiso: false, SampleTime: null, Plant.Matrices.Delay: 0 };

    /// <summary>Whether enclosures of the closed state matrix and of its eigenvalues prove every mode stable, hidden or not.</summary>
    public static bool AreStable(LoopModel loop)
    {
        try
        {
            return DenseLoop.Of(loop, null) is { } dense && dense.At(loop.Point.Values) is not null && dense.Enclosure() is { } closed
                && new EigenvalueBounds(closed.Center.ToArray(), closed.Radius.Entries) is var bounds
                && StayLeft(bounds.Modes, bounds.Perturbation, dense.States);
        }
        catch (InputException)
        {
            return false;
        }
    }

    /// <summary>
    /// Whether a triangular matrix is stable under every perturbation within the bounds. With D its diagonal and N the rest, s - D - N is
    /// regular all over the right half-plane if the series of |Re D|⁻¹|N| converges. That is one test of all modes together: a mode that
    /// is safe by its own row may still be moved through another's.
    /// </summary>
    public static bool StayLeft(Complex[] modes, double[] perturbation, int n)
    {
        var shares = new double[n, n];
        for (var at = 0; at < modes.Length; at++)
        {
            var (i, j) = Math.DivRem(at, n);
            var decay = -modes[i * (n + 1)].Real;
            shares[i, j] = decay > 0 ? Outward * (perturbation[at] + (i == j ? 0 : Complex.Abs(modes[at]))) / decay : double.NaN;
        }

        return Neumann.TrySum(shares);
    }

    /// <summary>
    /// The open loop at each plant output and input with every other closed; null unless the loop is rational and proper.
    /// </summary>
    public static List<Lowering.Signal>? LoopsOneAtATime(LoopModel loop)
    {
        var (model, loops) = (loop.Frequency, new List<Lowering.Signal>());
        foreach (var response in (Tf[])[loop.Loop!.T, loop.Loop.Ti])
        {
            if (DenseLoop.Of(loop, response) is not { States: var n } dense || dense.At(loop.Point.Values) is not { } closed)
            {
                return null;
            }

            var form = ModalForm.Of(
                closed.Part(..n, ..n).ToArray(), closed.Part(..n, n..).ToArray(), closed.Part(n.., ..n).ToArray(),
                    closed.Part(n.., n..).ToArray());
            Array.ForEach(form.Poles, model.Mesh.CoverRoot);
            loops.AddRange(PlantLowering.Lower(form, false, model.Circuit.Lowering).Diagonal()
                .Select(returned => returned * (model.Circuit.Lowering.One - returned).Power(-1)));
        }

        return loops;
    }
}
