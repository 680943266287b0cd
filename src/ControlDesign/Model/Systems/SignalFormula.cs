using Sqp;

namespace ControlDesign.Systems;

/// <summary>The formula that defines one signal from others.</summary>
/// <param name="Name">The signal.</param>
/// <param name="Formula">As it was written. It is the subject of any error about this signal.</param>
/// <param name="Inputs">The signals that it reads, in order of use; none where it is 0.</param>
/// <param name="Row">What multiplies each of them.</param>
internal sealed record SignalFormula(string Name, Tf Formula, string[] Inputs, Tf Row)
{
    public static SignalFormula Of((Tf Signal, Tf Formula) definition)
    {
        var (name, formula) = (Tf.NamesOf([definition.Signal.Scalar("a definition")])[0], definition.Formula);
        try
        {
            if (formula.Has(TfContent.Responses | TfContent.NotAnalytic))
            {
                throw new InputException($"the formula of '{name}' is one of signals, s or z, constants and parameters alone");
            }

            if (!formula.Has(TfContent.Signals) && !formula.Is(0))
            {
                throw new InputException($"the formula of '{name}' reads no signal", "multiply it by the signal that drives it");
            }

            var terms = Terms(formula.Scalar("a signal").ScalarAt(0, 0));
            var row = terms.Count == 0 ? 0 : Tf.Matrix([[.. terms.Values]]);
            Realisability.Check(row);
            return new(name, formula, [.. terms.Keys], row);
        }
        catch (InputException error)
        {
            throw error.About(formula);
        }
    }

    /// <summary>The same wiring with each variable replaced, so a gain of 0 leaves its wire in place.</summary>
    public SignalFormula With(Func<Variable, Expression> replace)
    {
        if (!Row.Has(TfContent.Parameters))
        {
            return this;
        }

        var row = Row.With(replace);
        Realisability.Check(row);
        return this with { Row = row };
    }

    private static OrderedDictionary<string, Tf> Terms(Tf node)
    {
        if (node.Kind is not (TfKind.Sum or TfKind.Product) || !node.Has(TfContent.Signals))
        {
            return node.SignalName is { } name ? new() { [name] = 1 } : [];
        }

        var (left, right) = (Terms(node.Operands[0]), Terms(node.Operands[1]));
        if (node.Kind == TfKind.Product)
        {
            var (terms, factor) = left.Count > 0 ? (left, node.Operands[1]) : (right, node.Operands[0]);
            return new(terms.Select(term => KeyValuePair.Create(term.Key, term.Value * factor)));
        }

        foreach (var (name, gain) in right)
        {
            left[name] = left.TryGetValue(name, out var earlier) ? earlier + gain : gain;
        }

        return left;
    }
}
