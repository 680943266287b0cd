using ControlDesign.Specs;
using Sqp;
using Sqp.Expressions;

namespace ControlDesign.Files;

/// <summary>Reads an objective: a formula of parameters and of measures of responses.</summary>
internal static class ObjectiveReader
{
    public static Expression Read(TomlValue goal, Scope scope, TfBinder responses, Diagram diagram)
    {
        // A name that the file declares wins over a figure's, which came later.
        var names = MetricVariable.Names;
        var measures =
            Array.FindAll(names, name => !scope.Names.ContainsKey(name) || Array.IndexOf(names, name) < (int)MetricKind.Crossover);
        var binder = new ExpressionBinder(scope.Names, call => measures.Contains(call.Name)
            ? new MetricVariable((MetricKind)Array.IndexOf(MetricVariable.Names, call.Name), responses.Bind(call.Argument))
            : throw new InputException($"an objective takes a measure of {call.Name}(...)", $"write peak({call.Name}(...))")
                .AtOffset(call.Offset));
        return scope.Read(
            goal, Units.None, diagram.Loop is null ? [.. measures, .. responses.Functions] : measures, (syntax, _) => binder.Bind(syntax));
    }
}
