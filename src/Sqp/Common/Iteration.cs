namespace Sqp;

/// <summary>One entry of a run's history.</summary>
/// <param name="Number">The count of steps taken; 0 is the start.</param>
/// <param name="Objective">The objective after the step.</param>
/// <param name="Violation">The largest constraint violation after the step, or 0.</param>
/// <param name="StepSize">The largest change of a scaled variable.</param>
public readonly record struct Iteration(int Number, double Objective, double Violation, double StepSize);
