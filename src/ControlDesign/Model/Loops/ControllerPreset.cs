namespace ControlDesign;

/// <summary>A standard controller that declares its own parameters. In a discrete loop, s stands for (z - 1)/(z·sampleTime).</summary>
public enum ControllerPreset
{
    /// <summary>kp + ki/s.</summary>
    Pi,

    /// <summary>kp + ki/s + kd·s/(tf·s + 1).</summary>
    Pid,

    /// <summary>k·(1 + s/z1)·(1 + s/z2)/((1 + s/p1)·(1 + s/p2)).</summary>
    LeadLag,
}
