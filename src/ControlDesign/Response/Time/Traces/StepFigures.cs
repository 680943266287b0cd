namespace ControlDesign;

/// <summary>The usual figures of a step response. One that is undefined, as when the final value is 0, or unknown, is NaN.</summary>
/// <param name="FinalValue">The DC gain.</param>
/// <param name="OvershootPercent">How far it passes the final value, in percent of that value.</param>
/// <param name="UndershootPercent">How far it goes the wrong way, in percent of the final value.</param>
/// <param name="RiseTime">Seconds from first reaching 10% of the final value to first reaching 90%.</param>
/// <param name="SettlingTime">Seconds after which it stays within 2% of the final value.</param>
public sealed record StepFigures(
    double FinalValue, double OvershootPercent, double UndershootPercent, double RiseTime, double SettlingTime);

/// <summary>A step response at enough points to draw it.</summary>
/// <param name="Times">Rising times in seconds; a time repeats at a jump.</param>
/// <param name="Values">The response at each.</param>
/// <param name="Figures">Its figures, taken from the exact response rather than from these points.</param>
public sealed record StepResponse(IReadOnlyList<double> Times, IReadOnlyList<double> Values, StepFigures Figures);
