using System.Numerics;
using ControlDesign.Figures;
using ControlDesign.Loops;
using ControlDesign.Tuning;
using SemiInfinite.Model;

namespace ControlDesign.Time
{
    internal static class TimeMetrics
    {
        public static FiniteConstraint LogOf(LoopModel loop, MetricKind kind, Tf of) => throw new NotImplementedException();
    }

    internal static class StepAnalysis
    {
        public static StepResponse Of(LoopModel loop, Tf of) => throw new NotImplementedException();

        public static Figure Draw(LoopModel loop, Tf of) => throw new NotImplementedException();
    }
}

namespace ControlDesign.Poles
{
    internal static class ClosedLoopPoles
    {
        public static Complex[]? Of(LoopModel loop) => throw new NotImplementedException();

        public static Figure Draw(LoopModel loop) => throw new NotImplementedException();
    }
}
