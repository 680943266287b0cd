using BenchmarkDotNet.Attributes;
using ControlDesign.Circuits;
using ControlDesign.FrequencyDomain;
using ControlDesign.Specs;
using ControlDesign.Tuning;
using SemiInfinite.Model;

namespace ControlDesign.Benchmarks;

/// <summary>The inner steps of tuning a PID with a delay, on a mesh of about 1,000 points.</summary>
[MemoryDiagnoser]
public class Kernels
{
    private readonly Design design;
    private readonly CompiledDesign compiled;
    private readonly FrequencyModel model;
    private readonly GainConstraint constraint;
    private readonly int handle;
    private readonly Routine routine;
    private readonly ComplexScalar[] slots;
    private readonly ComplexScalar[][] plantSamples;
    private readonly Jet jet = new(3);
    private readonly double[] values;

    public Kernels()
    {
        var s = Tf.S;
        var (kp, ki, kd) = (new Parameter("kp", 0.5, min: 0), new Parameter("ki", 0.2, min: 0), new Parameter("kd", 0.2, min: 0));
        var loop = new FeedbackLoop(Tf.Delay(0.5) / (s + 1).Pow(3), kp + ki / s + kd * s / (0.1 * s + 1));
        design = new Design(loop).Require(Spec.MaxGain(loop.S, 1.4)).Maximize(ki);
        (values, compiled) = (design.Starts, new(design, design.Starts));
        (model, constraint) = (compiled.Loops[0].Frequency, (GainConstraint)compiled.Limits[0].Limit.Constraint);
        while (model.Mesh.Places.Length < 700)
        {
            constraint.Refine();
        }

        var gate = model.Lower(loop.S).Gram().Scalar.ToGate();
        (handle, routine) = (model.Sweep.Track(gate), new(model.Circuit.Circuit, gate));
        slots = new ComplexScalar[routine.Gates.Length];
        plantSamples = Array.ConvertAll(model.Mesh.Places.ToArray(), place =>
        {
            routine.RunFixed(slots, new(Math.Exp(place)));
            return Array.ConvertAll(routine.Frontier, slot => slots[slot]);
        });
    }

    /// <summary>The same gates over the same kept samples as the SIMD sweep, one frequency at a time.</summary>
    [Benchmark(Baseline = true)]
    public double ScalarSweep()
    {
        Move();
        var coefficients = model.Circuit.Coefficients.Values;
        foreach (var sample in plantSamples)
        {
            for (var i = 0; i < sample.Length; i++)
            {
                slots[routine.Frontier[i]] = sample[i];
            }

            routine.RunVarying(slots, coefficients);
        }

        return slots[routine.Outputs[0]].Value.Real;
    }

    [Benchmark]
    public double SimdSweep()
    {
        Move();
        return model.Sweep.Values(handle)[0].Real;
    }

    [Benchmark]
    public bool SweepAndStability()
    {
        Move();
        return model.Admit();
    }

    [Benchmark]
    public double GradientAndHessian()
    {
        constraint.Differentiate(-0.3, secondOrder: true, jet);
        return jet.Value;
    }

    [Benchmark]
    public bool Proof() => constraint.Verify(1e-7, default).Holds;

    [Benchmark]
    public double WholeRun() => design.Tune().Objective;

    private void Move()
    {
        values[0] = 1.001 - values[0];
        compiled.Point.MoveTo(values);
    }
}
