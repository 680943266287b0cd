using System.Diagnostics;
using System.Text;
using ControlDesign.Files;
using Sqp;

namespace ControlDesign.Live.Editing;

/// <summary>
/// A design file that an editor may change at any time. It is read again and compared, since notices of change are lost on network
/// drives, in containers, and when an editor saves by renaming.
/// </summary>
internal sealed class WatchedFile(string path)
{
    private const string Changed = "the file has changed since this page read it, so nothing was saved";

    // Looking takes no more than one part in this many of the time, however large the file.
    private const int Idleness = 20;

    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(100);

    private readonly Lock gate = new();
    private Snapshot? last;

    public Snapshot Read()
    {
        lock (gate)
        {
            var (source, unreadable) = ((SourceText?)null, (InputException?)null);
            try
            {
                source = TextFile.Read(path, TomlReader.MostMegabytes);
            }
            catch (InputException error)
            {
                unreadable = error;
            }

            return last?.IsStill(source, unreadable) == true ? last : last = new((last?.Revision ?? 0) + 1, path, source, unreadable);
        }
    }

    /// <summary>Waits until the file or its data differ from a revision, or for so long, and returns the revision then.</summary>
    public async Task<int> NextRevision(int known, TimeSpan patience, CancellationToken cancellation)
    {
        var started = Stopwatch.GetTimestamp();
        while (true)
        {
            var looked = Stopwatch.GetTimestamp();
            if (Read().Revision is var revision && (revision != known || Stopwatch.GetElapsedTime(started) > patience))
            {
                return revision;
            }

            var pause = Math.Clamp(Idleness * Stopwatch.GetElapsedTime(looked) / Interval, 1, 10);
            await Task.Delay(pause * Interval, cancellation);
        }
    }

    /// <summary>Writes the file if it is still at a revision, and returns the new one.</summary>
    /// <exception cref="InputException">It is not, or it cannot be written.</exception>
    public int Replace(int revision, Func<Snapshot, string> rewrite)
    {
        lock (gate)
        {
            var before = Read();
            if (before.Revision != revision)
            {
                throw new InputException(Changed);
            }

            var text = rewrite(before);
            AtomicFile.Write(path, EncodedLike(File.ReadAllBytes(path), before.Source!.Text, text), beforeReplacing: () =>
            {
                // Flushing the new file to disk takes long enough for an editor to save meanwhile.
                if (Read() != before)
                {
                    throw new IOException(Changed);
                }
            });
            return Read() is var after && after.Source?.Text == text ? after.Revision : revision;
        }
    }

    // The file keeps its encoding, so that comments keep their bytes.
    private static byte[] EncodedLike(byte[] bytes, string before, string after)
    {
        Encoding[] encodings =
        [
            new UTF8Encoding(encoderShouldEmitUTF8Identifier: false), Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode,
            CodePagesEncodingProvider.Instance.GetEncoding(1252)!,
        ];
        var kept = Array.Find(encodings, one => bytes.SequenceEqual(Encoded(one, before)) && one.GetString(one.GetBytes(after)) == after);
        return Encoded(kept ?? encodings[0], after);

        static byte[] Encoded(Encoding encoding, string text) => [.. encoding.Preamble, .. encoding.GetBytes(text)];
    }
}
