using System.Numerics;
using ControlDesign.Circuits;
using ControlDesign.Loops;
using ControlDesign.Stability;

namespace ControlDesign.FrequencyDomain;

/// <summary>The phase of a response in radians, continuous from its low-frequency asymptote, where each integrator counts -90°.</summary>
/// <param name="model">The loop.</param>
/// <param name="gate">The response.</param>
/// <param name="upTo">The highest place at which it is wanted.</param>
/// <param name="ownDelay">The longest delay in its formula, beside those of the loop.</param>
internal sealed class ContinuousPhase(FrequencyModel model, int gate, double upTo, double ownDelay)
{
    private readonly int handle = model.Sweep.Track(gate);
    private double[] angles = [];
    private int count;
    private (int Version, int MeshSize) known;

    public int Gate => gate;

    /// <summary>The phase at each place of the mesh, as far as it is wanted. Reading it refines the mesh first.</summary>
    public ReadOnlySpan<double> OnMesh
    {
        get
        {
            if (known != (model.Circuit.Coefficients.Point.Version, model.Mesh.Places.Length))
            {
                model.ResolveAngle(handle, upTo, model.Stability.Delay + ownDelay);
                Unwrap();
                known = (model.Circuit.Coefficients.Point.Version, model.Mesh.Places.Length);
            }

            return angles.AsSpan(0, count);
        }
    }

    public static ContinuousPhase Of(LoopModel loop, Tf response, double upTo)
    {
        var model = FrequencyModel.Of(loop);
        var delays = new Factorisation(response).Delays.Concat(new Factorisation(loop.Loop.Prefilter).Delays);
        return new(model, model.Lower(response).Scalar.ToGate(), upTo, delays.Sum(delay => Math.Abs(delay.Evaluate(loop.Point.ValueOf))));
    }

    /// <summary>The phase of the response's value at any place.</summary>
    public double At(double place, Complex value)
    {
        var onMesh = OnMesh;
        return ComplexMath.Unwrap(value.Phase, onMesh[Math.Min(model.Mesh.IndexFrom(place), onMesh.Length - 1)]);
    }

    private void Unwrap()
    {
        var values = model.Sweep.Values(handle);
        var places = model.Mesh.Places;
        count = Math.Min(model.Mesh.IndexFrom(upTo) + 1, places.Length);
        angles = angles.Length < count ? new double[count + count / 2] : angles;
        var order = Math.Round(Math.Log(values[1].Size() / values[0].Size()) / (places[1] - places[0]), 1);
        var quarterTurns = double.IsFinite(order) ? order * Math.PI / 2 : 0;
        var guide = quarterTurns + (values[0] * Complex.FromPolarCoordinates(1, -quarterTurns)).Phase;
        for (var i = 0; i < count; i++)
        {
            // A zero on the axis counts as just stable, and so adds half a turn.
            var angle = ComplexMath.Unwrap(values[i].Phase, guide + 1e-3);
            angles[i] = guide = double.IsFinite(angle) && values[i] != 0 ? angle : guide;
        }
    }
}
