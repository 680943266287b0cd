namespace ControlDesign.Tests.Export;

/// <summary>
/// Stands in for python-control, at 3 rad/s. It keeps that library's rules on time bases: a plain gain has none unless it is given one,
/// and a matrix takes only entries whose time base is that of the rest.
/// </summary>
internal static class PythonControl
{
    public const string Module = """
        import cmath, math
        class System(complex):
            pass
        def system(at, is_static, dt):
            dt = dt.pop("dt", None if is_static else 0)
            made = System(at(cmath.exp(3j * dt) if dt else 3j))
            made.dt = dt
            return made
        def zpk(zeros, poles, gain, **dt):
            return system(lambda v: gain * math.prod(v - r for r in zeros) / math.prod(v - r for r in poles), not zeros + poles, dt)
        def tf(num, den, **dt):
            value = lambda p, v: sum(c * v ** k for k, c in enumerate(reversed(p)))
            return system(lambda v: value(num, v) / value(den, v), len(num + den) == 2, dt)
        def combine_tf(rows):
            if len({entry.dt for row in rows for entry in row}) > 1 or len({len(row) for row in rows}) > 1:
                raise ValueError("the entries do not agree")
            return rows[0][-1]
        """;
}
