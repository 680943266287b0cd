namespace ControlDesign.Files;

/// <summary>Looks words up in the short lists of keys and names, without the generic comparers that cost a small file its time.</summary>
internal static class KeyLists
{
    public static bool Has(this string[] words, string word)
    {
        foreach (var known in words)
        {
            if (known == word)
            {
                return true;
            }
        }

        return false;
    }
}
