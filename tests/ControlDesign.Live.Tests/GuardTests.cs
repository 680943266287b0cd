using System.Diagnostics;
using System.Net;
using System.Net.NetworkInformation;
using ControlDesign.Live.Serving;
using Sqp;

namespace ControlDesign.Live.Tests;

public sealed class GuardTests
{
    [Fact]
    public async Task ThePageNeedsItsOwnTokenHostAndOrigin()
    {
        await using var served = await Served.Start();
        var (address, save) = (served.Server.Address, Served.Edit(Served.Peak, "3 dB", "4 dB"));
        Assert.Equal(HttpStatusCode.OK, await Status(""));
        Assert.Equal(HttpStatusCode.Forbidden, await Status("/"));
        Assert.Equal(HttpStatusCode.Forbidden, await Status("/live.js"));
        Assert.Equal(HttpStatusCode.Forbidden, await Status($"/{new string('0', 32)}/"));
        Assert.Equal(HttpStatusCode.Forbidden, await Status(address.AbsolutePath[..^2] + "/"));

        served.Client.DefaultRequestHeaders.Remove("Origin");
        Assert.Equal(HttpStatusCode.OK, await Status("live.js"));
        Assert.Equal(HttpStatusCode.Forbidden, (await served.Post("save", save)).StatusCode);
        foreach (var origin in new[] { "null", "http://other.test", "http://127.0.0.1" })
        {
            served.Client.DefaultRequestHeaders.Add("Origin", origin);
            Assert.Equal(HttpStatusCode.Forbidden, (await served.Post("save", save)).StatusCode);
            served.Client.DefaultRequestHeaders.Remove("Origin");
        }

        // Only the header changes; the connection is still to this server.
        served.Client.DefaultRequestHeaders.Host = FormattableString.Invariant($"other.test:{address.Port}");
        Assert.Equal(HttpStatusCode.Forbidden, await Status(""));
        Assert.Equal(Served.Pi, File.ReadAllText(served.Path));

        async Task<HttpStatusCode> Status(string path) => (await served.Client.GetAsync(path)).StatusCode;
    }

    [Fact]
    public async Task NoOtherFileIsServedAndOnlyThePagesRequestsAreRead()
    {
        await using var served = await Served.Start();
        foreach (var path in new[] { "design.toml", "..%2Fdesign.toml", "%2F" + served.Path, "live.js/x", "Arimo.ttf", "save", "changes" })
        {
            Assert.Equal(HttpStatusCode.NotFound, (await served.Client.GetAsync(path)).StatusCode);
        }

        foreach (var body in new[] { "", "[]", "{}", """{"revision":1,"edits":[{"id":null}],"gains":[],"tunes":true}""" })
        {
            Assert.Equal(HttpStatusCode.BadRequest, (await served.Client.PostAsync("view", new StringContent(body))).StatusCode);
        }

        served.Client.DefaultRequestHeaders.ExpectContinue = true;
        var large = await served.Client.PostAsync("view", new ByteArrayContent(new byte[LiveServer.MostRequestBytes + 1]));
        Assert.Equal(HttpStatusCode.RequestEntityTooLarge, large.StatusCode);
    }

    [Fact]
    public async Task AnEditCannotAddAKeyToTheFile()
    {
        await using var served = await Served.Start();
        var ask = Served.Edit(Served.Peak, "3 dB", "2\"\nsoft = true\nband = \"");

        Assert.Equal(Served.Peak, (await served.View(ask)).GetProperty("mistake").Text("knob"));
        Assert.Equal(HttpStatusCode.Conflict, (await served.Post("save", ask)).StatusCode);
        Assert.Equal(Served.Pi, File.ReadAllText(served.Path));
    }

    [Fact]
    public async Task APortThatIsTakenIsNamed()
    {
        await using var served = await Served.Start();
        var error = await Assert.ThrowsAsync<InputException>(
            () => LiveServer.Start(served.Path, served.Server.Address.Port, fault => new(fault.Message)));
        Assert.Contains("is in use", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task TheToolListensOnLoopbackAloneWhateverItsSurroundingsSay()
    {
        using var folder = new TemporaryFolder();
        folder.Write("appsettings.json", """{ "Kestrel": { "Endpoints": { "Second": { "Url": "http://127.0.0.1:0" } } } }""");
        var tool = Path.Combine(AppContext.BaseDirectory, "ControlDesign.Cli.dll");
        using var process = Process.Start(new ProcessStartInfo("dotnet", [tool, "serve", folder.Write("pi.toml", Served.Pi)])
        {
            WorkingDirectory = folder["."],
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["ASPNETCORE_URLS"] = "not an address", ["ASPNETCORE_PREFERHOSTINGURLS"] = "true" },
        })!;
        try
        {
            var address = new Uri((await process.StandardOutput.ReadLineAsync())!);
            var listeners = IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners().Where(one => one.Port == address.Port);
            Assert.Equal(IPAddress.Loopback, Assert.Single(listeners).Address);
            using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false });
            using var page = await client.GetAsync(address);
            Assert.StartsWith("default-src 'none'", page.Headers.GetValues("Content-Security-Policy").Single(), StringComparison.Ordinal);
        }
        finally
        {
            process.Kill();
            await process.WaitForExitAsync();
        }
    }
}
