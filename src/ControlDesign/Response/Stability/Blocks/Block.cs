namespace ControlDesign.Stability;

/// <summary>One system of a diagram, at given parameter values.</summary>
/// <param name="Name">How messages call it, such as "the plant".</param>
/// <param name="Poles">Its poles: those of a formula's minimal realisation, or every one of a state matrix.</param>
/// <param name="Response">Its transfer matrix.</param>
internal sealed record Block(string Name, BlockPoles Poles, BlockResponse Response);

/// <summary>A transfer matrix that can be enclosed.</summary>
internal abstract class BlockResponse(Traits traits)
{
    public Traits Traits { get; } = traits;

    // A switch, as in BallFormula.Over.
    public T Entry<T>(int row, int column, Region<T> region) => this switch
    {
        FormulaResponse formulas => formulas[row, column].Over(region),
        ModalResponse modes => modes.Over(row, column, region),
        _ => ((TableResponse)this).Over(region),
    };

    /// <summary>True only where an entry is 0 everywhere.</summary>
    public virtual bool IsZero(int row, int column) => false;
}

/// <summary>A matrix of formulas, row by row.</summary>
internal sealed class FormulaResponse(BallFormula[] entries, int columns) : BlockResponse(Traits.Of(entries))
{
    public BallFormula this[int row, int column] => entries[row * columns + column];

    public override bool IsZero(int row, int column) => this[row, column] is BallFormula.Polynomial { Degree: < 0 };
}
