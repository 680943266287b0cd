namespace ControlDesign.Tests;

/// <summary>Finds the files that are checked in beside the tests.</summary>
internal static class Repository
{
    private static readonly string Root = FindRoot(new(AppContext.BaseDirectory));

    /// <summary>The full path of a file or folder, given from the repository's root with forward slashes.</summary>
    public static string PathOf(string path) => Path.GetFullPath(path, Root);

    private static string FindRoot(DirectoryInfo folder) =>
        File.Exists(Path.Combine(folder.FullName, "ControlDesign.sln")) ? folder.FullName : FindRoot(folder.Parent!);
}
