namespace ControlDesign;

/// <summary>An inequality between real functions of frequency, such as <c>Tf.Abs(loop.S) + Tf.Abs(loop.T) &lt;= 2</c>.</summary>
public sealed class FrequencyRelation
{
    internal FrequencyRelation(Tf lesser, Tf greater) => (Lesser, Greater) = (lesser.Scalar("a relation"), greater.Scalar("a relation"));

    internal Tf Lesser { get; }

    internal Tf Greater { get; }

    /// <inheritdoc/>
    public override string ToString() => $"{Lesser} <= {Greater}";
}
