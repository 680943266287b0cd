using System.Diagnostics.CodeAnalysis;
using ControlDesign.Systems;
using Sqp;
using static System.FormattableString;

namespace ControlDesign;

/// <summary>
/// One controller in negative feedback, u = C (F r - y), round each of one or more plants. Its responses are symbols for specs and
/// objectives, which hold for each plant in turn.
/// </summary>
public sealed partial class FeedbackLoop
{
    private Diagram? diagram;

    /// <summary>A loop round one plant.</summary>
    /// <inheritdoc cref="FeedbackLoop(IEnumerable{Plant}, Tf, Tf, double?)"/>
    [SuppressMessage("ApiDesign", "RS0026", Justification = "The first parameters have unrelated types, so no call can be ambiguous.")]
    public FeedbackLoop(Plant plant, Tf controller, Tf? prefilter = null, double? sampleTime = null)
        : this([plant], controller, prefilter, sampleTime)
    {
    }

    /// <summary>A loop round each of several plants of one size.</summary>
    /// <param name="plants">The plants. Those with no name are called "plant 1", "plant 2" and so on.</param>
    /// <param name="controller">C, with a row per control and a column per measurement.</param>
    /// <param name="prefilter">F, on the reference; 1 if null.</param>
    /// <param name="sampleTime">Makes the loop discrete; a continuous plant gets a zero-order hold.</param>
    /// <exception cref="InputException">The sizes do not fit, or continuous and discrete parts are mixed.</exception>
    [SuppressMessage("ApiDesign", "RS0026", Justification = "The first parameters have unrelated types, so no call can be ambiguous.")]
    public FeedbackLoop(IEnumerable<Plant> plants, Tf controller, Tf? prefilter = null, double? sampleTime = null)
    {
        Plants = Diagram.Named(plants);
        (Controller, Prefilter, SampleTime) = (controller, prefilter ?? 1, sampleTime);
        LoopRules.Check(this);
        Parameters = LoopRules.Tuned([.. controller.Variables(), .. Prefilter.Variables()]).AsReadOnly();
    }

    /// <summary>The plants, each with a name.</summary>
    public IReadOnlyList<Plant> Plants { get; }

    /// <summary>The controller's formula.</summary>
    public Tf Controller { get; private set; }

    /// <summary>The prefilter's formula.</summary>
    public Tf Prefilter { get; private set; }

    /// <summary>The sample time in seconds, or null for a continuous loop.</summary>
    public double? SampleTime { get; }

    /// <summary>The parameters of the controller and the prefilter.</summary>
    public IReadOnlyList<Parameter> Parameters { get; private set; }

    /// <summary>The plant, from controls to measurements.</summary>
    public Tf P => Response(ResponseKind.P);

    /// <summary>The controller.</summary>
    public Tf C => Response(ResponseKind.C);

    /// <summary>The prefilter.</summary>
    public Tf F => Response(ResponseKind.F);

    /// <summary>The open loop at the plant output, PC.</summary>
    public Tf L => Response(ResponseKind.L);

    /// <summary>The sensitivity, (I + L)⁻¹.</summary>
    public Tf S => Response(ResponseKind.S);

    /// <summary>The complementary sensitivity, LS.</summary>
    public Tf T => Response(ResponseKind.T);

    /// <summary>From reference or noise to the control signal.</summary>
    public Tf CS => Response(ResponseKind.CS);

    /// <summary>From a load at the plant input to the output, SP.</summary>
    public Tf PS => Response(ResponseKind.PS);

    /// <summary>The open loop at the plant input, CP.</summary>
    public Tf Li => Response(ResponseKind.Li);

    /// <summary>The sensitivity at the plant input.</summary>
    public Tf Si => Response(ResponseKind.Si);

    /// <summary>The complementary sensitivity at the plant input.</summary>
    public Tf Ti => Response(ResponseKind.Ti);

    /// <summary>From the inputs to the outputs that the controller leaves open.</summary>
    /// <exception cref="InputException">It leaves none open.</exception>
    public Tf Tzw => Response(ResponseKind.Tzw);

    internal bool IsPreset { get; init; }

    internal bool IsSiso => Controller.IsScalar;

    /// <summary>The diagram that it is.</summary>
    internal Diagram Diagram => diagram ??= new(this);

    /// <summary>The same plants with another controller of the same size and parameters, and another prefilter.</summary>
    internal FeedbackLoop With(Tf controller, Tf prefilter)
    {
        Realisability.Check(controller);
        var copy = (FeedbackLoop)MemberwiseClone();
        (copy.Controller, copy.Prefilter, copy.diagram) = (controller, prefilter, null);
        copy.Parameters = LoopRules.Tuned([.. Parameters, .. prefilter.Variables()]).AsReadOnly();
        return copy;
    }

    internal Tf Response(ResponseKind kind)
    {
        var (m, p) = (Controller.Rows, Controller.Columns);
        var (rows, columns) = kind switch
        {
            ResponseKind.P or ResponseKind.PS => (p, m),
            ResponseKind.C or ResponseKind.CS => (m, p),
            ResponseKind.F => (Prefilter.Rows, Prefilter.Columns),
            ResponseKind.L or ResponseKind.S or ResponseKind.T => (p, p),
            ResponseKind.Tzw => (Plants[0].Outputs - p, Plants[0].Inputs - m),
            _ => (m, m),
        };
        return rows > 0 && columns > 0
            ? Tf.OfResponse(kind, rows, columns)
            : throw new InputException("Tzw needs an input and an output that the controller leaves open", "set controls and measurements");
    }
}
