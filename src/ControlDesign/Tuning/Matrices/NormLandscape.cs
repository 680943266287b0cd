using ControlDesign.Norms;
using ControlDesign.Numerics;
using Sqp;

namespace ControlDesign.Tuning;

/// <summary>
/// The peak gain and the stability of some loops as functions of their parameters, each in its natural unit. Beyond a bound the loop is
/// that at the bound, and the distance is added.
/// </summary>
internal sealed class NormLandscape
{
    private const double MostSpeedUp = 1e7;

    private readonly (DenseLoop Loop, SchurLoop Schur, PeakSearch Search)[] plants;
    private readonly IReadOnlyList<Parameter> parameters;
    private readonly double[] start, units;
    private readonly double workPerPass;

    private NormLandscape(DenseLoop[] loops, IReadOnlyList<Parameter> parameters, double[] start, double[] units)
    {
        (this.parameters, this.start, this.units) = (parameters, start, units);
        plants = Array.ConvertAll(
            loops, loop =>
                new SchurLoop(loop.States, loop.Inputs, loop.Outputs) is var schur ? (loop, schur, new PeakSearch(schur)) : default);
        workPerPass = loops.Sum(loop => 600 + 0.4 * Math.Pow(loop.States, 2) * (loop.States + 20 + loop.Inputs));
    }

    /// <summary>Null unless the parameters are a full matrix of free gains.</summary>
    public GainMatrix? Gains { get; private init; }

    /// <summary>A loop faster than this has no peak, since rounding would leave too few of its digits to prove.</summary>
    public double MostSpeed { get; private init; }

    public int Evaluations { get; private set; }

    /// <summary>The work so far, in units of about a hundred operations.</summary>
    public double Work { get; private set; }

    /// <summary>At the last point: the real part of the rightmost pole.</summary>
    public double Abscissa { get; private set; }

    /// <summary>At the last point: the size of the largest state matrix.</summary>
    public double Speed { get; private set; }

    /// <summary>At the last point that was within its ceiling: the log of the peak.</summary>
    public double LogPeak { get; private set; }

    /// <summary>The start, at which every coordinate is at most 1 in size.</summary>
    public double[] Start => [.. start.Select((value, i) => units[i] > 0 ? value / units[i] : 0)];

    /// <summary>Null where a loop is undefined at the start.</summary>
    public static NormLandscape? Of(DenseLoop[] loops, Design design, double[] start)
    {
        var each = Array.ConvertAll(loops, loop => NaturalUnits.Adopt(loop, start));
        if (Array.Exists(each, units => units is null))
        {
            return null;
        }

        double[] natural = [.. start.Select((_, i) => each.Select(units => units![i]).Where(unit => unit > 0).DefaultIfEmpty().Min())];
        double[] units = [.. design.Parameters.Select((own, i) => own.Min == own.Max ? 0
            : Math.Max(Math.Abs(start[i]), Math.Min(natural[i] == 0 && start[i] == 0 ? 1 : natural[i], own.Max - own.Min)))];
        var speed = loops.Max(loop => Dense.Norm(loop.At(start)!.Part(..loop.States, ..loop.States).Entries));
        return new(loops, design.Parameters, start, units)
        {
            Gains = NaturalUnits.GainsOf(design, natural, units),
            MostSpeed = MostSpeedUp * (speed > 0 ? speed : 1),
        };
    }

    public double[] ValuesAt(double[] x)
    {
        var values = new double[x.Length];
        for (var i = 0; i < x.Length; i++)
        {
            values[i] = units[i] > 0 ? Math.Clamp(x[i] * units[i], parameters[i].Min, parameters[i].Max) : start[i];
        }

        return values;
    }

    /// <summary>Finds the poles at a point; false where a loop is undefined.</summary>
    public bool MoveTo(double[] x)
    {
        var values = ValuesAt(x);
        (Evaluations, Work, Abscissa, Speed) = (Evaluations + 1, Work + workPerPass, double.NegativeInfinity, 0);
        foreach (var (loop, schur, _) in plants)
        {
            if (loop.At(values) is not { } system || !schur.Load(system))
            {
                return false;
            }

            (Abscissa, Speed) = (Math.Max(Abscissa, schur.Abscissa), Math.Max(Speed, Math.Sqrt(SquareOfA(schur))));
        }

        return true;
    }

    /// <summary>
    /// The log of the peak, plus a weight times the log of the stiffness: the energy of the free responses times the size of the state
    /// matrix. That is a smooth barrier against both a pole on the axis and a gain without limit, whatever the unit of time.
    /// </summary>
    public Landscape Peak(double weight) =>
        (x, ceiling, gradient, isHasty) => Evaluate(x, ceiling, gradient, new(isHasty ? 1 : 2, 0, weight, weight));

    /// <summary>A smooth barrier against any pole reaching a shift, with a little weight on the size of the state matrix.</summary>
    public Landscape Barrier(double shift, double weight) =>
        (x, ceiling, gradient, _) => Evaluate(x, ceiling, gradient, new(0, shift, 1, weight));

    private static double SquareOfA(SchurLoop schur)
    {
        var square = 0.0;
        for (var i = 0; i < schur.States; i++)
        {
            square += Dense.Dot(schur.System.Row(i)[..schur.States], schur.System.Row(i));
        }

        return square;
    }

    private double Evaluate(double[] x, double ceiling, double[] gradient, Terms terms)
    {
        // A pole within rounding of the shift may be on either side of it.
        if (!MoveTo(x) || !(Abscissa < terms.Shift - 1e-13 * Speed) || (terms.Passes > 0 && Speed > MostSpeed))
        {
            return double.PositiveInfinity;
        }

        var (values, value, energy, square) = (ValuesAt(x), 0.0, 0.0, terms.Shift * terms.Shift);
        for (var k = 0; k < plants.Length && terms.OfEnergy > 0; k++)
        {
            (energy, square) = (energy + plants[k].Schur.Energy(terms.Shift), square + SquareOfA(plants[k].Schur));
            value = terms.OfEnergy * Math.Log(energy) + terms.OfSize * Math.Log(square) / 2;
        }

        for (var i = 0; i < x.Length; i++)
        {
            value += Math.Abs(Overshoot(i));
        }

        var worst = terms.Passes > 0 ? Highest(ceiling - value, terms.Passes) : -1;
        value += worst < 0 ? 0 : plants[worst].Search.Log;
        if (!(value <= ceiling))
        {
            return double.PositiveInfinity;
        }

        Array.Clear(gradient);
        for (var k = 0; k < plants.Length; k++)
        {
            var (loop, schur, search) = plants[k];
            LogPeak = k == worst ? schur.Gain(search.Frequency).Log : LogPeak;
            var slopes = k == worst ? schur.GainSlopes() : new(schur.System.Rows, schur.System.Columns);
            if (terms.OfEnergy > 0)
            {
                schur.AddEnergySlopes(terms.Shift, terms.OfEnergy / energy, slopes);
                for (var i = 0; i < schur.States; i++)
                {
                    Dense.AddScaled(slopes.Row(i)[..schur.States], terms.OfSize / square, schur.System.Row(i)[..schur.States]);
                }
            }

            loop.AddGradient(slopes, gradient);
        }

        for (var i = 0; i < x.Length; i++)
        {
            gradient[i] = Overshoot(i) is not 0 and var beyond ? Math.Sign(beyond) : gradient[i] * units[i];
        }

        return value;

        double Overshoot(int i) => units[i] > 0 ? (x[i] * units[i] - values[i]) / units[i] : 0;
    }

    // The plant with the highest peak, or any whose peak is above the ceiling.
    private int Highest(double ceiling, int passes)
    {
        var worst = 0;
        for (var k = 0; k < passes * plants.Length; k++)
        {
            var (_, schur, search) = plants[k % plants.Length];
            Work += workPerPass / plants.Length * (k < plants.Length ? 0.5 : 2);
            if (k < plants.Length)
            {
                schur.LoadPorts();
            }

            if (!((k < plants.Length ? search.Follow(ceiling) : search.Complete(ceiling)) <= ceiling))
            {
                return k % plants.Length;
            }

            worst = search.Log > plants[worst].Search.Log ? k % plants.Length : worst;
        }

        return worst;
    }

    // The first pass over the plants follows their known peaks, and the second looks for others.
    private readonly record struct Terms(int Passes, double Shift, double OfEnergy, double OfSize);
}
