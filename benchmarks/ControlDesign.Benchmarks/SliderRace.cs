using System.Diagnostics;
using ControlDesign.Live.Tests;

namespace ControlDesign.Benchmarks;

/// <summary>The time from a move of the live page's first slider until Chromium has drawn every plot again.</summary>
internal static class SliderRace
{
    private const int Count = 31;

    // Gives the milliseconds until the page holds the answer, and until the frame that shows it has been painted.
    private const string Moves = """
        async count => {
          const current = () => new Promise((resolve, reject) => new MutationObserver((_, observer) => {
            const state = document.body.dataset.state;
            if (state != "working") {
              observer.disconnect();
              state == "current" ? resolve() : reject(new Error(document.querySelector("#verdict").textContent));
            }
          }).observe(document.body, { attributes: true }));
          const painted = () => new Promise(resolve =>
            requestAnimationFrame(() => scheduler.postTask(resolve, { priority: "user-blocking" })));
          if (document.body.dataset.state != "current") await current();
          const slider = document.querySelector("#limits input[type=range]");
          const [middle, times] = [slider.valueAsNumber, []];

          // A limit that is loosened may stop binding, and leave little to redraw.
          const tighter = /: (min|gain|phase|decay|damping)/.test(slider.ariaLabel) ? 1 : -1;
          for (let move = 1; move <= count; move++) {
            await new Promise(resolve => setTimeout(resolve, 40));
            await painted();
            const [started, answered] = [performance.now(), current()];
            slider.valueAsNumber = middle + tighter * 2 * (5 - Math.abs(5 - move % 10));
            slider.dispatchEvent(new Event("input"));
            await answered;
            const answer = performance.now() - started;
            await painted();
            times.push([answer, performance.now() - started]);
          }
          return times;
        }
        """;

    public static async Task Run(string tool, IEnumerable<string> designs)
    {
        await using var browser = await Chromium.Launch();
        Console.WriteLine("| Design | Answered (ms) | Painted (ms) | Painted, least (ms) |\n|---|--:|--:|--:|");
        foreach (var design in designs)
        {
            using var server = Process.Start(
                new ProcessStartInfo(tool, ["serve", design]) { RedirectStandardOutput = true, RedirectStandardError = true })!;
            try
            {
                await using var page = await browser.NewPageAsync();
                await page.GoToAsync(await server.StandardOutput.ReadLineAsync());
                var times = await page.EvaluateFunctionAsync<double[][]>(Moves, Count);
                var (answered, painted) = (times.Select(time => time[0]).Order().ToList(), times.Select(time => time[1]).Order().ToList());
                var name = Path.GetFileNameWithoutExtension(design);
                Console.WriteLine($"| {name} | {answered[Count / 2]:F0} | {painted[Count / 2]:F0} | {painted[0]:F0} |");
            }
            finally
            {
                server.Kill();
            }
        }
    }
}
