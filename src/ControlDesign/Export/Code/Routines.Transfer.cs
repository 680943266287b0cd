using Sqp;

namespace ControlDesign.Export.Code;

// Taking over from a person, another controller or an actuator's own limits, without a bump. Each is given the text of its outputs.
internal sealed partial class Routines
{
    /// <summary>Puts the controller at rest with these outputs, once its arguments are read.</summary>
    public List<string> Start(Func<string, string> given)
    {
        string[] inner = [.. Law.Signals.Except(Law.Outputs)];
        return [.. Take(given), .. AtRest(inner), .. Law.Signals.SelectMany(signal => blocks[signal].Settle()), .. Seat(Law.Signals)];
    }

    /// <summary>
    /// One sample in manual mode. Filters, models and observers run on, and an outer loop asks for what its inner one has.
    /// </summary>
    public List<string> Manual(Func<string, string> given, IEnumerable<string> advance)
    {
        string[] forced = [.. Law.Outputs, .. cascade.Outers];
        return [.. Take(given), .. AtRest(cascade.Outers), .. Evaluate([.. Law.Signals.Except(forced)]), .. Seat(forced), .. advance];
    }

    /// <summary>Back-calculation: each integrator follows the actuator with its own integral time as the time constant.</summary>
    public List<string> Track(Func<string, string> given)
    {
        var lines = new List<string>();
        foreach (var output in Law.Outputs)
        {
            var own = new List<string>();
            var shortfall = Dialect.Local(own, $"{given(output)} - {Last(output)}");
            foreach (var signal in cascade.Outers.Prepend(output))
            {
                var drives = signal == output ? [(output, 1)] : cascade.Drives(signal);
                var share = drives.Where(drive => drive.Output == output)
                    .Sum(drive => drive.Gain / drives.Sum(each => each.Gain * each.Gain));
                var rate = cascade.Rate(signal);

                // A quarter of the rate for each further integrator damps a pair of them critically.
                own.AddRange(share == 0 ? [] : blocks[signal].Integrals.SelectMany((integral, k) =>
                    Storage.Increment(integral, Storage.Sum([(share * rate * Math.Pow(rate / 4, k), shortfall)]))));
            }

            lines.AddRange(Dialect.If(Dialect.IsSound(given(output)), [.. own, Dialect.Set(Last(output), given(output))]));
        }

        return lines;
    }

    private IEnumerable<string> Take(Func<string, string> given) => Law.Outputs.SelectMany(IEnumerable<string> (output) =>
    [
        .. Dialect.If(Dialect.IsSound(given(output)), [Dialect.Set(Last(output), given(output))]),
        Dialect.Set(Last(output), Limited(output, Last(output))), Dialect.Set(Demand(output), Last(output)),
    ]);

    /// <summary>
    /// Gives inner signals the values at which no state would move, as far as the arguments allow that. An outer loop's own error may
    /// not be 0, so its signal is the one that brings the loops inside it to rest.
    /// </summary>
    private IEnumerable<string> AtRest(string[] signals)
    {
        string[] inner = [.. Law.Signals.Except(Law.Outputs)];
        var solved = Values.Solve(inner.Except(cascade.Outers).Concat(Law.Outputs).Concat(cascade.Outers).Select(Equation), inner);
        return [.. signals.Select(signal => Dialect.Set(
            Last(signal), Storage.Sum(solved.GetValueOrDefault(signal, []).Select(term => (term.Value, Last(term.Key))), isVital: false)))];

        Dictionary<string, Expression> Equation(string signal) => Law[signal].Inputs.Union([signal]).ToDictionary(
            input => input,
            input => blocks[signal].Form is var form && input == signal && form.Depth == 0
                ? Values.Cancel(form.SteadyGain(input), -1) ? 0 : form.SteadyGain(input) - 1
                : form.SteadyGain(input));
    }

    /// <summary>Makes each formula give its signal's latest value.</summary>
    private IEnumerable<string> Seat(string[] signals) => signals.Where(signal => blocks[signal].Absorber is not null)
        .SelectMany(signal => Storage.Put(blocks[signal].Absorber!, $"{Last(signal)} - ({blocks[signal].Unabsorbed()})")
            .Concat(blocks[signal].Integrals.Skip(1).SelectMany(integral => Storage.Put(integral, Dialect.Literal(0)))));
}
