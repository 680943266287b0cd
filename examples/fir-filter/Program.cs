// An equiripple low-pass FIR filter of 31 taps. The ripple is proved at every frequency, not only on a grid.
using SemiInfinite;
using Sqp;
using static System.FormattableString;

const int HalfLength = 15;
const double PassEdge = 0.4, StopEdge = 0.5, StopWeight = 10;

// The taps are symmetric about h0, so the response is a delay times a real amplitude. Frequency f is 1 at Nyquist.
var taps = Enumerable.Range(0, HalfLength + 1).Select(k => new Variable(Invariant($"h{k}"))).ToArray();
var f = new Variable("f");
Expression amplitude = taps[0];
for (var k = 1; k <= HalfLength; k++)
{
    amplitude += 2 * taps[k] * Expression.Cos(k * Math.PI * f);
}

var result = new SemiInfiniteProblem(taps)
    .MinimizeMax(Expression.Abs(amplitude - 1), f, 0, PassEdge)
    .MinimizeMax(Expression.Abs(StopWeight * amplitude), f, StopEdge, 1)
    .Solve();

Console.WriteLine(Invariant($"{result.Status} after {result.Evaluations} evaluations"));
Console.WriteLine(Invariant($"pass-band ripple {result.Objective:F5}, stop band {20 * Math.Log10(result.Objective / StopWeight):F1} dB"));
foreach (var band in result.Constraints)
{
    var peaks = band.Active.Select(peak => Invariant($"{peak.Place:F3}"));
    Console.WriteLine($"{band.Evidence}; the error peaks at {string.Join(", ", peaks)}");
}

foreach (var tap in taps)
{
    Console.WriteLine(Invariant($"{tap.Name,3} = {result[tap],12:F9}"));
}

return result.Status == Status.Optimal ? 0 : 1;
