using System.Text.RegularExpressions;
using Sqp;
using static System.FormattableString;

namespace ControlDesign.Export.Code;

/// <summary>Gives each signal or value an identifier that a language takes: its own name wherever that is safe.</summary>
internal static partial class Identifiers
{
    private static readonly HashSet<string> Reserved =
    [
        .. """
        abstract alignas alignof and and_eq as asm auto await base bitand bitor bool break byte case catch char checked class co_await
        co_return co_yield compl concept const const_cast consteval constexpr constinit continue decimal decltype default delegate delete
        do double dynamic_cast else enum event explicit export extern false finally fixed float for foreach friend goto if implicit in
        inline int interface internal is lock long mutable namespace new noexcept not not_eq null nullptr object operator or or_eq out
        override params private protected public readonly ref register reinterpret_cast requires restrict return sbyte sealed short signed
        sizeof stackalloc static static_assert static_cast string struct switch template this thread_local throw true try typedef typeid
        typename typeof typeof_unqual uint ulong unchecked union unsafe unsigned ushort using virtual void volatile while xor xor_eq
        char8_t char16_t char32_t wchar_t
        I complex errno i386 imaginary linux math_errhandling noreturn stderr stdin stdout unix
        Equals Finalize GetHashCode GetType MemberwiseClone ReferenceEquals ToString
        Limits Signals State System signals state Advance Read Update
        """.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries),
    ];

    private static readonly HashSet<string> ReservedInScripts =
    [
        .. """
        False None True and as assert async await break case catch class classdef continue def del do elif else elseif end except finally
        for from function global if import in is lambda nonlocal not or otherwise parfor pass persistent raise return spmd switch try until
        while with yield abs acos asin atan block control cos cosh erf exp isfinite log math max min pow power sin sinh sqrt ss tan tanh tf
        C F Ts
        """.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries),
    ];

    // From α to ω.
    private static readonly string[] Greek =
        "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma sigma tau upsilon phi chi psi omega"
            .Split(' ');

    /// <summary>The name of the generated type and functions.</summary>
    public static string Checked(string name) =>
        name.Length > 0 && char.IsAsciiLetter(name[0]) && name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '_')
            ? name
            : throw new InputException($"'{PlainText.Of(name)}' cannot name code", "use a letter, then letters, digits and underscores");

    /// <summary>A different identifier for each name, in order.</summary>
    /// <param name="names">The names.</param>
    /// <param name="spell">Makes one safe.</param>
    /// <param name="taken">What the code uses itself. Its comparer is the language's.</param>
    /// <param name="notes">Takes a list of the names that change.</param>
    public static string[] Of(string[] names, Func<string, string> spell, HashSet<string> taken, List<string> notes)
    {
        var chosen = Array.ConvertAll(names, name => spell(name) == name && taken.Add(name) ? name : "");
        var changes = new List<string>();
        foreach (var (i, name) in names.Index().Where(name => chosen[name.Index] == ""))
        {
            chosen[i] = Enumerable.Range(1, taken.Count + 1)
                .Select(k => spell(k == 1 ? name : Invariant($"{spell(name).TrimEnd('_')}_{k}_"))).First(taken.Add);
            changes.Add($"'{name}' is {chosen[i]}");
        }

        notes.AddRange(changes.Count == 0 ? [] : [$"In the code, {string.Join(", ", changes)}."]);
        return chosen;
    }

    /// <summary>For C, C++ and C#.</summary>
    public static string ForCode(string name) =>
        Ascii(name) is var ascii && (Reserved.Contains(ascii) || MacroOrLocal().IsMatch(ascii)) ? ascii.TrimEnd('_') + "_" : ascii;

    /// <summary>For Python and MATLAB.</summary>
    public static string ForScript(string name) =>
        Ascii(name) is var ascii && (ReservedInScripts.Contains(ascii) || MacroOrLocal().IsMatch(ascii)) ? ascii.TrimEnd('_') + "_" : ascii;

    /// <summary>For Structured Text, where a name always follows a prefix, and underscores come singly and never last.</summary>
    public static string ForPlc(string name) => string.Join('_', Ascii(name).Split('_', StringSplitOptions.RemoveEmptyEntries));

    private static string Ascii(string name)
    {
        var ascii = string.Concat(name.Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter.ToString()
            : char.IsAscii(letter) ? "_"
            : letter is >= 'α' and <= 'ω' ? Greek[letter - 'α']
            : Invariant($"u{(int)letter:x4}")));
        return char.IsAsciiLetter(ascii[0]) ? ascii : "x" + ascii;
    }

    // Any header may define a word in capitals as a macro. The rest are locals, and the functions of math.h that formulas may call.
    [GeneratedRegex("^([A-Z][0-9]*[A-Z_][A-Z0-9_]*|w[0-9]+|(a?(sin|cos|tan)h?|exp|log|sqrt|pow|erf)f?)$")]
    private static partial Regex MacroOrLocal();
}
