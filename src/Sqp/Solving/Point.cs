namespace Sqp.Solving;

/// <summary>A point with its function values, both as the problem gives them and scaled as the methods see them.</summary>
internal sealed class Point(int n, int m)
{
    /// <summary>The variables, in their own units.</summary>
    public double[] X { get; } = new double[n];

    /// <summary>The objective and then the constraints, in their own units.</summary>
    public double[] Values { get; } = new double[m + 1];

    /// <summary>The scaled objective.</summary>
    public double F { get; set; }

    /// <summary>The scaled constraints.</summary>
    public double[] C { get; } = new double[m];

    /// <summary>The sum of the scaled violations.</summary>
    public double Violation { get; set; }

    public void CopyFrom(Point other)
    {
        other.X.CopyTo(X, 0);
        other.Values.CopyTo(Values, 0);
        other.C.CopyTo(C, 0);
        (F, Violation) = (other.F, other.Violation);
    }

    /// <summary>The ℓ1 exact penalty function.</summary>
    public double Merit(double penalty) => F + penalty * Violation;
}
