using System.Numerics;
using ControlDesign.Response;
using ControlDesign.Specs;
using ControlDesign.Systems;
using Sqp;
using static System.FormattableString;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace ControlDesign.Tuning;

/// <summary>
/// The start of a matrix PI or PID: one scalar shape times a real inverse of the plant at the crossover, or of its diagonal. It raises the
/// crossover for as long as some shape is robust, and if none ever is, takes the most robust.
/// </summary>
internal static class MatrixPidStart
{
    private const double FilterRatio = 15, Stride = 0.6;

    // The integral and derivative terms' sizes at the crossover, relative to the proportional one.
    private static readonly (double Lag, double Lead)[] Shapes = [(5, 0.05), (1, 0.2), (0.3, 0.3), (0.05, 1)];

    /// <summary>The controller for a loop whose own is zero, with each parameter passed through <paramref name="declare"/>.</summary>
    public static Tf Controller(LoopModel open, MatrixPreset preset, Func<Parameter, Parameter> declare)
    {
        var (m, p, isFull) = (open.Plant.Controls, open.Plant.Measurements, preset.Structure == ControllerStructure.Full);
        var (hasLead, crossover) = (preset.Terms == ControllerPreset.Pid, 1.0);
        string[] terms = hasLead ? ["kp", "ki", "kd"] : ["kp", "ki"];
        var entries = Enumerable.Range(0, m * p).Select(at => Math.DivRem(at, p))
            .Where(at => isFull || at.Quotient == at.Remainder).ToList();
        string[] names =
        [
            .. entries.SelectMany(_ => terms, (at, term) =>
                Invariant($"{term}{at.Quotient + 1}") + (isFull ? Invariant($"_{at.Remainder + 1}") : "")),
            .. hasLead ? ["tf"] : Array.Empty<string>(),
        ];
        var unknowns = Array.ConvertAll(names, name => new Parameter(name, 1));
        var (trial, best, bestPeak) =
            (new FeedbackLoop(open.Plant, Formula(unknowns), null, open.SampleTime), (double[]?)null, double.MaxValue);
        foreach (var (frequency, inverse) in names.Length <= Design.MostParameters ? Inverses(open, isFull) : [])
        {
            if (bestPeak <= PresetDefault.Robust && frequency > 4 * crossover)
            {
                break;
            }

            foreach (var values in Shapes.SelectMany(shape =>
                (double[][])[Values(inverse, frequency, shape), Values(-inverse, frequency, shape)]))
            {
                var peak = PeakSensitivity(trial, unknowns, values);
                if (best is null || peak < bestPeak || (peak <= PresetDefault.Robust && frequency > crossover))
                {
                    (best, bestPeak, crossover) = (values, peak, frequency);
                }
            }
        }

        best ??= Values(Matrix.Build.DenseIdentity(m, p), 1, Shapes[1]);
        return Formula(
            [.. names.Zip(best, (name, start) => declare(name == "tf" ? new(name, start, start / 2, 1e3 / crossover) : new(name, start)))]);

        Tf Formula(Parameter[] all) => MatrixPresetLoop.MatrixOf(m, p, (i, j) => entries.IndexOf((i, j)) is >= 0 and var at
            ? PresetStart.Formula(preset.Terms!.Value, [.. all.Skip(at * terms.Length).Take(terms.Length), all[^1]], open.SampleTime)
            : 0);

        double[] Values(Matrix inverse, double w, (double Lag, double Lead) shape)
        {
            var size = double.Hypot(1, (hasLead ? shape.Lead : 0) - shape.Lag);
            double[] scalar = [1 / size, shape.Lag * w / size, shape.Lead / w / size];
            return [.. entries.SelectMany(_ => scalar[..terms.Length], (at, term) => term * inverse[at.Quotient, at.Remainder])
                .Append(1 / (FilterRatio * w)).Take(names.Length)];
        }
    }

    private static double PeakSensitivity(FeedbackLoop loop, Parameter[] parameters, double[] values)
    {
        var model = new LoopModel(loop, loop.Plants[0], new(parameters, values), null).Frequency;
        var sensitivity = GainConstraint.PeakOf(model, loop.Plants[0].Controls < loop.Plants[0].Measurements ? loop.Si : loop.S);
        return model.Admit() ? Math.Exp(DesignModel.TopOf(sensitivity)) : double.MaxValue;
    }

    // From below the plant's first corner up. The phase that the entries share is left to the shape.
    private static IEnumerable<(double Frequency, Matrix Inverse)> Inverses(LoopModel open, bool isFull)
    {
        var (model, m, p) = (open.Frequency, open.Plant.Controls, open.Plant.Measurements);
        var plant = model.Circuit.Single!.Response(ResponseKind.P);
        var probe = model.Circuit.ProbeOf([.. Enumerable.Range(0, p * m).Select(at => plant[at / m, at % m].ToGate())]);
        for (var place = Math.Max(model.Mesh.Core.Low - 1, model.Bottom); place < Math.Min(model.Mesh.Core.High, model.Top - 1);
            place += Stride)
        {
            probe.Sample(place);
            Complex[] entries = [.. Enumerable.Range(0, p * m).Select(at => isFull || at / m == at % m ? probe.Point(at).Value : 0)];
            var turn = Complex.FromPolarCoordinates(1, -entries.Aggregate(Complex.Zero, (sum, entry) => sum + entry * entry).Phase / 2);
            var real = Matrix.Build.DenseOfRowMajor(p, m, entries.Select(entry => Math.CopySign(entry.Magnitude, (turn * entry).Real)));
            if (real.FrobeniusNorm() is > 1e-100 and < 1e100)
            {
                yield return (Math.Exp(place), real.PseudoInverse());
            }
        }
    }
}
