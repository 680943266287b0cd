using ControlDesign.Figures;
using ControlDesign.Loops;
using ControlDesign.Specs;
using Sqp;

namespace ControlDesign;

public abstract partial class Spec
{
    /// <summary>Limits on the response to a unit step. A discrete response is judged at its samples.</summary>
    /// <param name="of">A single response, such as <c>loop.T * loop.F</c> or <c>loop.CS</c>.</param>
    /// <param name="max">An upper bound.</param>
    /// <param name="min">A lower bound.</param>
    /// <param name="window">The seconds between which <paramref name="max"/> and <paramref name="min"/> hold; all time if null.</param>
    /// <param name="overshootPercent">How far it may pass the final value, which is the DC gain, in percent of that value.</param>
    /// <param name="undershootPercent">How far it may go the wrong way, in percent of the final value.</param>
    /// <param name="settlingTime">The seconds from which it stays within the settling band.</param>
    /// <param name="settlingBandPercent">That band, in percent of the final value; 2 if null.</param>
    /// <param name="riseTime">The most seconds from first reaching 10% of the final value to first reaching 90%.</param>
    public static Spec Step(
        Tf of,
        StepBound? max = null,
        StepBound? min = null,
        (double Start, double End)? window = null,
        Expression? overshootPercent = null,
        Expression? undershootPercent = null,
        Expression? settlingTime = null,
        Expression? settlingBandPercent = null,
        Expression? riseTime = null) =>
        throw new NotImplementedException();

    /// <summary>A region for every closed-loop pole; a discrete pole z counts as log(z) over the sample time.</summary>
    /// <param name="decay">The least decay rate, in 1/s: each real part is at most its negative.</param>
    /// <param name="damping">The least damping ratio, from 0 to 1.</param>
    /// <param name="maxFrequency">The largest natural frequency, in rad/s.</param>
    public static Spec Poles(Expression? decay = null, Expression? damping = null, Expression? maxFrequency = null) =>
        throw new NotImplementedException();
}
