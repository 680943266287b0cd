using System.Numerics;
using ControlDesign.Circuits;
using ControlDesign.Proofs;
using ControlDesign.Response;

namespace ControlDesign.FrequencyDomain;

/// <summary>The phase of a response in radians, continuous from its low-frequency asymptote, where each integrator counts -90°.</summary>
/// <param name="model">The loop.</param>
/// <param name="gate">The response.</param>
/// <param name="upTo">The highest place at which it is wanted.</param>
internal sealed class ContinuousPhase(FrequencyModel model, int gate, double upTo)
{
    private readonly int handle = model.Sweep.Track(gate);
    private readonly Probe probe = model.Circuit.ProbeOf(gate);
    private double[] angles = [];
    private int count;
    private (int Version, int MeshSize) known;
    private (int Version, PhaseGuide? Guide) followed;

    public int Gate => gate;

    public PhaseGuide Guide
    {
        get
        {
            if (followed.Version != Version)
            {
                followed = (Version, PhaseGuide.Follow(model, probe, upTo, Delay));
            }

            return followed.Guide!;
        }
    }

    /// <summary>The phase at each place of the mesh, as far as it is wanted. Reading it refines the mesh first.</summary>
    public ReadOnlySpan<double> OnMesh
    {
        get
        {
            if (known != (Version, model.Mesh.Places.Length))
            {
                model.ResolveAngle(handle, upTo, Delay);
                Unwrap();
                known = (Version, model.Mesh.Places.Length);
            }

            return angles.AsSpan(0, count);
        }
    }

    private int Version => model.Circuit.Coefficients.Point.Version;

    private double Delay => Math.Max(model.Corners.Delay, probe.Delays().Sum());

    public static ContinuousPhase Of(LoopModel loop, Tf response, double upTo)
    {
        var model = loop.Frequency;
        return new(model, model.Lower(response).Scalar.ToGate(), upTo);
    }

    /// <summary>The phase of the response's value at any place.</summary>
    public double At(double place, Complex value)
    {
        var onMesh = OnMesh;
        return place <= Guide.End
            ? Guide.At(place, value)
            : ComplexMath.Unwrap(value.Phase, onMesh[Math.Min(model.Mesh.IndexFrom(place), onMesh.Length - 1)]);
    }

    private void Unwrap()
    {
        var guide = Guide;
        var values = model.Sweep.Values(handle);
        var places = model.Mesh.Places;
        count = Math.Min(model.Mesh.IndexFrom(upTo) + 1, places.Length);
        angles = angles.Length < count ? new double[count + count / 2] : angles;
        for (var i = 0; i < count; i++)
        {
            var angle = i == 0 || places[i] <= guide.End
                ? guide.At(places[i], values[i])
                : ComplexMath.Unwrap(values[i].Phase, angles[i - 1]);
            angles[i] = double.IsFinite(angle) || i == 0 ? angle : angles[i - 1];
        }
    }
}
