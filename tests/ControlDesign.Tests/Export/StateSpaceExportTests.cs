using ControlDesign.Tests.Support;
using MathNet.Numerics.LinearAlgebra;

namespace ControlDesign.Tests.Export;

public sealed class StateSpaceExportTests
{
    private const double Period = 0.05;
    private const int Samples = 200;

    private static readonly MatrixBuilder<double> Build = Matrix<double>.Build;

    [Needs("gcc")]
    public void CFollowsTheDifferenceEquationsOfAMatrixController()
    {
        // Three errors and two controls, with a resonance and an integrator that all of them share.
        var a = Build.DenseOfArray(new[,] { { -1, 4, 0 }, { -4, -0.5, 0 }, { 1, 0.0, 0 } });
        var (b, c, d, one) = (Build.Random(3, 3, 1), Build.Random(2, 3, 2), Build.Random(2, 3, 3), Build.DenseIdentity(3));
        foreach (var isDiscrete in (bool[])[true, false])
        {
            // The trapezoid rule for the continuous one; the other is given as what that makes.
            var back = (one - Period / 2 * a).Inverse();
            var (f, g, h, k) = (back * (one + Period / 2 * a), Period * back * b, c * back, d + Period / 2 * c * back * b);
            var controller = isDiscrete
                ? Tf.FromStateSpace(f.Formulas(), g.Formulas(), h.Formulas(), k.Formulas(), discrete: true)
                : Tf.FromStateSpace(a.Formulas(), b.Formulas(), c.Formulas(), d.Formulas());
            var plant = Plant.FromStateSpace(-one, Build.Random(3, 2, 4), 0.1 * one, Build.Dense(3, 2));
            var export = new Design(new FeedbackLoop(plant, controller, null, isDiscrete ? Period : null)).Check()
                .Export(ExportFormat.C, new() { Name = "law", SampleTime = Period });
            var (state, expected) = (Vector<double>.Build.Dense(3), new List<double>());
            for (var n = 0; n < Samples; n++)
            {
                var error = Vector<double>.Build.Dense(3, j => n * (j + 3) % 17 / 8.0 - n * (j + 7) % 11 / 4.0);
                expected.AddRange(h * state + k * error);
                state = f * state + g * error;
            }

            var found = CProgram.Run(
                $$"""
                law_state state;
                law_init(&state);
                for (int n = 0; n < {{Samples}}; n++)
                {
                    double r[3], y[3], u[2];
                    for (int j = 0; j < 3; j++) { r[j] = n * (j + 3) % 17 / 8.0; y[j] = n * (j + 7) % 11 / 4.0; }
                    law_step(&state, r, y, u);
                    show(u[0]); show(u[1]);
                }
                """,
                export);
            CProgram.AssertClose(expected, found, 1e-10);
        }
    }
}
