using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace ControlDesign.Live.Serving;

/// <summary>
/// Lets in only the page itself. Any site that the user visits can send requests to this machine, and so can its other users.
/// </summary>
internal sealed class Gate
{
    /// <summary>The first part of every path. Unlike a cookie, it is not sent to other ports of this machine.</summary>
    public string Token { get; } = RandomNumberGenerator.GetHexString(32, lowercase: true);

    /// <summary>What is asked for, after the token; null if the request is refused.</summary>
    public string? Admit(HttpContext context)
    {
        // A name that its owner has pointed at this machine still stands in the Host header.
        var (request, host) = (context.Request, context.Request.Host);
        var isOurs = host.Host is "127.0.0.1" or "localhost" && (host.Port ?? 80) == context.Connection.LocalPort;
        var origin = request.Headers.Origin;
        var isFromThePage = origin.Count == 0 ? HttpMethods.IsGet(request.Method) : origin == $"http://{host.Value}";
        return isOurs && isFromThePage && request.Path.Value?.Split('/', 3) is ["", var token, var name]
            && CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(token), Encoding.UTF8.GetBytes(Token))
                ? name
                : null;
    }
}
