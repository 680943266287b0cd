using Sqp;

namespace ControlDesign.Loops;

/// <summary>Names the part of a design that an error belongs to, so that a file reader can find its line.</summary>
internal static class Blame
{
    public static T On<T>(object subject, Func<T> build)
    {
        try
        {
            return build();
        }
        catch (InputException error)
        {
            throw new InputException(error.Cause, error.Suggestion).About(subject);
        }
    }
}
