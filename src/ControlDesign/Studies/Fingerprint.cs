using System.Security.Cryptography;
using System.Text;
using static System.FormattableString;

namespace ControlDesign.Studies;

/// <summary>A hash of everything that decides a study's answers, by which a folder knows its own study.</summary>
internal sealed class Fingerprint : IDisposable
{
    private readonly IncrementalHash hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);

    public void Add(string text) => hash.AppendData(Encoding.UTF8.GetBytes(Invariant($"{text.Length}:{text}")));

    public void Add(IEnumerable<double> numbers) => Add(string.Join(',', numbers.Select(number => Invariant($"{number:R}"))));

    /// <summary>Adds a table at single precision, since the last digits of a power or a sine differ between machines.</summary>
    public void Add(MeasuredResponse data)
    {
        for (var i = 0; i < data.LogValues.Length; i++)
        {
            Add([(float)data.RadiansPerSecond[i], (float)Math.Round(data.LogValues[i].Real, 9),
                (float)Math.Round(data.LogValues[i].Imaginary, 9)]);
        }
    }

    public string Finish() => Convert.ToHexStringLower(hash.GetHashAndReset());

    public void Dispose() => hash.Dispose();
}
