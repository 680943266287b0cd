using ControlDesign.Systems;
using Sqp;

namespace ControlDesign;

// Formulas with ranges in them.
public sealed partial class Tf
{
    internal bool HasRanges => Array.Exists(Variables(), variable => variable is RangedValue);

    /// <summary>Whether it has a variable that is no range.</summary>
    internal bool IsTuned => Array.Exists(Variables(), variable => variable is not RangedValue);

    /// <summary>The same formula with each variable replaced.</summary>
    internal Tf With(Func<Variable, Expression> replace) => Has(TfContent.Parameters)
        ? ReplaceLeaves(leaf => leaf.Coefficient is { IsConstant: false } gain ? gain.Substitute(replace) : leaf)
            .Realising(StateSpace?.With(replace))
        : this;
}
