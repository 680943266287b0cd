using System.Numerics;
using ControlDesign.Systems;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Files;

/// <summary>Turns an ss, tf, zpk or frd object of MATLAB or Octave into a plant, with its delays, sample time and unit of time.</summary>
internal sealed class MatModel(MatValue model, TableOptions options, List<string> warnings)
{
    /// <summary>
    /// What marks the class of a model that is only plain variables, and the field for a sample time that lay beside them.
    /// </summary>
    public const string PlainPrefix = "plain ", PlainSampleTime = "ts beside";

    public static readonly string[] Classes = ["ss", "tf", "zpk", "frd"];

    private const int MostChannels = 1000;

    /// <summary>The model's unit of time, in seconds.</summary>
    private double Unit => Find("TimeUnit_", "TimeUnit") is not { Count: > 0 } unit ? 1
        : unit.Text is { } text && (text is "" or "weeks" ? text == "" ? 1 : 604800 : Headings.TimeScale(text)) is { } seconds ? seconds
        : throw new InputException("the model's TimeUnit is none that is known", "change it to seconds with chgTimeUnit");

    /// <summary>In its own unit: 0 if it is continuous, and negative if it is discrete with none stated.</summary>
    private double Period { get; set; }

    private Tf Variable => Period == 0 ? Unit * Tf.S : Tf.Z;

    public DataFile Read()
    {
        if (!Classes.Contains(model.Class.Replace(PlainPrefix, "")) || model.Count != 1 || model["Data_"] is { Count: not 1 })
        {
            throw new InputException(
                Classes.Contains(model.Class)
                    ? "this is an array of models"
                    : $"a variable of class {SourceText.Quote(model.Class)} is no model that is read",
                "save one ss, tf, zpk or frd object");
        }

        Period = SampleTime();
        var own = Period > 0 ? Period * Unit : (double?)null;
        if (model.Class == "frd")
        {
            return Response(own);
        }

        var plant = model.Class.EndsWith("ss", StringComparison.Ordinal) ? StateSpace() : Transfer();
        return options.Range is null
            ? new(plant.Noting(warnings, own))
            : throw new InputException("range picks a table's rows, and this is a model", "remove it").About("range");
    }

    private static double[] Finite(MatValue value, string name) =>
        value is { IsNumeric: true, Count: <= Tf.MostStates * Tf.MostStates }
            && Array.TrueForAll(value.Values, number => number.Imaginary == 0 && double.IsFinite(number.Real))
            ? value.Real
            : throw new InputException(value.Count > Tf.MostStates * Tf.MostStates
                ? Invariant($"the model passes the limit of {Tf.MostStates} states")
                : $"the model's {name} is not all real, finite numbers");

    // Versions differ in which of the object's parts a property lies in.
    private MatValue? Find(params string[] names)
    {
        var (lti, inner) = (model["lti"], model["lti"]?["dynamicsys"]);
        MatValue?[] owners = [model, model["Data_"], model["Data"], lti, lti?["Data"], inner, inner?["Data"]];
        return owners.SelectMany(_ => names, (owner, name) => owner?[name]).FirstOrDefault(value => value is not null);
    }

    private MatValue Require(params string[] names) =>
        Find(names) ?? throw new InputException($"the {model.Class} object has no {names[0]}, so it is of a version that is not known",
            "save its plain matrices");

    private double SampleTime()
    {
        if (!model.Class.StartsWith(PlainPrefix, StringComparison.Ordinal))
        {
            // Octave marks a plain gain, which suits any loop, with -2.
            return Finite(Require("Ts", "tsam"), "sample time") is [var stated] ? stated == -2 ? 0 : stated : 0;
        }

        var beside = model[PlainSampleTime] is { IsNumeric: true, Count: 1, Real: [> 0 and < 1e12 and var value] } ? value : -1;
        warnings.AddRange(beside > 0 && options.IsDiscrete is null
            ? [Invariant($"The file's plain model is taken as continuous, though a sample time of {beside} lies beside it; ")
                + "set domain to \"s\" or \"z\"."]
            : []);
        return options.IsDiscrete == true ? beside : 0;
    }

    // In the model's unit of time, or in samples.
    private double Delay(int row, int column, int rows)
    {
        double Part(string field, string old, int index) =>
            (Find("Delay")?[field] ?? Find(old)) is not { Count: > 0 } given ? 0
            : Finite(given, "delay") is var delays && delays.ElementAtOrDefault(delays.Length == 1 ? 0 : index) is >= 0 and var delay
                ? delay
            : throw new InputException("the model has a negative delay");

        return Part("Input", "InputDelay", column) + Part("Output", "OutputDelay", row) + Part("IO", "ioDelay", column * rows + row);
    }

    private Tf Delayed(double delay) => delay == 0 ? 1 : Period == 0 ? Tf.Delay(delay * Unit) : Tf.Z.Pow(-Math.Round(delay));

    private Plant Matrix(int rows, int columns, Func<int, int, Tf> entry)
    {
        if (rows < 1 || columns < 1 || (double)rows * columns > MostChannels)
        {
            throw new InputException(Invariant($"a transfer matrix needs from 1 to {MostChannels} entries"));
        }

        Tf[] RowOf(int i) => [.. Enumerable.Range(0, columns).Select(j => entry(i, j) * Delayed(Delay(i, j, rows)))];

        Tf[][] entries = [.. Enumerable.Range(0, rows).Select(RowOf)];
        return entries is [[var only]] ? only : Tf.Matrix(entries);
    }

    private Plant Transfer()
    {
        var isFactored = model.Class.EndsWith("zpk", StringComparison.Ordinal);
        var (above, below) = isFactored ? (Require("z"), Require("p")) : (Require("num"), Require("den"));
        var (rows, columns) = above.Class == MatValue.Cell
            ? (above.Rows, above.Columns)
            : (isFactored || above.IsVector ? 1 : above.Rows, 1);
        return Matrix(rows, columns, (i, j) =>
        {
            // Plain numerators may be the rows of a matrix, over one denominator. Octave wraps each polynomial in an object.
            MatValue Entry(MatValue all) => all switch
            {
                { Class: MatValue.Cell } when all.Items.ElementAtOrDefault(j * rows + i) is { } item => item["poly"] ?? item,
                { IsVector: false } when rows > 1 =>
                    MatValue.Of([1, Finite(all, "num").Length / rows], [.. all.Real.Where((_, k) => k % rows == i)]),
                _ => all,
            };
            Tf Polynomial(MatValue all, string name) => ModelFormulas.Polynomial(Finite(Entry(all), name), Variable);

            return isFactored
                ? Finite(Require("k"), "gain").ElementAtOrDefault(j * rows + i) * Product(Entry(above)) / Product(Entry(below))
                : Polynomial(above, "num") / Polynomial(below, "den");
        });

        Tf Product(MatValue roots) => roots is { IsNumeric: true, Count: <= Tf.MostStates }
            ? ModelFormulas.Product(roots.Values, Variable)
            : throw new InputException(Invariant($"the model's zeros and poles must be at most {Tf.MostStates} numbers"));
    }

    private Plant StateSpace()
    {
        double[,] Part(string name)
        {
            var value = (name is "d" or "e" ? Find(name) ?? MatValue.Of([0, 0], []) : Require(name)).Content;
            var (numbers, rows) = (Finite(value, name), Math.Min(value.Rows, 2 * Tf.MostStates));
            var matrix = new double[rows, Math.Min(value.Columns, 2 * Tf.MostStates)];
            if (matrix.Length != numbers.Length)
            {
                throw new InputException(Invariant($"the model's {name} is no matrix of up to {Tf.MostStates} states"));
            }

            for (var k = 0; k < numbers.Length; k++)
            {
                matrix[k % rows, k / rows] = numbers[k];
            }

            return matrix;
        }

        var (b, c, d) = (Part("b"), Part("c"), Part("d"));
        d = d.Length == 0 || (d.Length == 1 && d[0, 0] == 0) ? new double[c.GetLength(0), b.GetLength(1)] : d;
        if (Part("a").Length == 0)
        {
            return Matrix(d.GetLength(0), d.GetLength(1), (i, j) => d[i, j]);
        }

        var written = new StateSpaceMatrices(Part("a"), b, c, d, 0, Period != 0);
        var matrices = Unplaced(() => ModelFormulas.Explicit(written.Validated(), Part("e"), Period == 0 ? Unit : 1));
        var inner = Find("Delay")?["Internal"] is { Count: > 0 } given ? Finite(given, "delay") : [];
        var (rows, columns) = (d.GetLength(0) - inner.Length, d.GetLength(1) - inner.Length);
        var delays = Enumerable.Range(0, d.Length).Select(k => Delay(k % rows, k / rows, rows)).Distinct();
        if (inner.Length == 0 && delays.ToList() is [var delay] && (delay == 0 || Period >= 0))
        {
            return Plant.FromMatrices(matrices with { Delay = delay * Unit * (Period > 0 ? Period : 1) });
        }

        var entry = ModelFormulas.Closed(matrices, Array.ConvertAll(inner, Delayed));
        return Matrix(rows, columns, entry);
    }

    // The matrices' own errors point at keys that a design with a data file does not have.
    private static T Unplaced<T>(Func<T> build)
    {
        try
        {
            return build();
        }
        catch (InputException error)
        {
            throw new InputException("in the model, " + error.Cause, error.Suggestion);
        }
    }

    private DataFile Response(double? sampleTime)
    {
        var (places, all) = (Require("Frequency", "w"), Require("Response", "ResponseData", "H"));
        _ = places.Count <= MeasuredResponse.MostRows ? 0 : throw DataLimits.TooManyRows();
        if (Period < 0 || places.Count == 0 || all.Count != places.Count * all.Rows * all.Columns && all.Count != places.Count
            || all.Count / places.Count > MostChannels)
        {
            throw new InputException(Period < 0
                ? "the frd object is discrete, with no sample time"
                : "the frd object does not have a response at each frequency");
        }

        var (rows, entries) = (all.Count == places.Count ? 1 : all.Rows, (int)(all.Count / places.Count));
        var entry = DataFormats.Choose([.. Enumerable.Range(0, entries).Select(k => Invariant($"{k % rows + 1},{k / rows + 1}"))],
            options.Trace, "trace");

        // Early versions store the unit with the numbers. Later ones store radians per unit of time, whatever unit they show.
        var scale = (Find("FreqUnits", "Units")?.Text == "Hz" ? Math.Tau : 1) / Unit;
        var (frequencies, values) = (Array.ConvertAll(Finite(places, "Frequency"), place => place * scale), all.Values);
        var delay = Delay(entry % rows, entry / rows, rows) * (sampleTime ?? Unit);
        var phase = 0.0;
        Complex[] logs = [.. frequencies.Select((frequency, i) =>
        {
            // A sampled loop adds a hold to a table, so a discrete response gives its own up here.
            var (log, half) = (Complex.Log(values[i * entries + entry]), frequency * (sampleTime ?? 0) / 2);
            phase += Math.IEEERemainder(log.Imaginary - phase, Math.Tau) is var step && double.IsFinite(step) ? step : 0;
            return new Complex(log.Real - (half > 0 ? Math.Log(Math.Sin(half) / half) : 0), phase + half - frequency * delay);
        })];
        var response = DataFormats.Table(
            [
                ("Frequency (rad/s)", frequencies),
                ("Magnitude (linear)", Array.ConvertAll(logs, log => Math.Exp(log.Real))),
                ("Phase (rad)", Array.ConvertAll(logs, log => log.Imaginary)),
            ],
            new() { Range = options.Range, PhaseOffsetDegrees = options.PhaseOffsetDegrees, Sweep = options.Sweep }).Response!;
        return new(response, sampleTime);
    }
}
