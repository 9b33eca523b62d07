"""Equations and rules that the tests of traces share."""

import rewriter
from tests.support import ROOT

KDV = "u_t = 6*u*u_x + u_3x"
KDV_OPERATOR = "D_x^2 + 4*u + 2*u_x*D_x^-1"
DSW = "u_t = 3*v*v_x; v_t = 2*u*v_x + u_x*v + 2*v_3x"
WEYL = ROOT / "examples/rules/weyl.rules"
SL2 = ROOT / "examples/rules/sl2.rules"
LETTERS = "operator a, b, c\n"
SWAPS = LETTERS + "rule there: a*b -> b*a\nrule back: b*a -> a*b"


def wrong_leibniz():
    return rewriter.list_rules().source.replace("binomial(?n, k) * ", "")


def traced(operator, **settings):
    trace = rewriter.Trace()
    rewriter.normalize(operator, trace=trace, **settings)
    return trace
