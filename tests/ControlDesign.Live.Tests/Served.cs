using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using ControlDesign.Live.Serving;
using Sqp;

namespace ControlDesign.Live.Tests;

/// <summary>A design file in a folder of its own, its server, and a client that asks as the page does.</summary>
internal sealed class Served : IAsyncDisposable
{
    public const string Pi = """
        title = "A lag"

        [constants]
        tau = "800 ms"   # measured in May

        [plant]
        tf = "exp(-0.5*s)/(tau*s + 1)^3"

        [controller]
        tf = "kp + ki/s"

        [parameters]
        kp = { start = 0.1, min = 0 }   # by eye
        ki = { start = 0.01, min = 0 }

        [objective]
        maximize = "ki"

        [[spec]]
        name = "robustness"
        type = "gain"
        of = "S"
        max = "3 dB"   # the plant is old

        """;

    public const string Peak = "spec/robustness gain of S 1/max";

    private LiveServer? server;

    public TemporaryFolder Folder { get; } = new();

    public string Path => Folder["design.toml"];

    public LiveServer Server => server!;

    public HttpClient Client { get; } = new(new SocketsHttpHandler { UseProxy = false });

    public static async Task<Served> Start(string design = Pi)
    {
        var served = new Served();
        served.Folder.Write("design.toml", design);
        served.server = await LiveServer.Start(served.Path, 0, error => error as InputException ?? new(error.ToString()));
        served.Client.BaseAddress = served.server.Address;
        served.Client.DefaultRequestHeaders.Add("Origin", served.server.Address.GetLeftPart(UriPartial.Authority));
        return served;
    }

    public static Ask Edit(string id, string was, string text) => new() { Edits = [new { id, was, text }] };

    public Task<HttpResponseMessage> Post(string path, Ask ask, CancellationToken cancellation = default)
    {
        var options = JsonSerializerOptions.Web;
        var body = JsonSerializer.Serialize(ask, options).Replace(",\"hold\":null", "", StringComparison.Ordinal);
        return Client.PostAsync(path, new StringContent(body, Encoding.UTF8), cancellation);
    }

    public async Task<JsonElement> View(Ask? ask = null) =>
        JsonElement.Parse(await (await Post("view", ask ?? new())).EnsureSuccessStatusCode().Content.ReadAsStringAsync());

    public async Task Stop()
    {
        await (server?.DisposeAsync() ?? default);
        server = null;
    }

    public async ValueTask DisposeAsync()
    {
        Client.Dispose();
        await Stop();
        Folder.Dispose();
    }
}

internal sealed record Ask
{
    public int Revision { get; init; } = 1;

    public object[] Edits { get; init; } = [];

    public object[] Gains { get; init; } = [];

    public bool Tunes { get; init; } = true;

    public object? Hold { get; init; }
}

internal static class Views
{
    public static JsonElement Result(this JsonElement view) => view.TryGetProperty("result", out var result)
        ? result
        : throw new InvalidOperationException(view.GetProperty("mistake").Text("message"));

    public static string Text(this JsonElement parent, string name) => parent.GetProperty(name).GetString()!;

    public static JsonElement[] All(this JsonElement parent, string name) => [.. parent.GetProperty(name).EnumerateArray()];

    public static float[] Packed(this JsonElement parent, string name) =>
        MemoryMarshal.Cast<byte, float>(parent.GetProperty(name).GetBytesFromBase64()).ToArray();

    public static double Gain(this JsonElement view, string name) =>
        view.Result().All("gains").Single(gain => gain.Text("label") == name).GetProperty("value").GetDouble();

    public static object[] Gains(this JsonElement view) =>
        [.. view.Result().All("gains").Select(gain => new { name = gain.Text("label"), value = gain.GetProperty("value") })];

    public static bool IsMet(this JsonElement view) => view.Result().GetProperty("met").GetBoolean();
}
