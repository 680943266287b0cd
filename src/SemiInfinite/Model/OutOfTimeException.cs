namespace SemiInfinite.Model;

/// <summary>A model gave up a computation, since its run is over. Nothing more may be asked of it.</summary>
internal sealed class OutOfTimeException : Exception
{
    /// <summary>Whether an error is this one, perhaps from several threads.</summary>
    public static bool IsBehind(Exception error) =>
        error is OutOfTimeException || (error is AggregateException several && several.InnerExceptions.All(IsBehind));
}
