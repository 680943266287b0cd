using System.Numerics;

namespace ControlDesign.Circuits;

/// <summary>Some outputs of a circuit at one frequency, or over one piece of the axis, at the operating point.</summary>
internal sealed class Probe(Routine routine, CoefficientValues coefficients)
{
    // Below this many fixed gates, running them again is as quick as looking their values up.
    private const int WorthRemembering = 200;
    private const int MostRemembered = 200_000;

    private readonly IndexJet[] point = new IndexJet[routine.Gates.Length];
    private double fixedPlace = double.NaN;
    private (double Low, double High) fixedTail;
    private PowerLawModel[]? models;
    private TaylorModel[]? enclosed;
    private Asymptote[]? asymptotes;
    private ParameterJets? jets;
    private Dictionary<(double, double), PowerLawModel[]>? remembered;

    public Routine Routine { get; } = routine;

    public int Count => Routine.Outputs.Length;

    /// <summary>An output after <see cref="Sample"/>.</summary>
    public ref readonly IndexJet Point(int output = 0) => ref point[Routine.Outputs[output]];

    /// <summary>An output after <see cref="Enclose"/>.</summary>
    public ref readonly TaylorModel Model(int output = 0) => ref enclosed![output];

    /// <summary>The same less a positive factor, which has its angle and is tighter.</summary>
    public ref readonly TaylorModel Shape(int output = 0) => ref models![Routine.Outputs[output]].Shape;

    /// <summary>An output after <see cref="EncloseTail"/>.</summary>
    public Asymptote Tail(int output = 0) => asymptotes![Routine.Outputs[output]];

    /// <summary>Evaluates at u = ln ω, and returns the first output's value.</summary>
    public Complex Sample(double place)
    {
        Spend(1);
        RunFixedAt(place);
        Routine.RunVarying(point, coefficients.Values);
        return Point().Value;
    }

    /// <summary>The distinct delays in its gates, in seconds; z counts as one of a sample.</summary>
    public List<double> Delays()
    {
        Sample(0);
        List<double> delays = [];
        foreach (var gate in Routine.Gates)
        {
            if (gate.Kind == GateKind.Turn && Math.Abs(point[gate.A].Value.Real) is var delay && double.IsNormal(delay)
                && !delays.Contains(delay))
            {
                delays.Add(delay);
            }
        }

        return delays;
    }

    public ParameterJets Differentiate(double place, bool secondOrder)
    {
        Spend(coefficients.Point.Values.Length * (secondOrder ? 4 : 1));
        RunFixedAt(place);
        (jets ??= new(Routine, coefficients)).Run(point, secondOrder);
        return jets;
    }

    public void Enclose(double low, double high)
    {
        Spend(4);
        models ??= new PowerLawModel[point.Length];
        if (remembered?.GetValueOrDefault((low, high)) is { } frontier)
        {
            for (var i = 0; i < frontier.Length; i++)
            {
                models[Routine.Frontier[i]] = frontier[i];
            }
        }
        else
        {
            Routine.RunFixed(models, PowerLawModel.FrequencyOver(low, high), low, high);
            if (Routine.FixedCount >= WorthRemembering && (remembered ??= []).Count < MostRemembered)
            {
                remembered[(low, high)] = Array.ConvertAll(Routine.Frontier, slot => models[slot]);
            }
        }

        Routine.RunVarying(models, coefficients.Values);
        enclosed ??= new TaylorModel[Count];
        for (var i = 0; i < enclosed.Length; i++)
        {
            enclosed[i] = models[Routine.Outputs[i]].Whole;
        }
    }

    /// <summary>Encloses a range of ln ω that has one infinite end, and returns the first output's enclosure.</summary>
    public Asymptote EncloseTail(double low, double high)
    {
        Spend(2);
        if (asymptotes is null || fixedTail != (low, high))
        {
            Routine.RunFixed(asymptotes ??= new Asymptote[point.Length], Asymptote.FrequencyOver(low, high), low, high);
            fixedTail = (low, high);
        }

        Routine.RunVarying(asymptotes, coefficients.Values);
        return Tail();
    }

    private void Spend(long perGate) => coefficients.Point.Deadline.Spend(perGate * point.Length);

    private void RunFixedAt(double place)
    {
        if (place != fixedPlace)
        {
            Routine.RunFixed(point, IndexJet.FrequencyAt(fixedPlace = place));
        }
    }
}
