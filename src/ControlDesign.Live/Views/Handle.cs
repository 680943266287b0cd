using ControlDesign.Live.Editing;
using ScottPlot;

namespace ControlDesign.Live.Views;

/// <summary>A part of a bound that can be dragged. The page only finds the place on the track that is nearest to the pointer.</summary>
/// <param name="Knobs">What it moves.</param>
/// <param name="Outline">Where it can be taken hold of, in the chart's pixels.</param>
/// <param name="Grip">Where its dot is drawn.</param>
/// <param name="Direction">The way it goes, for the pointer's shape.</param>
/// <param name="Track">Stops in order: how far right and up the bound has moved, in pixels, and then the number of each knob.</param>
internal sealed record Handle(Knob[] Knobs, Coordinates[] Outline, Coordinates Grip, string Direction, List<double[]> Track);
