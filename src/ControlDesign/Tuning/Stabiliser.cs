using ControlDesign.Norms;
using ControlDesign.Numerics;
using ControlDesign.Poles;
using ControlDesign.Response;
using Sqp;

namespace ControlDesign.Tuning;

/// <summary>
/// Looks for parameters that stabilise every plant: by backing the gains off, by moving the poles left, and by drawing at random.
/// Whatever guides the search, only the exact stability test accepts a point.
/// </summary>
internal sealed class Stabiliser(Design design, StartSampler sampler, Func<bool> isInterrupted)
{
    private const int NearbyDraws = 60;
    private const int FarDraws = 3000;
    private const int Descents = 4;

    // With more parameters than this, chance seldom finds a stable point, and gradients go first.
    private const int FewParameters = 6;
    private const int MostGuidePlants = 8;
    private const int MostGuideStates = 150;

    // Every wild point refines the meshes, so they are begun afresh after this many.
    private const int TestsPerModel = 100;

    // A spec with a cut diagram needs that to be stable too.
    private readonly Design bare = design.WithOnly(design.Specs.Where(spec => spec.Opened.Length > 0));
    private CompiledDesign? compiled;
    private double[] origin = [];
    private int tests;

    public int Evaluations { get; private set; }

    public double[]? Find(double[] start)
    {
        origin = start;
        var candidates = Scalings(start).Concat(Draws(NearbyDraws, 1.5)).Concat(Searches(start));
        candidates = start.Length > FewParameters ? Centres(start).Concat(candidates) : candidates.Concat(Centres(start));
        var found = candidates.TakeWhile(_ => !isInterrupted()).FirstOrDefault(IsStable);

        // A parameter that only a spec uses has no say in stability, and keeps its start.
        return found?.Select((value, i) => design.Diagram.Parameters.Contains(design.Parameters[i]) ? value : start[i]).ToArray();
    }

    /// <summary>The fourth-order Padé form, which is only a guide to where the poles of a loop with delays are.</summary>
    public static Tf Pade(Expression delay) => Half(-delay * Tf.S) / Half(delay * Tf.S);

    private static Tf Half(Tf x) => 1 + x * (0.5 + x * (3.0 / 28 + x * (1.0 / 84 + x / 1680)));

    private bool IsStable(double[] values)
    {
        (compiled, Evaluations) = (tests++ % TestsPerModel == 0 ? new(bare, origin) : compiled!, Evaluations + 1);
        return compiled.IsStableAt(values) && compiled.ConfirmStability().Verdict.Holds;
    }

    // All the parameters together and then each alone, by ever larger factors down and up.
    private IEnumerable<double[]> Scalings(double[] start)
    {
        foreach (var factor in (double[])[0.3, 3, 0.1, 10, 0.01, 100, 1e-3, 1e-4, 1e-6])
        {
            for (var only = -1; only < Math.Min(start.Length, 20) && Array.Exists(start, value => value != 0); only++)
            {
                yield return [.. start.Select((value, i) => only < 0 || only == i ? sampler.Clamp(i, value * factor) : value)];
            }
        }
    }

    private IEnumerable<double[]> Draws(int count, double spread) =>
        Enumerable.Range(0, count).Select(k => sampler.Near(origin, spread * (0.5 + k % 4 * 0.5), flipChance: k % 2 * 0.4));

    private IEnumerable<double[]> Searches(double[] start)
    {
        var point = new OperatingPoint(design.Parameters, start);
        var guides = Guides(point);
        for (var descent = 0; descent < Descents && guides.Length > 0; descent++)
        {
            var from = descent == 0 ? start : sampler.Near(start, 2, flipChance: 0.2);
            foreach (var values in new AbscissaDescent(sampler, from, RightmostPole, isInterrupted).StablePoints())
            {
                yield return values;
            }
        }

        foreach (var values in Draws(FarDraws, 4).Where(values => guides.Length == 0 || RightmostPole(values) < 0))
        {
            yield return values;
        }

        double RightmostPole(double[] values)
        {
            Evaluations++;
            point.MoveTo(values);
            var real = guides.SelectMany(guide => ClosedLoopPoles.Of(guide) ?? [double.NaN]).Select(pole => pole.Real).ToArray();
            return Array.Exists(real, double.IsNaN) ? double.MaxValue : real.DefaultIfEmpty(-1).Max();
        }
    }

    private IEnumerable<double[]> Centres(double[] start)
    {
        DenseLoop[] loops = [.. Guides(new(design.Parameters, start)).Select(guide => DenseLoop.Of(guide, null)).OfType<DenseLoop>()];
        if (loops.Length == 0 || NormLandscape.Of([.. loops.Select(loop => new PeakTerm(loop))], design, start) is not { } landscape)
        {
            yield break;
        }

        for (var descent = 0; descent < 2 * Descents && !isInterrupted(); descent++)
        {
            var (before, reach) = (landscape.Evaluations, descent == 0 ? 0 : Math.Pow(10, descent % 3 - 1));
            var found =
                ShiftDescent.From(Array.ConvertAll(landscape.Start, x => x + reach * sampler.Normal()), landscape, () => !isInterrupted());
            Evaluations += landscape.Evaluations - before;
            if (found is not null)
            {
                yield return landscape.ValuesAt(found);
            }
        }
    }

    private LoopModel[] Guides(OperatingPoint point)
    {
        var stride = 1 + (design.Diagram.Plants.Count * design.Points.Count - 1) / MostGuidePlants;
        try
        {
            // The latest points are the likeliest to be unstable.
            var loops = design.Points.Reverse().Select(bare.At).SelectMany(own => own.Diagram.Plants, (own, plant) => (own, plant))
                .Where((_, i) => i % stride == 0)
                .SelectMany(at => new LoopModel(at.own.Diagram, at.plant, point, null) is var loop
                    ? at.own.Specs.Where(spec => at.own.PlantsOf(spec).Contains(at.plant)).Select(spec => spec.ViewOf(loop)).Prepend(loop)
                    : [])
                .Where(loop => loop.Data is null && loop.Plant.Matrices is null or { States: <= MostGuideStates });
            return [.. loops.Select(loop => loop.WithDelaysAs(Pade)).Where(guide => ClosedLoopPoles.Of(guide) is not null)];
        }
        catch (InputException)
        {
            return [];
        }
    }
}
