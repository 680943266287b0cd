namespace ControlDesign.Figures;

/// <summary>Formulas as a reader expects them.</summary>
internal static class FormulaText
{
    /// <summary>Inside a coefficient, a difference is stored as a sum with a negative term.</summary>
    public static string Of(Tf formula) =>
        formula.ToString().Replace(" + -1*", " - ", StringComparison.Ordinal).Replace(" + -", " - ", StringComparison.Ordinal);
}
