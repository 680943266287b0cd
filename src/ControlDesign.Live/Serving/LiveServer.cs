using System.Net;
using System.Net.Sockets;
using ControlDesign.Live.Editing;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Sqp;

namespace ControlDesign.Live.Serving;

/// <summary>Serves one design file's live page to this machine, until it is disposed of.</summary>
internal sealed class LiveServer : IAsyncDisposable
{
    public const int MostRequestBytes = 256 * 1024;

    private static readonly TimeSpan LongestStop = TimeSpan.FromSeconds(1);

    private readonly Gate gate = new();
    private readonly WebApplication host;
    private readonly Site site;

    private LiveServer(string path, int port, Func<Exception, InputException> explain)
    {
        // The slim host with no sources of settings, so that neither a file nearby nor the environment can add an address to listen on.
        var builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.Listen(IPAddress.Loopback, port);
            (kestrel.AddServerHeader, kestrel.Limits.MaxRequestBodySize) = (false, MostRequestBytes);
        });
        builder.Services.AddSingleton<IHostLifetime>(new CallersLifetime());
        host = builder.Build();
        site = new(new WatchedFile(path), gate, explain, host.Lifetime.ApplicationStopping);
        host.Run(site.Serve);
    }

    /// <summary>Where the page is, with its token.</summary>
    public Uri Address => new($"{host.Urls.Single()}/{gate.Token}/");

    /// <inheritdoc cref="Site.LastRun"/>
    public Task? LastRun => site.LastRun;

    /// <param name="path">The design file.</param>
    /// <param name="port">The port, or 0 for any that is free.</param>
    /// <param name="explain">Words a fault for the user.</param>
    /// <exception cref="InputException">The port cannot be had.</exception>
    public static async Task<LiveServer> Start(string path, int port, Func<Exception, InputException> explain)
    {
        var server = new LiveServer(path, port, explain);
        try
        {
            await server.host.StartAsync();
            return server;
        }
        catch (Exception error) when (error is IOException or SocketException)
        {
            await server.DisposeAsync();
            throw new InputException(
                FormattableString.Invariant($"port {port} is in use or not allowed"), "leave out --port to take any that is free");
        }
    }

    public async ValueTask DisposeAsync()
    {
        using var patience = new CancellationTokenSource(LongestStop);
        await host.StopAsync(patience.Token);
        await host.DisposeAsync();
        site.Dispose();
    }

    /// <summary>Leaves Ctrl-C to whoever started the server.</summary>
    private sealed class CallersLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
