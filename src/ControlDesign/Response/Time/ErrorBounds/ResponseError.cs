namespace ControlDesign.Time;

/// <summary>Proved bounds on how far a step response is from its <see cref="Trace"/>; infinite or NaN where there is none.</summary>
/// <param name="InPieces">Over the pieces.</param>
/// <param name="InTail">From their end on, as far as the horizon.</param>
/// <param name="PastHorizon">From the horizon on, how far it is from its final value.</param>
internal readonly record struct ResponseError(double InPieces, double InTail, double PastHorizon)
{
    public static ResponseError Unknown { get; } = new(double.PositiveInfinity, double.PositiveInfinity, double.PositiveInfinity);
}
