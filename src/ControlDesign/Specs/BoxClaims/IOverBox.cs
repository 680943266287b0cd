using ControlDesign.Ranges;

namespace ControlDesign.Specs;

/// <summary>A constraint that can be proved for all values of its loop's variables at once.</summary>
internal interface IOverBox
{
    /// <summary>
    /// Claims which, with its holding at any one point, show that it is at most a level throughout; null if there are none.
    /// </summary>
    BoxClaim[]? OverBox(double level);
}
