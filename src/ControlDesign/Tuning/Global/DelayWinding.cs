using ControlDesign.Ranges;
using ControlDesign.Response;
using ControlDesign.Specs;
using ControlDesign.Systems;
using Sqp;

namespace ControlDesign.Tuning;

/// <summary>
/// Rules out high gains behind a delay, where roots cross the axis too often to be followed. Let L = exp(-θs)·N/D, with degrees of at most
/// n. If the loop is stable, the angle of D + N·exp(-θs) does not fall by π/2 along the axis. It follows that of the larger term to within
/// π in each of at most n + 1 stretches, and N and D together turn through at most nπ. So |L| is above 1 for less than (2n + 2)π/θ in all.
/// </summary>
internal sealed class DelayWinding
{
    private const long Budget = 60_000;

    // The band starts this share of its length above zero frequency.
    private const double Start = 0.05;

    private readonly GainConstraint loud;
    private readonly BoxClaim claim;
    private readonly int[] variables;

    private DelayWinding(LoopModel loop, double length, Func<Variable, int> indexOf)
    {
        var band = (Math.Log(Start * length), Math.Log((1.01 + Start) * length));
        loud = GainConstraint.Of(loop.Frequency, band, loop.Frequency.Circuit.Single!.OpenLoop, isUpper: false);
        claim = loud.ClaimOver(band, -1e-3);
        variables = Array.ConvertAll(claim.Run.Variables, variable => indexOf(variable));
    }

    /// <summary>Whether the loop's own point has so high a gain, going by the ends of the band.</summary>
    public bool IsLikely => loud.Sample(claim.Band.Low).Value < -0.5 && loud.Sample(claim.Band.High).Value < -0.5;

    /// <summary>After a failure, how much each parameter's width was to blame.</summary>
    public IEnumerable<(int, double)> Blame => variables.Zip(claim.Blame.Skip(1));

    /// <summary>Null unless the loop is single, continuous, and rational but for one fixed delay.</summary>
    public static DelayWinding? Of(LoopModel loop, Func<Variable, int> indexOf) =>
        loop is { SampleTime: null, Loop: { IsSiso: true } single, Plant.Transfer: { Rows: 1, Columns: 1 } plant }
        && Fraction.Of((plant * single.Controller).ScalarAt(0, 0)) is { Delay: { IsConstant: true, Number: > 0 and var delay } } open
        && Array.TrueForAll(open.Factors, factor => factor.Base.Polynomial is not null)
            ? new(loop, (2 * Math.Max(open.NumeratorDegree, open.DenominatorDegree) + 2) * Math.PI / delay, indexOf)
            : null;

    public bool RulesOut(Box box) =>
        new BoxCover(claim, _ => true, default).Run(box.Part(variables), claim.Band, Budget) == BoxOutcome.Proved;
}
