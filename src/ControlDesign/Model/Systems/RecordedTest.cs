using Sqp;
using static System.FormattableString;

namespace ControlDesign;

/// <summary>
/// A plant's input and output, recorded in time from rest. The input holds each value until the next, and its first is the level at rest.
/// </summary>
public sealed class RecordedTest
{
    /// <summary>Takes rows in order of time. Times may be uneven and may repeat, and an output is NaN where there was no reading.</summary>
    /// <exception cref="InputException">
    /// The lists differ in length or pass a million rows, or a row is out of order or not finite.
    /// </exception>
    public RecordedTest(IReadOnlyList<double> seconds, IReadOnlyList<double> inputs, IReadOnlyList<double> outputs)
    {
        if (seconds.Count != inputs.Count || seconds.Count != outputs.Count || seconds.Count > MeasuredResponse.MostRows)
        {
            throw new InputException(
                Invariant($"a recorded test needs one input and one output per time, and at most {MeasuredResponse.MostRows:N0} rows"));
        }

        (Seconds, Inputs, Outputs) = ([.. seconds], [.. inputs], [.. outputs]);
        for (var i = 0; i < seconds.Count; i++)
        {
            if (!(Math.Abs(seconds[i]) < 1e30 && Math.Abs(inputs[i]) < 1e30) || Math.Abs(outputs[i]) >= 1e30
                || (i > 0 && seconds[i] < seconds[i - 1]))
            {
                throw new InputException(Invariant($"row {i + 1} needs a time no earlier than the one before, and values under 1e30"));
            }
        }
    }

    /// <summary>The time of each row.</summary>
    public IReadOnlyList<double> Seconds { get; }

    /// <summary>The plant's input.</summary>
    public IReadOnlyList<double> Inputs { get; }

    /// <summary>The plant's output.</summary>
    public IReadOnlyList<double> Outputs { get; }

    /// <summary>What its reader left out or took on trust. A fit repeats these sentences.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];
}
