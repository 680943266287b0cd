// What does robustness cost? The most integral gain that a PID can have, against the peak sensitivity and the noise gain allowed.
using ControlDesign;
using static System.FormattableString;

var study = new Study(DesignAt, new Sweep("noise", 5, 10, 20), Sweep.Linear("ms", 1.2, 2, 9));
var result = study.Run();

Console.WriteLine("noise    ms      kp      ki      kd  status");
foreach (var point in result.Cases)
{
    var gains = string.Concat(point.Parameters.Values.Select(gain => Invariant($"{gain,8:F3}")));
    Console.WriteLine(Invariant($"{point.Constants["noise"],5}{point.Constants["ms"],6:F1}{gains}  {point.Status}"));
}

var report = args is [var path] ? path : "pareto.html";
result.WriteReport(report);
Console.WriteLine($"Wrote {report}");
return result.Cases.All(point => point.IsMet) ? 0 : 1;

static Design DesignAt(IReadOnlyDictionary<string, double> constants)
{
    var s = Tf.S;
    var kp = new Parameter("kp", start: 0.3, min: 0);
    var ki = new Parameter("ki", start: 0.1, min: 0);
    var kd = new Parameter("kd", start: 0.1, min: 0);
    var loop = new FeedbackLoop(plant: Tf.Delay(0.3) / (s + 1).Pow(3), controller: kp + ki / s + kd * s / (0.1 * s + 1));
    return new Design(loop)
        .WithTitle("Integral gain against robustness and noise")
        .Require(Spec.MaxGain(loop.S, constants["ms"]), Spec.MaxGain(loop.T, constants["ms"]), Spec.MaxGain(loop.CS, constants["noise"]))
        .Maximize(ki);
}
