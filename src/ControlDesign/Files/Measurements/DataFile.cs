using ControlDesign.Files;
using Sqp;

namespace ControlDesign;

/// <summary>
/// What a data file holds: a frequency response, a recorded test or a model. Tables, workbooks, Touchstone files, SPICE output and
/// MAT-files are told apart by their content. It is immutable.
/// </summary>
public sealed class DataFile
{
    private readonly Lazy<Plant>? model;

    internal DataFile(MeasuredResponse response, double? sampleTime = null) => (Response, SampleTime) = (response, sampleTime);

    internal DataFile(RecordedTest test) => (Test, model) = (test, new(() => ModelFit.OfTest(test).ToPlant()));

    internal DataFile(Plant plant) => (model, SampleTime) = (new(plant), plant.OwnSampleTime);

    /// <summary>
    /// Its frequency response, or null. That of a discrete model is given without the hold, which a sampled loop puts back.
    /// </summary>
    public MeasuredResponse? Response { get; }

    /// <summary>Its recorded test, or null.</summary>
    public RecordedTest? Test { get; }

    /// <summary>The seconds between a discrete model's samples, which a loop round it must have too; otherwise null.</summary>
    public double? SampleTime { get; }

    /// <summary>Reads a file.</summary>
    /// <exception cref="InputException">The file is damaged or ambiguous. The message names the option that settles it.</exception>
    public static DataFile Load(string path, TableOptions? options = null)
    {
        Validate(options ??= new());
        try
        {
            return DataFormats.Load(path, options);
        }
        catch (InputException error) when (error is { File: null, Subject: null })
        {
            throw error.At(path, error.Line, error.Column);
        }
    }

    /// <summary>Reads the text of a file.</summary>
    /// <inheritdoc cref="Load"/>
    public static DataFile Parse(string text, TableOptions? options = null)
    {
        Validate(options ??= new());
        return DataFormats.Read(TextFile.Adopt(text, DataLimits.MostMegabytes), options);
    }

    /// <summary>
    /// The plant that a design's <c>data</c> key gives. For a recorded test, that is the model that <see cref="Fit"/> finds.
    /// </summary>
    /// <param name="unstablePoles">For a frequency response, the count of the plant's poles in the open right half-plane.</param>
    /// <exception cref="InputException">A recorded test shows no good model.</exception>
    public Plant ToPlant(int unstablePoles = 0) =>
        Response is not null ? Plant.FromData(Response, unstablePoles).Noting([], SampleTime)
        : unstablePoles == 0 ? model!.Value
        : throw NoCount();

    /// <summary>Fits a model to its frequency response or its recorded test.</summary>
    /// <inheritdoc cref="ModelFit.OfResponse"/>
    public ModelFit Fit(int? order = null, int unstablePoles = 0) =>
        Response is not null ? ModelFit.OfResponse(Response, order, unstablePoles)
        : Test is null ? throw new InputException("the file holds a model already", "name it as a plant's data")
        : unstablePoles == 0 ? ModelFit.OfTest(Test, order)
        : throw NoCount();

    private static InputException NoCount() =>
        new InputException("only a frequency response takes a count of unstable poles", "remove 'unstable_poles'").About("unstable_poles");

    private static void Validate(TableOptions options)
    {
        var fault = options switch
        {
            { DecimalMark: not (null or '.' or ',') } => new InputException("the decimal mark is \".\" or \",\"").About("decimal_mark"),
            { FrequencyUnit.RadiansPerSecond: 0 or double.PositiveInfinity } => new("the frequency unit must be positive and finite"),
            { PhaseOffsetDegrees: not (>= -3600 and <= 3600) } =>
                new InputException("the phase offset must be within ten turns").About("phase_offset"),
            { TimeUnitSeconds: not (null or (> 0 and < 1e6)) } =>
                new InputException("the time unit must be above 0 and under a million seconds").About("time_unit"),
            _ when (options.MagnitudeColumn ?? options.PhaseColumn) is not null
                && (options.RealColumn ?? options.ImaginaryColumn) is not null =>
                new("columns are chosen both for magnitude or phase and for a real or imaginary part", "choose one pair"),
            _ => null,
        };
        _ = fault is null ? 0 : throw fault;
    }
}
