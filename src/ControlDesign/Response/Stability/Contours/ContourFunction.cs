using ControlDesign.Numerics;

namespace ControlDesign.Stability;

/// <summary>The determinant of a matrix that is real on the real axis and has only poles in the right half-plane.</summary>
/// <param name="traits">What its formulas hold.</param>
/// <param name="sampleTime">Makes it a function of z = exp(sT), whose frequencies end at Nyquist.</param>
internal abstract class ContourFunction(Traits traits, double? sampleTime)
{
    public Traits Traits { get; } = traits;

    public double? SampleTime { get; } = sampleTime;

    /// <summary>The same function with its table taken as 0, which stands for it past the table's end. If null, that is 1.</summary>
    public ContourFunction? Beyond { get; init; }

    public Deadline Deadline { get; init; } = Deadline.None;

    public virtual int Size => 1;

    /// <summary>The matrix, row by row.</summary>
    public T[] Over<T>(Region<T> region) =>
        this is ScalarFunction scalar ? [scalar.Formula.Over(region)] : ((Interconnection)this).ReturnDifference(region);
}

/// <summary>One formula as a <see cref="ContourFunction"/>.</summary>
internal sealed class ScalarFunction(BallFormula formula, double? sampleTime) : ContourFunction(Traits.Of(formula), sampleTime)
{
    public BallFormula Formula => formula;
}
