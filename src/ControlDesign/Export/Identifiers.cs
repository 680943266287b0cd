using System.Text.RegularExpressions;
using static System.FormattableString;

namespace ControlDesign.Export;

/// <summary>Gives each signal an identifier that C, C++ and C# all take: its own name wherever that is safe.</summary>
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
        Limits Signals State signals state
        """.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries),
    ];

    // From α to ω.
    private static readonly string[] Greek =
        "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma sigma tau upsilon phi chi psi omega"
            .Split(' ');

    /// <param name="law">Whose signals to name.</param>
    /// <param name="prefix">What the generated types and functions start with.</param>
    /// <param name="notes">Takes a list of the names that change.</param>
    public static Dictionary<string, string> Of(DiagramLaw law, string prefix, List<string> notes)
    {
        string[] signals = [.. law.Arguments, .. law.Signals];
        var taken = ((string[])["_state", "_signals", "_limits", "_init", "_step"]).Select(suffix => prefix + suffix).ToHashSet();
        var names = signals.Where(signal => Spelled(signal) == signal && taken.Add(signal)).ToDictionary(signal => signal);
        string[] changed = [.. signals.Except(names.Keys)];
        foreach (var signal in changed)
        {
            var stem = Spelled(signal);
            names[signal] = Enumerable.Range(1, taken.Count + 1)
                .Select(k => k == 1 ? stem : Invariant($"{stem.TrimEnd('_')}_{k}_")).First(taken.Add);
        }

        if (changed.Length > 0)
        {
            notes.Add($"In the code, {string.Join(", ", changed.Select(signal => $"'{signal}' is {names[signal]}"))}.");
        }

        return names;
    }

    private static string Spelled(string signal)
    {
        var ascii = string.Concat(signal.Select(letter => char.IsAscii(letter) ? letter.ToString()
            : letter is >= 'α' and <= 'ω' ? Greek[letter - 'α']
            : Invariant($"u{(int)letter:x4}")));
        return ascii[0] == '_' ? "x" + ascii : Reserved.Contains(ascii) || MacroOrLocal().IsMatch(ascii) ? ascii + "_" : ascii;
    }

    // Any header may define a word in capitals as a macro.
    [GeneratedRegex("^([A-Z][0-9]*[A-Z_][A-Z0-9_]*|(w|known|demand)[0-9]+)$")]
    private static partial Regex MacroOrLocal();
}
