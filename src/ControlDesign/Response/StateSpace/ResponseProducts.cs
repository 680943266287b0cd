using ControlDesign.Systems;
using static ControlDesign.Systems.ResponseKind;

namespace ControlDesign.StateSpace;

/// <summary>Rewrites products such as S*P as the one response that they are, which is stable even where P alone is not.</summary>
internal static class ResponseProducts
{
    public static Tf Merged(Tf formula, FeedbackLoop loop)
    {
        switch (formula.Has(TfContent.Responses) ? formula.Kind : TfKind.Coefficient)
        {
            case TfKind.Sum:
                return Merged(formula.Operands[0], loop) + Merged(formula.Operands[1], loop);
            case TfKind.Stack:
                return Tf.Stack([.. formula.Operands.Select(part => Merged(part, loop))]);
            case TfKind.Entry:
                return Merged(formula.Operands[0], loop).Entry(formula.Position.Row + 1, formula.Position.Column + 1);
            case TfKind.Product:
                var (chain, weight) = (new List<Tf>(), (Tf)1);
                Collect(formula, chain, ref weight, loop);
                return chain.Aggregate((product, factor) => product * factor) * weight;
            default:
                return formula;
        }
    }

    private static void Collect(Tf formula, List<Tf> chain, ref Tf weight, FeedbackLoop loop)
    {
        if (formula.IsScalar && !formula.Has(TfContent.Responses))
        {
            weight *= formula;
        }
        else if (formula.Kind == TfKind.Product && formula.Operands.All(part => part.IsScalar == formula.IsScalar || part.IsScalar))
        {
            Collect(formula.Operands[0], chain, ref weight, loop);
            Collect(formula.Operands[1], chain, ref weight, loop);
        }
        else if (formula.Kind == TfKind.Response && chain is [.., { Kind: TfKind.Response } last]
            && Product(last.Response, formula.Response, loop.IsSiso) is { } kind)
        {
            chain.RemoveAt(chain.Count - 1);
            Collect(loop.Response(kind), chain, ref weight, loop);
        }
        else
        {
            chain.Add(formula.Kind == TfKind.Product ? formula : Merged(formula, loop));
        }
    }

    private static ResponseKind? Product(ResponseKind left, ResponseKind right, bool commute) =>
        commute && (left, right) is (C, P) ? L : Product(left, right) ?? (commute ? Product(right, left) : null);

    private static ResponseKind? Product(ResponseKind left, ResponseKind right) => (left, right) switch
    {
        (P, C) => L,
        (C, P) => Li,
        (C, S) or (Si, C) => CS,
        (S, P) or (P, Si) => PS,
        (L, S) or (S, L) or (P, CS) or (PS, C) => T,
        (Li, Si) or (Si, Li) or (C, PS) or (CS, P) => Ti,
        _ => null,
    };
}
