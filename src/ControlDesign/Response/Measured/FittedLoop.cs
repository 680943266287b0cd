using System.Numerics;
using ControlDesign.Circuits;
using SemiInfinite.Model;
using static System.FormattableString;

namespace ControlDesign.Response;

/// <summary>
/// The loop round a fit to a measured plant, which stands in for it in time and pole specs. What it shows counts only where the two loops
/// agree, once closed, at every row of the table, and the table spans what matters to the loop.
/// </summary>
internal sealed class FittedLoop(LoopModel loop)
{
    /// <summary>
    /// At each row, a closed-loop response on the fit is within Agreement · its peak of that on the data, and below the first row S moves
    /// by less than Agreement.
    /// </summary>
    private const double Agreement = 0.1;

    /// <summary>At the last row, the loop gain through the table is under this.</summary>
    private const double Quiet = 0.25;

    /// <summary>Where S has reached its limit, in ln ω below the first row.</summary>
    private const double FarBelow = 12;

    private readonly Plant measured = Array.Find(loop.Written.Parts, part => part.Plant?.Data is not null)!.Plant!;
    private LoopModel? forTime, forPoles, withoutTable;
    private (int Version, int Uses, string? Reason) doubt = (-1, 0, null);

    public int Uses { get; private set; }

    /// <summary>Why the fit says nothing about the loop at its current point; null where it does.</summary>
    public string? Doubt
    {
        get
        {
            if ((doubt.Version, doubt.Uses) != (loop.Point.Version, Uses))
            {
                doubt = (loop.Point.Version, Uses, DoubtOf(forTime) ?? DoubtOf(forPoles));
            }

            return doubt.Reason;
        }
    }

    /// <summary>What a result says of the fit.</summary>
    public string Note =>
        Invariant(
            $"Time and pole specs{(loop.Diagram.Plants.Count > 1 ? $" of '{loop.Plant.Name}'" : "")} use a fit of order {Fit.Model.Order}")
        + (Fit.Model.Delay > 0 ? Invariant($" with a delay of {Fit.Model.Delay:G3} s") : "") + $" to the table, which is {Fit.Quality}."
        + (forPoles is null ? "" : " Poles take the delay in its third-order Padé form.");

    private TableFit Fit => field ??= TableFit.Of(measured.Data!, measured.UnstablePoles);

    /// <exception cref="Sqp.InputException">The table has no fit.</exception>
    public LoopModel ForTime()
    {
        Uses++;
        return forTime ??= loop.WithTableAs(TableFit.FormulaOf(Fit.Model));
    }

    /// <inheritdoc cref="ForTime"/>
    public LoopModel ForPoles()
    {
        if (Fit.Model.Delay == 0 || loop.SampleTime is not null)
        {
            return ForTime();
        }

        Uses++;
        var x = Fit.Model.Delay * Tf.S;
        return forPoles ??= loop.WithTableAs(TableFit.FormulaOf(Fit.Model with { Delay = 0 }) * Pade(-x) / Pade(x));

        static Tf Pade(Tf x) => 1 + x * (0.5 + x * (0.1 + x / 120));
    }

    /// <summary>What a verdict on the fit is worth for the measured plant.</summary>
    public Verdict Temper(Verdict verdict) =>
        Doubt is { } reason ? Verdict.Undecided(reason)
        : verdict.Outcome == Outcome.Met ? Verdict.Met(isProved: false, verdict.Reason)
        : verdict.Outcome == Outcome.Broken ? Verdict.Broken(isProved: false, verdict.Violations, verdict.Reason)
        : verdict;

    private static Probe ProbeOf(LoopModel model, Tf? response = null) => model.Frequency.Circuit.ProbeOf(
        (response is null ? model.Frequency.Circuit.ReturnDifference : model.Frequency.Lower(response).Scalar).ToGate());

    private string? DoubtOf(LoopModel? model)
    {
        if (model is null)
        {
            return null;
        }

        const string Advice = "; measure more finely, or set range to leave out rows that are noise";
        var (bottom, top) = (loop.Frequency.Bottom, loop.Frequency.Top);
        var (onData, onFit, open) = (ProbeOf(loop), ProbeOf(model), ProbeOf(withoutTable ??= loop.WithTableAs((Tf)0)));
        if (loop.Frequency.EndsWithData && !((onData.Sample(top) / open.Sample(top) - 1).Magnitude < Quiet))
        {
            return Invariant(
                $"it rests on a fit, and the loop gain is not yet below {Quiet} where the table ends; measure to a higher frequency");
        }

        if (!((1 / onFit.Sample(bottom) - 1 / onFit.Sample(bottom - FarBelow)).Magnitude < Agreement))
        {
            return "it rests on a fit, and the loop is slower than the table's first row; measure to a lower frequency";
        }

        var gaps = model.Simulation.Entries.Concat(model.SimulationOverAllTime.Entries).Distinct()
            .Select(entry => Gap(ProbeOf(loop, entry).Sample, ProbeOf(model, entry).Sample, 0))
            .Append(Gap(place => 1 / onData.Sample(place), place => 1 / onFit.Sample(place), 1));
        return gaps.Max() is { Size: > Agreement } worst
            ? Invariant($"the fit to the table is too poor, as the closed loop differs by {100 * worst.Size:F0}% ")
                + Invariant($"at {Math.Exp(worst.Place):G4} rad/s{Advice}")
            : model.Frequency.Stability.Confirm().Holds ? null
            : "the loop round the fit to the table is not stable" + Advice;
    }

    // The largest difference at a row, over the response's peak or a least size.
    private (double Size, double Place) Gap(Func<double, Complex> onData, Func<double, Complex> onFit, double least)
    {
        var (worst, peak) = ((Size: 0.0, Place: 0.0), least);
        foreach (var place in measured.Data!.LogFrequencies.TakeWhile(place => place <= loop.Frequency.Top))
        {
            var value = onData(place);
            var size = (value - onFit(place)).Magnitude is >= 0 and var known ? known : double.PositiveInfinity;
            (worst, peak) = (size > worst.Size ? (size, place) : worst, Math.Max(peak, value.Magnitude));
        }

        return (worst.Size == 0 ? 0 : worst.Size / peak is >= 0 and var share ? share : double.PositiveInfinity, worst.Place);
    }
}
