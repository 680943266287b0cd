using ControlDesign;

// The same design as pi.toml: a PI with the most integral gain that keeps the loop robust and quiet.
var s = Tf.S;
var kp = new Parameter("kp", start: 0.1, min: 0);
var ki = new Parameter("ki", start: 0.01, min: 0);
var loop = new FeedbackLoop(plant: Tf.Delay(0.5) / (s + 1).Pow(3), controller: kp + ki / s);

var result = new Design(loop)
    .WithTitle("PI for a third-order lag with dead time")
    .Require(Spec.MaxGain(loop.S, Gain.FromDecibels(3)).Named("robustness"))
    .Require(Spec.MaxGain(loop.T, GainBound.Mask((1, Gain.FromDecibels(-10)), (10, Gain.FromDecibels(-60)))).Named("roll-off"))
    .Require(Spec.Step(loop.T, overshootPercent: 3).Named("tracking"))
    .Maximize(ki)
    .Tune();

Console.WriteLine(result.Message);
Console.WriteLine($"C = {result.Controller}");
result.WriteReport(args.Length > 0 ? args[0] : "pi.html");
return result.IsMet ? 0 : 1;
