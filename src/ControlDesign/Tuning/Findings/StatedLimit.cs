using Sqp;

namespace ControlDesign.Tuning;

/// <summary>A limit as its spec states it, for a loop that is unstable and so cannot be measured.</summary>
internal static class StatedLimit
{
    /// <summary>The bound is NaN where it is a curve or a relation, which has no one value.</summary>
    public static (double Bound, string Unit, bool IsUpper) Of(Spec spec, CompiledLimit limit)
    {
        var key = limit.Limit.Key;
        if (!spec.IsAboutTheLoop)
        {
            var reading = limit.Limit.Read(default);
            return (reading.Limit, reading.Unit, reading.ExcessPerLimit < 0);
        }

        var bound = Array.Find(spec.Describe(), part => part.Key == key).Value switch
        {
            Expression formula => formula,
            GainBound gain => gain.Level is { } level ? level : gain.Formula?.Coefficient,
            StepBound { Values: [var level] } when !level.Variables().Contains(StepBound.TimeVariable) => level,
            Frequency frequency => frequency.RadiansPerSecond,
            double number => (Expression)number,
            _ => null,
        };
        var unit = (key is "min" or "max" ? spec.Type : key) switch
        {
            "gain" => "ratio",
            "phase" => "deg",
            "overshoot" or "undershoot" => "%",
            "settling_time" or "rise_time" or "delay" => "s",
            "decay" or "max_frequency" or "crossover" or "bandwidth" => "rad/s",
            _ => "",
        };
        var isLower = key is "min" or "gain" or "phase" or "delay" or "decay" or "damping";
        return (bound?.Evaluate(limit.Loop.Point.ValueOf) ?? double.NaN, unit, !isLower);
    }
}
