using ControlDesign.Export.Code;
using ControlDesign.Implementing;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Export;

/// <summary>One export: it brings the controller into the form that a format needs, writes it, and checks what it wrote.</summary>
internal sealed class ExportRun
{
    // A miss of at most this share may be the rounding's doing, since poles that meet move by its cube root.
    private const double NarrowMiss = 0.02;
    private const int MostRoundings = 24;

    // An offset fades at half the first crossover frequency, and by at most this share in a sample.
    private const double FastestFade = 0.05;

    private readonly DesignResult result;
    private readonly ExportFormat format;
    private readonly ExportOptions options;
    private readonly List<string> notes = [];
    private readonly Implementation? how;
    private readonly LiveValues live;
    private readonly Variable[] used;

    public ExportRun(DesignResult result, ExportFormat format, ExportOptions options)
    {
        (this.result, this.format, this.options) = (result, format, options);
        how = Design.Implementation ?? (Design.Diagram.SampleTime is null && options.SampleTime is { } seconds
            ? new Implementation(seconds) { Prewarp = options.Prewarp }.Validated()
            : null);
        used = [.. ControllerSide.Of(Design.Written, Design.Written).Signals.SelectMany(signal => signal.Row.Variables()).Distinct()];
        live = new(
            options.Tunable ? [.. Design.Parameters.Where(used.Contains)] : [],
            format == ExportFormat.Sections ? [] : [.. Design.Ranges.Where(range => range.IsScheduled)],
            ValueOf);
        if (options.Tunable && live.Gains is [])
        {
            throw new InputException(
                "the controller has no parameters, so nothing in it is tunable", "declare its gains under [parameters]");
        }
    }

    private Design Design => result.Design;

    private double? SampleTime => how?.SampleTime ?? Design.Diagram.SampleTime;

    /// <summary>Whether the controller has a value that stays a formula.</summary>
    private bool Varies => used.Any(live.All.Contains);

    /// <summary>The ranges in the controller that are written out at their nominal values.</summary>
    private RangedValue[] Fixed => [.. used.OfType<RangedValue>().Except(live.Scheduled)];

    public static bool IsCode(ExportFormat format) => format is ExportFormat.C or ExportFormat.CSharp or ExportFormat.StructuredText;

    public ControllerExport Run()
    {
        Describe();

        // What was tuned was discretised with its parameters in it, and so is whatever keeps some.
        var sampled = how is not null && (Design.Implementation is not null || live.All is not [])
            ? new Discretiser(how, notes).Of(Design.Written)
            : Design.Written;
        var side = ControllerSide.Of(
            sampled.WithController((system, _) => system.With(one => live.All.Contains(one) ? one : ValueOf(one)), sampled.SampleTime),
            Design.Written);
        var (body, recheck) = IsCode(format) ? AsCode(side) : AsText(side);
        string[] remarks = [.. notes.Concat(recheck.Notes).Distinct()];
        return new(Heading.Of(format, result, remarks, recheck.Problems) + body, remarks, recheck.Problems, recheck.Result);
    }

    private double ValueOf(Variable variable) => variable is RangedValue ? variable.Start : result.Parameters[variable.Name];

    private void Describe()
    {
        notes.AddRange(how is null ? [] : [$"Discretised by {how}."]);
        if (live.Scheduled is [_, ..] scheduled)
        {
            var ranges = string.Join(", ", scheduled.Select(range => Invariant($"{range.Name} ({range.Min:G6} to {range.Max:G6})")));
            notes.Add($"It is scheduled on {ranges}, and clamps each to its range. The specs hold while they stand still.");
        }

        if (Fixed is [_, ..] nominal)
        {
            var why = nominal.Any(range => range.IsScheduled) ? "Sections cannot follow a schedule" : "Nobody knows an uncertain value";
            notes.Add($"{why}, so the controller has the nominal {RangedValue.Describe(nominal, nominal.Select(ValueOf))}, "
                + "and is checked with that over the whole of the ranges.");
        }

        notes.AddRange(options.Tunable ? ["The specs are checked for the gains that it starts with, and for no others."] : []);
    }

    private (string, Recheck) AsText(ControllerSide side)
    {
        var (isPython, law) = (format == ExportFormat.Python, Factored(side));
        if (live.Scheduled is [_, ..])
        {
            return (ScheduledScript.Of(side, live.Scheduled, isPython, options.Name, notes), Checked(side, side.Entry));
        }

        var text = (format, side.Diagram.Loop is null ? null : FactoredLaw.Of(side, law)) switch
        {
            (ExportFormat.Sections, null) => SectionsText.Of(law, notes),
            (ExportFormat.Sections, var loop) => SectionsText.Of(loop, notes),
            (_, null) => isPython ? ScriptText.Python(law, notes) : ScriptText.Matlab(law, notes),
            (_, var loop) => isPython ? ScriptText.Python(loop, notes) : ScriptText.Matlab(loop, notes),
        };
        return (text, Checked(side, SampleTime is null ? side.Entry : law.InZ));
    }

    private (string, Recheck) AsCode(ControllerSide side)
    {
        var law = Factored(side);
        var firmware = new Firmware(side, law, live, options)
        {
            Fade = Fade(),
            Timing = "Call it once per sample time, and apply the output "
                + (how?.Delay > 0 ? Invariant($"{how.Delay:G15} s after sampling.") : "at once."),
        };
        if (!options.SinglePrecision)
        {
            return (firmware.Write(format, null, notes), Checked(side, Varies ? side.Entry : law.InZ));
        }

        notes.Add("The specs are checked with the coefficients as they are rounded to single precision"
            + (live.Scheduled is [] ? "." : ", but not with the rounding of what is computed from the schedule."));
        var nearest = Rounded(0);
        var (rounding, recheck) = nearest.Check.Problems.Count > 0 && IsNarrowlyMissed(nearest.Check.Result)
            ? Enumerable.Range(1, MostRoundings).Select(Rounded).FirstOrDefault(other => other.Check.Problems.Count == 0, nearest)
            : nearest;
        notes.AddRange(recheck.Problems.Count > 0 && result.IsMet && IsNarrowlyMissed(recheck.Result)
            ? ["The design lies too close to its limits for single precision: tune it with limits a little tighter than those needed."]
            : []);
        return (firmware.Write(format, rounding, notes), recheck);

        (Rounding Way, Recheck Check) Rounded(int way) => (new(way), Checked(side, (to, from) => firmware.Rounded(to, from, new(way))));

        static bool IsNarrowlyMissed(DesignResult? check) => check?.Specs.Where(spec => !spec.Satisfied && !spec.Spec.IsSoft).ToList()
            is [_, ..] missed && missed.SelectMany(spec => spec.Limits).All(limit => limit.Slack >= -NarrowMiss);
    }

    private DiagramLaw Factored(ControllerSide side)
    {
        var (isDiscrete, isLoop) = (side.Diagram.SampleTime is not null, side.Diagram.Loop is not null);
        var sampling = how is null ? null : new Sampling(how, notes);
        return DiagramLaw.Of(side, SampleTime, (entry, role) => Terms(entry.At(ValueOf), role).Select(term =>
            isDiscrete ? Factoring.OfDiscrete(term, role, notes) : sampling?.Discretise(term, role) ?? Factoring.OfContinuous(term, role)));

        // A single loop's entry is one filter, unless its roots move.
        IEnumerable<Tf> Terms(Tf entry, string role) => isLoop && !Varies ? [entry]
            : !isDiscrete ? DelayTerms.Of(entry, role)
            : how is not null || Varies ? DelayTerms.InZ(entry)
            : [entry];
    }

    private Recheck Checked(ControllerSide side, Func<string, string, Tf> entry)
    {
        var where = how is not null && Design.Implementation is null ? Recheck.OnTheSampledLoop
            : !result.IsMet ? ""
            : options.SinglePrecision ? " in single precision"
            : Fixed is [] ? ""
            : " with the nominal controller";
        return SampleTime is null && Fixed is [] ? Recheck.Unchanged(result) : Recheck.Of(result, Exported, where);

        Diagram Exported()
        {
            var late = how is null ? side.Closed(entry, SampleTime) : ComputingDelay.AddedTo(side.Closed(entry, SampleTime), how);
            return Design.Implementation is null ? late : HeldTable.InPlaceOfIrrational(late, notes);
        }
    }

    private double Fade() => result.Analysis[0].Loops.Values.SelectMany(loop => loop.PhaseMargins).Concat(result.Analysis[0].PhaseMargins)
        .Select(crossover => crossover.RadiansPerSecond * SampleTime!.Value / 2).Where(share => share > 1e-30).Append(FastestFade).Min();
}
