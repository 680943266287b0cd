using System.Globalization;
using ControlDesign.Response;
using ControlDesign.Specs;
using ControlDesign.Time;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Tuning;

/// <summary>
/// What a preset is tuned for when it has no objective. The most slack is had with no feedback or with all that the bounds allow, and
/// nobody who asks for a PID wants either. It is robust first; then as gentle as the speed asked for allows, or else good against loads.
/// </summary>
/// <param name="design">The design, whose specs are all hard.</param>
/// <param name="solve">Tunes a variant of it for its objective.</param>
internal sealed class PresetDefault(Design design, Func<Design, Attempt> solve)
{
    // The peak of S up to which a loop counts as robust.
    public const double Robust = 1.6;

    // At the least peak of S itself there is a single design, and with no speed asked for it has no integral action.
    private const double RoomWithSpeed = 1.003, RoomWithout = 1.02;

    // Where the specs need more than the usual noise gain, load rejection gets this much more than the least that they need.
    private const double NoiseRoom = 1.5;

    // A lag whose pole is further below its zero than this, or whose zero is so far below the plant, leaves a tail that outlasts anyone's
    // patience.
    private const double MostLag = 20;

    // A controller scaled by this is as good as off.
    private const double Off = 1e-9;

    private readonly FeedbackLoop loop = design.Loop;
    private readonly (double Frequency, double Peak) plant = NoiseGain.UsualFor(design.Nominal.Loop.Plants[0], design.Loop.SampleTime);

    /// <summary>The end of the run, with the specs that it added after the design's own; null if no variant meets them.</summary>
    public Attempt? Run()
    {
        var settling = SettlingAsked();
        var usualNoise = RoundedUp(plant.Peak, 2);
        if (settling is null && AgainstLoads(Robust, usualNoise, null) is ({ IsMet: true } or { WasInterrupted: true }) and var usual)
        {
            return usual;
        }

        foreach (var guard in Guards(settling))
        {
            var (peak, gentlest) = (Robust, Gentlest(Robust, guard, null));
            if (gentlest is { IsMet: false, WasInterrupted: false } && Solve(Least(loop.S), guard, null) is { IsMet: true } safest)
            {
                peak = Math.Max(Robust, RoundedUp(safest.Objective * (settling is null ? RoomWithout : RoomWithSpeed), 3));
                gentlest = Gentlest(peak, guard, safest) is { IsMet: true } within ? within : safest;
            }

            if (gentlest.IsMet || gentlest.WasInterrupted)
            {
                return settling is null && gentlest.IsMet
                    && AgainstLoads(
                        peak, Math.Max(usualNoise, RoundedUp(NoiseRoom * gentlest.Objective, 2)), gentlest) is { IsMet: true } firm
                    ? firm
                    : gentlest;
            }
        }

        return null;
    }

    // Through text, so that the number is the one that the printed lines give.
    private static double RoundedUp(double value, int digits)
    {
        var unit = Math.Pow(10, Math.Floor(Math.Log10(value)) + 1 - digits);
        return double.Parse(Invariant($"{Math.Ceiling(value / unit - 1e-9) * unit:G6}"), CultureInfo.InvariantCulture);
    }

    private static Line Limit(Tf response, double most) =>
        new(own => own.Require(Spec.MaxGain(response, most)), Invariant($"[[spec]]\ntype = \"gain\"\nof = \"{response}\"\nmax = {most}"));

    private static Line AtMost(Expression lesser, Expression greater) =>
        new(own => own.Require(Spec.Constraint(lesser <= greater)),
            $"[[spec]]\ntype = \"constraint\"\nrequire = \"{lesser} <= {greater}\"");

    private static Line Most(Parameter gain) => new(own => own.Maximize(SizeOf(gain)), $"[objective]\nmaximize = \"{SizeOf(gain)}\"");

    private static Line Least(Tf response) =>
        new(own => own.Minimize(Metric.Peak(response)), $"[objective]\nminimize = \"peak({response})\"");

    private Parameter? Named(string name) => loop.Parameters.FirstOrDefault(parameter => parameter.Name == name);

    // The gains take the plant's sign.
    private static Expression SizeOf(Parameter gain) => gain.Min >= 0 ? gain : gain.Max <= 0 ? -gain : Expression.Abs(gain);

    // The integral action that the speed calls for, or else half of the most that the specs allow, or else none.
    private IEnumerable<Line[]> Guards(double? settling)
    {
        if (settling is { } seconds)
        {
            yield return [IntegralAction(seconds)];
            if (Named("ki") is { } integral && Solve(Most(integral), [], null) is { IsMet: true, Objective: > 0 } most)
            {
                yield return [IntegralAction(
                    2 * Math.Abs(most.Values[design.Parameters.ToList().IndexOf(Named("kp")!)]) / most.Objective + seconds)];
            }
        }

        yield return [];
    }

    // An integral time within the settling time removes a load in about four of those.
    private Line IntegralAction(double settling)
    {
        if (Named("ki") is not { } integral)
        {
            const double Left = 0.02;
            return new(
                own =>
                    own.Require(Spec.SteadyState(loop.S, Left)), Invariant($"[[spec]]\ntype = \"steady-state\"\nof = \"S\"\nmax = {Left}"));
        }

        return AtMost(SizeOf(Named("kp")!), RoundedUp(settling, 2) * SizeOf(integral));
    }

    private Attempt Gentlest(double peak, Line[] guard, Attempt? from) => Solve(Least(loop.CS), [Limit(loop.S, peak), .. guard], from);

    // A load's integrated error is 1/ki. Bounding T as well keeps a loop round an integrator or a long lag from ringing.
    private Attempt AgainstLoads(double peak, double noise, Attempt? from)
    {
        var most = Most(Named("ki") ?? Named("k")!);
        var lags = Named("k") is null ? [] : ((string[])["1", "2"]).SelectMany(number => new[]
        {
            AtMost(Named("z" + number)!, MostLag * Named("p" + number)!),
                AtMost(RoundedUp(plant.Frequency / MostLag, 2), Named("z" + number)!),
        });
        Line[] limits = [Limit(loop.S, peak), Limit(loop.CS, noise), Limit(loop.T, Math.Round(peak - 0.3, 2)), .. lags];
        var firmest = Solve(most, limits, from);
        firmest = firmest.IsMet || firmest.WasInterrupted ? firmest : Solve(most, limits = limits[..2], from);
        if (!firmest.IsMet || Named("kd") is not { } derivative)
        {
            return firmest;
        }

        // A PID can still make that error small by ringing. It answers for the absolute error where that is exact and quick to
        // find, and otherwise keeps its zeros damped.
        var calm = design.Ranges.Count > 0 || loop.Plants.Any(own => TransformInversion.IsNeeded(design.ModelAt(own, design.Starts)))
            ? Solve(most, [.. limits, AtMost(2 * Named("ki")! * derivative, Named("kp")!.Pow(2))], from)
            : Solve(new(own => own.Minimize(Metric.Iae(loop.PS)), "[objective]\nminimize = \"iae(PS)\""), limits, from);
        return calm.IsMet ? calm : firmest;
    }

    private Attempt Solve(Line objective, Line[] specs, Attempt? from)
    {
        Line[] lines = [objective, .. specs];
        var start = from is null ? design : design.StartingFrom(design.Parameters.Select(own => own.Name).Zip(from.Values).ToDictionary());
        var attempt = solve(lines.Aggregate(start.Declaring(design.Parameters), (own, line) => line.AddTo(own)));
        return attempt with { Choice = string.Join("\n\n", lines.Select(line => line.Text)) };
    }

    // The shortest that any spec names. One that names none asks for speed up to the last frequency at which it fails with no feedback.
    private double? SettlingAsked()
    {
        var off =
            design.Parameters.Zip(design.Starts, (parameter, start) => parameter.Name is "kp" or "ki" or "kd" or "k" ? Off * start : start);
        var model = new LoopModel(design.Nominal.Diagram, design.Nominal.Loop.Plants[0], new(design.Parameters, [.. off]), design.Horizon);
        return design.Nominal.Specs.Select(
            spec => spec.SettlingAsked(model) ?? (spec is GainSpec ? Spec.SettlingAt(LastFailure(spec, model)) : null))
            .Where(seconds => seconds > 0 && double.IsFinite(seconds.Value)).Min();
    }

    private static double? LastFailure(Spec spec, LoopModel model) => spec.Compile(model).Select(limit => (BandConstraint)limit.Constraint)
        .Select(gain => Array.FindLastIndex(gain.Sweep().ToArray(), excess => excess > 1e-3) is >= 0 and var last
            ? (double?)gain.FrequencyAt(gain.Mesh[last])
            : null).Max();

    /// <summary>Something that it adds to the design, and how a design file would say that.</summary>
    private sealed record Line(Func<Design, Design> AddTo, string Text);
}
