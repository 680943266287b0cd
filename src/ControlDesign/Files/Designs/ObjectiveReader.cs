using Sqp;
using Sqp.Expressions;

namespace ControlDesign.Files;

/// <summary>Reads an objective: a formula of parameters and of measures of responses.</summary>
internal static class ObjectiveReader
{
    private static readonly string[] Measures = ["peak", "h2", "ise", "iae", "itae"];

    public static Expression Read(TomlValue goal, Scope scope, TfBinder responses, Diagram diagram)
    {
        var binder = new ExpressionBinder(scope.Names, call =>
        {
            var of = Measures.Contains(call.Name)
                ? responses.Bind(call.Argument)
                : throw new InputException($"an objective takes a measure of {call.Name}(...)", $"write peak({call.Name}(...))")
                    .AtOffset(call.Offset);
            return call.Name switch
            {
                "peak" => Metric.Peak(of),
                "h2" => Metric.H2(of),
                "ise" => Metric.Ise(of),
                "iae" => Metric.Iae(of),
                _ => Metric.Itae(of),
            };
        });
        return scope.Read(
            goal, Units.None, diagram.Loop is null ? [.. Measures, .. responses.Functions] : Measures, (syntax, _) => binder.Bind(syntax));
    }
}
