using System.Buffers;
using System.Text.Encodings.Web;
using System.Text.Json;
using Sqp;

namespace ControlDesign.Files;

/// <summary>Results as JSON, one object a line. Nothing here uses reflection, which would cost more than a tuning run.</summary>
internal static class JsonLine
{
    /// <summary>One object, headed by the format's number and ended by a line feed.</summary>
    public static byte[] Of(Action<Utf8JsonWriter> writeMembers)
    {
        var buffer = new ArrayBufferWriter<byte>(4096);
        using (var json = new Utf8JsonWriter(buffer, new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }))
        {
            json.WriteStartObject();
            json.WriteNumber("format", Declarations.Format);
            writeMembers(json);
            json.WriteEndObject();
        }

        return [.. buffer.WrittenSpan, (byte)'\n'];
    }

    /// <summary>A status as results spell it; null stands for bad input.</summary>
    public static string Word(Status? status) => status switch
    {
        Status.Optimal => "optimal",
        Status.Feasible => "feasible",
        Status.Infeasible => "infeasible",
        Status.Unbounded => "unbounded",
        Status.Stopped => "stopped",
        _ => "error",
    };

    /// <summary>A number, or null where it is infinite or undefined.</summary>
    public static void WriteFinite(this Utf8JsonWriter json, string name, double value)
    {
        json.WritePropertyName(name);
        json.WriteFinite(value);
    }

    public static void WriteFinite(this Utf8JsonWriter json, double value)
    {
        if (double.IsFinite(value))
        {
            json.WriteNumberValue(value);
        }
        else
        {
            json.WriteNullValue();
        }
    }

    public static void WriteNamed(this Utf8JsonWriter json, string name, IEnumerable<KeyValuePair<string, double>> values)
    {
        json.WriteStartObject(name);
        foreach (var (key, value) in values)
        {
            json.WriteFinite(key, value);
        }

        json.WriteEndObject();
    }

    public static void WriteList<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> writeValue)
    {
        json.WriteStartArray(name);
        foreach (var item in items)
        {
            writeValue(item);
        }

        json.WriteEndArray();
    }

    public static void WriteObjects<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> writeMembers) =>
        json.WriteList(name, items, item =>
        {
            json.WriteStartObject();
            writeMembers(item);
            json.WriteEndObject();
        });
}
