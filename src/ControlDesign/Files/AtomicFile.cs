using System.Text;
using Sqp;

namespace ControlDesign.Files;

/// <summary>Writes a file whole or not at all, so that a failure never damages an earlier one.</summary>
internal static class AtomicFile
{
    /// <summary>Writes UTF-8 with no byte-order mark.</summary>
    /// <exception cref="InputException">The path cannot be written.</exception>
    public static void Write(string path, string text) => Write(path, Encoding.UTF8.GetBytes(text));

    /// <summary>Replaces the file, or the one it links to, and makes its folder if need be.</summary>
    /// <remarks>At the last moment, <paramref name="beforeReplacing"/> may call it off with an <see cref="IOException"/>.</remarks>
    /// <exception cref="InputException">The path cannot be written.</exception>
    public static void Write(string path, ReadOnlySpan<byte> content, Action? beforeReplacing = null)
    {
        string? draft = null;
        try
        {
            var file = new FileInfo(path);
            if (Directory.Exists(path))
            {
                throw new InputException("this is a folder", "give the name of a file").At(path, null, null);
            }

            if (file.FullName.StartsWith("/dev/", StringComparison.Ordinal)
                && !file.FullName.StartsWith("/dev/shm/", StringComparison.Ordinal))
            {
                // Renaming over a device such as /dev/null would replace it with a plain file.
                using var device = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
                device.Write(content);
                return;
            }

            // A rename asks only the folder for permission.
            if (file is { Exists: true, IsReadOnly: true })
            {
                throw new InputException("the file is read-only", "name another file").At(path, null, null);
            }

            var target = file.LinkTarget is null ? file.FullName : file.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
            var folder = Directory.CreateDirectory(Path.GetDirectoryName(target)!).FullName;
            draft = Path.Combine(folder, $".{Path.GetRandomFileName()}.tmp");
            using (var stream = new FileStream(draft, FileMode.CreateNew, FileAccess.Write))
            {
                stream.Write(content);
                stream.Flush(flushToDisk: true);
            }

            if (!OperatingSystem.IsWindows() && File.Exists(target))
            {
                File.SetUnixFileMode(draft, File.GetUnixFileMode(target));
            }

            beforeReplacing?.Invoke();
            File.Move(draft, target, overwrite: true);
        }
        catch (Exception error) when (FileFault.Is(error))
        {
            if (File.Exists(draft))
            {
                File.Delete(draft);
            }

            throw FileFault.Of(error, path, "written");
        }
    }
}
