using Sqp;

namespace ControlDesign.Tuning;

/// <summary>
/// The peak gain and the stability of some loops as functions of their parameters, each in its natural unit. Beyond a bound the loop is
/// that at the bound, and the distance is added. Specs are responses whose peaks must be under 1, and add an exact penalty.
/// </summary>
internal sealed class NormLandscape
{
    private const double MostSpeedUp = 1e7;

    // In logs of a spec's peak: the penalty begins this far inside it, and steepens, lest a peak of zero be worth any miss.
    private const double Inside = 1e-5, Steepening = 100;

    private readonly PeakTerm[] terms;
    private readonly Design design;
    private readonly double[] start, units, values;
    private readonly double workPerPass;

    private NormLandscape(PeakTerm[] terms, Design design, double[] start, double[] units)
    {
        (this.terms, this.design, this.start, this.units, values) = (terms, design, start, units, new double[start.Length]);
        workPerPass = terms.Sum(term => 600 + 0.4 * Math.Pow(term.Loop.States, 2) * (term.Loop.States + 20 + term.Loop.Inputs));
    }

    /// <summary>How many of the terms, at the end, are specs.</summary>
    public int Specs { get; private init; }

    /// <summary>Whether there is a peak to minimise, and specs too.</summary>
    public bool IsConstrained => Specs > 0 && Specs < terms.Length;

    /// <summary>What a miss of the specs first costs, in logs of the peak per log of theirs.</summary>
    public double Penalty { get; set; } = 10;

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

    /// <summary>At the last point that was within its ceiling: the log of the peak, with any penalty.</summary>
    public double LogPeak { get; private set; }

    /// <summary>At that point: the log of the highest peak of a spec.</summary>
    public double Excess { get; private set; }

    /// <summary>The start, at which every coordinate is at most 1 in size.</summary>
    public double[] Start => [.. start.Select((value, i) => units[i] > 0 ? value / units[i] : 0)];

    /// <summary>Null where a loop is undefined at the start.</summary>
    public static NormLandscape? Of(PeakTerm[] terms, Design design, double[] start, int specs = 0)
    {
        var loops = Array.ConvertAll(terms, term => term.Loop);
        var each = Array.ConvertAll(loops, loop => NaturalUnits.Adopt(loop, start));
        if (Array.Exists(each, units => units is null))
        {
            return null;
        }

        double[] natural = [.. start.Select((_, i) => each.Select(units => units![i]).Where(unit => unit > 0).DefaultIfEmpty().Min())];
        double[] units = [.. design.Parameters.Select((own, i) => own.Min == own.Max ? 0
            : Math.Max(Math.Abs(start[i]), Math.Min(natural[i] == 0 && start[i] == 0 ? 1 : natural[i], own.Max - own.Min)))];
        var speed = loops.Max(loop => Dense.Norm(loop.At(start)!.Part(..loop.States, ..loop.States).Entries));
        return new(terms, design, start, units)
        {
            Specs = specs,
            Gains = NaturalUnits.GainsOf(design, natural, units),
            MostSpeed = MostSpeedUp * (speed > 0 ? speed : 1),
        };
    }

    public double[] ValuesAt(double[] x) => Fill(new double[x.Length], x);

    /// <summary>Finds the poles at a point; false where a loop is undefined.</summary>
    public bool MoveTo(double[] x)
    {
        Fill(values, x);
        (Evaluations, Work, Abscissa, Speed) = (Evaluations + 1, Work + workPerPass, double.NegativeInfinity, 0);
        foreach (var term in terms)
        {
            if (!term.MoveTo(values))
            {
                return false;
            }

            (Abscissa, Speed) = (Math.Max(Abscissa, term.Schur.Abscissa), Math.Max(Speed, Math.Sqrt(term.Square)));
        }

        return true;
    }

    /// <summary>
    /// The log of the peak, plus a weight times the log of the stiffness: the energy of the free responses times the size of the state
    /// matrix. That is a smooth barrier against both a pole on the axis and a gain without limit, whatever the unit of time.
    /// </summary>
    /// <param name="weight">The weight.</param>
    /// <param name="ofSpecs">Whether the peak is the highest of the specs', as it is where there is no other.</param>
    public Landscape Peak(double weight, bool ofSpecs = false) => (x, ceiling, gradient, isHasty) =>
        Evaluate(x, ceiling, gradient, new(isHasty ? 1 : 2, 0, weight, weight, ofSpecs || Specs == terms.Length));

    /// <summary>A smooth barrier against any pole reaching a shift, with a little weight on the size of the state matrix.</summary>
    public Landscape Barrier(double shift, double weight) =>
        (x, ceiling, gradient, _) => Evaluate(x, ceiling, gradient, new(0, shift, 1, weight, OfSpecs: false));

    private double[] Fill(double[] target, double[] x)
    {
        for (var i = 0; i < x.Length; i++)
        {
            target[i] = units[i] > 0 ? Math.Clamp(x[i] * units[i], design.Parameters[i].Min, design.Parameters[i].Max) : start[i];
        }

        return target;
    }

    private double Evaluate(double[] x, double ceiling, double[] gradient, Mix mix)
    {
        // Once the time is up every trial step fails. A pole within rounding of the shift may be on either side of it.
        if ((ceiling < double.MaxValue && design.Deadline.IsDue) || !MoveTo(x) || !(Abscissa < mix.Shift - 1e-13 * Speed)
            || (mix.Passes > 0 && Speed > MostSpeed))
        {
            return double.PositiveInfinity;
        }

        var (value, energy, square) = (0.0, 0.0, mix.Shift * mix.Shift);
        for (var k = 0; k < terms.Length && mix.OfEnergy > 0; k++)
        {
            (energy, square) = (energy + terms[k].Schur.Energy(mix.Shift), square + terms[k].Square);
            value = mix.OfEnergy * Math.Log(energy) + mix.OfSize * Math.Log(square) / 2;
        }

        for (var i = 0; i < x.Length; i++)
        {
            value += Math.Abs(Overshoot(i));
        }

        var worst = mix.Passes == 0 ? null : Highest(mix.OfSpecs ? ^Specs.. : ..^Specs, ceiling - value, mix.Passes);
        var log = Math.Max(worst?.Search.Log ?? 0, mix.OfSpecs ? -DesignModel.MostSlack : double.NegativeInfinity);
        var tightest = worst is null || mix.OfSpecs || Specs == 0 || !(value + log <= ceiling) ? null
            : Highest(^Specs.., (ceiling - value - log) / Penalty - Inside, mix.Passes);
        var miss = tightest is null ? 0 : Math.Max(0, tightest.Search.Log + Inside);
        var (isFloored, pull) = (log != worst?.Search.Log, miss > 0 ? Penalty + 2 * Steepening * miss : 0);
        if (!((value += log += miss * (Penalty + Steepening * miss)) <= ceiling))
        {
            return double.PositiveInfinity;
        }

        (LogPeak, Excess) = (log, mix.OfSpecs ? log : tightest?.Search.Log ?? double.NegativeInfinity);
        gradient.AsSpan().Clear();
        foreach (var term in terms)
        {
            var ofPeak = term == tightest ? pull : term == worst && !isFloored ? 1 : 0;
            term.AddGradient(ofPeak, mix.OfEnergy > 0 ? mix.OfEnergy / energy : 0, mix.Shift, mix.OfSize / square, gradient);
        }

        for (var i = 0; i < x.Length; i++)
        {
            gradient[i] = Overshoot(i) is not 0 and var beyond ? Math.Sign(beyond) : gradient[i] * units[i];
        }

        return value;

        double Overshoot(int i) => units[i] > 0 ? (x[i] * units[i] - values[i]) / units[i] : 0;
    }

    // Of some terms, the one with the highest peak, or any whose peak is above the ceiling.
    private PeakTerm Highest(Range among, double ceiling, int passes)
    {
        var some = terms.AsSpan(among);
        var worst = some[0];
        for (var k = 0; k < passes * some.Length; k++)
        {
            var (term, isFirstPass) = (some[k % some.Length], k < some.Length);
            Work += workPerPass / terms.Length * (isFirstPass ? 0.5 : 2);
            if (isFirstPass)
            {
                term.Schur.LoadPorts();
            }

            if (!((isFirstPass ? term.Search.Follow(ceiling) : term.Search.Complete(ceiling)) <= ceiling))
            {
                return term;
            }

            worst = term.Search.Log > worst.Search.Log ? term : worst;
        }

        return worst;
    }

    // The first pass over the terms follows their known peaks, and the second looks for others.
    private readonly record struct Mix(int Passes, double Shift, double OfEnergy, double OfSize, bool OfSpecs);
}
