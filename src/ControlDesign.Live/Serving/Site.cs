using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using ControlDesign.Live.Editing;
using ControlDesign.Live.Views;
using ControlDesign.Reports.Html;
using Microsoft.AspNetCore.Http;
using Sqp;

namespace ControlDesign.Live.Serving;

/// <summary>Answers the page's requests. What it serves is built into the program, and no path of a request reaches the disk.</summary>
internal sealed class Site(WatchedFile file, Gate gate, Func<Exception, InputException> explain, CancellationToken stopping) : IDisposable
{
    private const string Text = "text/plain; charset=utf-8";

    // A check cannot be cut short, so one stale run may still be ending beside the one that is wanted. Others wait, and can be dropped.
    private const int MostRuns = 2;

    private const string Policy = "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'self' 'unsafe-inline'; "
        + "img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(30);

    private readonly SemaphoreSlim workers = new(MostRuns);

    /// <summary>The run that started last.</summary>
    public Task? LastRun { get; private set; }

    public async Task Serve(HttpContext context)
    {
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted, stopping);
        var response = context.Response;
        try
        {
            var (status, type, writeBody) = await Route(context, ending.Token);
            (response.StatusCode, response.ContentType) = (status, type);
            response.Headers.ContentSecurityPolicy = Policy;
            response.Headers.XContentTypeOptions = "nosniff";
            response.Headers.CacheControl = "no-store";
            response.Headers["Referrer-Policy"] = "same-origin";
            await response.StartAsync(ending.Token);
            writeBody(response.BodyWriter);
        }
        catch (OperationCanceledException)
        {
            context.Abort();
        }
    }

    public void Dispose() => workers.Dispose();

    private static Reply Refusal(int status, string reason) => new(status, Text, body => Encoding.UTF8.GetBytes(reason + "\n", body));

    private static Reply Revision(int revision) => Json(json => json.WriteNumber("revision", revision));

    // Straight into the server's own buffers, which are pooled.
    private static Reply Json(Action<Utf8JsonWriter> writeMembers) => new(StatusCodes.Status200OK, "application/json", body =>
    {
        using var json = new Utf8JsonWriter(body, new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });
        json.WriteStartObject();
        writeMembers(json);
        json.WriteEndObject();
    });

    private static Reply Asset(string name)
    {
        var type = Path.GetExtension(name) switch { ".html" => "text/html", ".css" => "text/css", _ => "text/javascript" };
        using var stream = (name == "report.css" ? typeof(Page) : typeof(Site)).Assembly.GetManifestResourceStream(name)!;
        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return new(StatusCodes.Status200OK, type + "; charset=utf-8", body => body.Write(bytes));
    }

    private static async Task<Reply> WithRequest(HttpContext context, Func<Request, Task<Reply>> answer)
    {
        using var body = new MemoryStream();
        try
        {
            await context.Request.Body.CopyToAsync(body, context.RequestAborted);
        }
        catch (BadHttpRequestException error)
        {
            return Refusal(error.StatusCode, "The request is too large, or cut short.");
        }

        return Request.Parse(body.ToArray()) is { } request
            ? await answer(request)
            : Refusal(StatusCodes.Status400BadRequest, "This is not a request that the page makes.");
    }

    private async Task<Reply> Route(HttpContext http, CancellationToken cancellation) => (http.Request.Method, gate.Admit(http)) switch
    {
        (_, null) => Refusal(StatusCodes.Status403Forbidden, "Open the whole address that controldesign serve printed."),
        ("GET", "") => Asset("index.html"),
        ("GET", ("report.css" or "live.css" or "live.js" or "knobs.js" or "figures.js" or "curves.js") and var name) => Asset(name),
        ("GET", "changes") when int.TryParse(http.Request.Query["since"], CultureInfo.InvariantCulture, out var known) =>
            Revision(await file.NextRevision(known, LongestWait, cancellation)),
        ("POST", "view") => await WithRequest(http, request => View(request, cancellation)),
        ("POST", "save") => await WithRequest(http, request => Task.FromResult(Save(request))),
        _ => Refusal(StatusCodes.Status404NotFound, "There is no such page."),
    };

    private async Task<Reply> View(Request request, CancellationToken cancellation)
    {
        await workers.WaitAsync(cancellation);
        try
        {
            // On a thread of its own, since the pool's must stay free to notice that the page has moved on.
            var run = Task.Factory.StartNew(
                () => Answer.To(file.Read(), request, explain, cancellation),
                cancellation,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default);
            LastRun = run;
            return Json(await run);
        }
        finally
        {
            workers.Release();
        }
    }

    private Reply Save(Request request)
    {
        try
        {
            return Revision(file.Replace(request.Revision, snapshot =>
            {
                var draft = new Draft(snapshot, request.Edits);
                return draft.TextWith(request.ValuesFor(draft.File.Design));
            }));
        }
        catch (Exception error)
        {
            return Refusal(StatusCodes.Status409Conflict, explain(error).Message);
        }
    }

    private sealed record Reply(int Status, string Type, Action<IBufferWriter<byte>> WriteBody);
}
