using System.Globalization;

namespace ControlDesign.Tests.Export;

/// <summary>Compiles exported headers with a main function, under the warnings that the manual promises.</summary>
internal static class CProgram
{
    public static readonly string[] Warnings =
        ["-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Wdouble-promotion", "-Wshadow", "-Werror"];

    /// <summary>The numbers that it passes to <c>show</c>.</summary>
    public static double[] Run(string body, params IEnumerable<ControllerExport> exports) =>
        Run(body, string.Concat(exports.Select(export => export.Text)));

    public static double[] Run(string body, string declarations)
    {
        using var scratch = new Scratch();
        scratch.Write("main.c", $$"""
            #include <math.h>
            #include <stdio.h>
            #define show(x) printf("%.17g ", (double)(x))
            {{declarations}}
            int main(void)
            {
            {{body}}
            return 0;
            }

            """);
        scratch.Run("gcc", ["-std=c99", .. Warnings, "main.c", "-lm", "-o", "main.exe"]);
        return Numbers(scratch.Run(scratch.PathOf("main.exe")));
    }

    public static double[] Numbers(string text) =>
        Array.ConvertAll(
            text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries), word => double.Parse(word, CultureInfo.InvariantCulture));

    public static void AssertClose(IEnumerable<double> exact, IEnumerable<double> found, double share)
    {
        Assert.Equal(exact.Count(), found.Count());
        var error = exact.Zip(found, (a, b) => Math.Abs(a - b)).Aggregate(Math.Max) / exact.Max(Math.Abs);
        Assert.True(error <= share, FormattableString.Invariant($"off by {error:0e0} of the largest value"));
    }
}
