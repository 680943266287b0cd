using System.Numerics;
using Sqp;

namespace ControlDesign.Export;

/// <summary>Finds the poles that the terms of one formula have in common.</summary>
internal static class SharedPoles
{
    // Two poles are one where they differ by at most this share.
    private const double Same = 1e-9, SameInAMatrix = 1e-7;

    // Up to this share they may be one, since a repeated root of a polynomial loses half its digits or more.
    private const double Doubtful = 1e-5;

    // Residues cancel where their sum is at most this share of their sizes.
    private const double Cancelling = 1e-6;

    /// <summary>The same terms, with one number for each pole that several of them have.</summary>
    public static Term[] Unified(IEnumerable<Term> terms)
    {
        var (known, unified) = (new List<Complex[]>(), new List<Term>());
        foreach (var term in terms)
        {
            var poles = ZeroPoleGain.Grouped(term.System.Poles)
                .ConvertAll(pole => known.Find(other => other.Length == pole.Length && IsNear(pole[0], other[0], Same)) ?? pole);
            known.AddRange(poles);
            unified.Add(term with { System = term.System with { Poles = [.. poles.SelectMany(group => group)] } });
        }

        return [.. unified];
    }

    /// <summary>Each pole of two or more systems, as many times as any one of them has it.</summary>
    public static Complex[] Of(IEnumerable<ZeroPoleGain> systems) =>
    [
        .. systems.SelectMany(system => system.Poles.CountBy(pole => pole)).GroupBy(count => count.Key, count => count.Value)
            .Where(counts => counts.Count() > 1).SelectMany(counts => Enumerable.Repeat(counts.Key, counts.Max())),
    ];

    /// <summary>Refuses a discrete block whose code would have a mode that is not stable, and that its formula lacks.</summary>
    public static void RefuseHiddenModes(Block block)
    {
        var lasting = block.Terms
            .SelectMany((term, i) => term.System.Poles.Where(ZeroPoleGain.Persists).Select(pole => (i, pole))).ToList();
        if (lasting.Any(a => block.Terms.Where((_, i) => i != a.i)
            .Any(term => !term.System.Poles.Contains(a.pole) && term.System.Poles.Any(pole => IsNear(pole, a.pole, Doubtful)))))
        {
            throw new InputException(
                $"terms of '{block.Name}' have unstable or undamped poles so close that they may be one, which code would run twice",
                "write the shared factor the same way in each").About(block.Subject);
        }

        if (block.Inputs.Select(block.From).Any(terms => Of(terms).Any(pole => ZeroPoleGain.Persists(pole) && Cancels(terms, pole))))
        {
            throw new InputException(
                $"the delays of '{block.Name}' cancel a pole that is not stable, which code would still run with no loop to hold it",
                "write it in z as a sum of past samples, with a sample_time").About(block.Subject);
        }
    }

    /// <summary>
    /// Refuses a single loop's matrix with a pole that is not stable twice in one row or column. That is one more than the loop can see or
    /// steer, and the spare copy would grow although the design is stable. Integrators are safe, since a row shares its own.
    /// </summary>
    public static void RefuseCopies(DiagramLaw loop)
    {
        var unstable = loop.Outputs.SelectMany(row => loop[row].Terms.SelectMany(term => term.System.Poles
            .Where(pole => pole != 0 && ZeroPoleGain.Persists(pole))
            .Select(pole => (Row: row, Column: term.Input, Pole: pole)))).ToList();
        if (unstable.Any(a => unstable.Any(b => (a.Row == b.Row) != (a.Column == b.Column) && IsNear(a.Pole, b.Pole, SameInAMatrix))))
        {
            throw new InputException(
                "entries in one row or column of the controller share an unstable or undamped pole, "
                    + "and code would run a copy of it that the loop cannot hold",
                "export it to MATLAB or Python, and take a minimal realisation there");
        }
    }

    private static bool IsNear(Complex a, Complex b, double share) => (a - b).Magnitude <= share * a.Magnitude;

    private static bool Cancels(ZeroPoleGain[] terms, Complex pole)
    {
        var residues = terms.GroupBy(term => term.Poles.Count(other => other == pole)).MaxBy(group => group.Key)!
            .Select(term => (term with { Poles = Array.FindAll(term.Poles, other => other != pole) }).At(pole)).ToList();
        return residues.Aggregate(Complex.Add).Magnitude <= Cancelling * residues.Sum(residue => residue.Magnitude);
    }
}
