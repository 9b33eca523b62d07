"""A run of every command with each kind of outcome, for the tests of every format."""

from functools import cache
from typing import NamedTuple

from tests.support import run

KDV = "u_t = 6*u*u_x + u_3x"
KDV_R = "D_x^2 + 4*u + 2*u_x*D_x^-1"
DSW = "u_t = 3*v*v_x; v_t = 2*u*v_x + u_x*v + 2*v_3x"
FISHER = "u_t = u_2x + u^2"
FAMILY = "u_t = u_5x + alpha*u^2*u_x + beta*u_x*u_2x + gamma*u*u_3x"
VOLTERRA = "u_t = u*(u[n+1] - u[n-1])"
CLASH = "operator a, b, c\nrule ab: a*b -> a\nrule bc: b*c -> b"


class Case(NamedTuple):
    """`definition` names the part of the JSON schema."""

    definition: str
    status: str
    words: tuple[str, ...]

    def __str__(self):
        return f"{self.definition}-{CASES.index(self)}"


def case(definition, status, *words):
    return Case(definition, status, words)


CASES = [
    case("find", "found", "find", KDV),
    case("find", "found", "find", DSW),
    case("find", "found", "find", "i*psi_t + psi_xx + 2*|psi|^2*psi = 0"),
    case("find", "found", "find", "u_t = 6*u*u_x + 6*u^2*u_x + u_3x"),
    case("find", "found", "find", "u_t = u^3*u_3x"),
    case("find", "found", "find", FAMILY, "--max-rank", "2"),
    case("find", "none", "find", FISHER, "--max-rank", "2"),
    case("find", "found", "find", KDV, "--kind", "hamiltonian"),
    case("find", "found", "find", KDV, "--kind", "symplectic"),
    case("find", "found", "find", KDV, "--kind", "conjugate"),
    case("find", "none", "find", FISHER, "--kind", "hamiltonian", "--max-rank", "2"),
    case("hierarchy", "found", "hierarchy", KDV, "--count", "6"),
    case("hierarchy", "none", "hierarchy", FISHER, "--max-rank", "2"),
    case("weights", "ok", "weights", "u_tt = u_xx + (u^2)_xx + c_s*u_4x"),
    case("densities", "found", "densities", DSW),
    case("densities", "none", "densities", FISHER, "--max-rank", "2"),
    case("symmetries", "found", "symmetries", FAMILY, "--rank", "9"),
    case("cosymmetries", "found", "cosymmetries", KDV, "--max-explicit", "1"),
    case("verify", "holds", "verify", KDV, "--operator", KDV_R),
    case("verify", "fails", "verify", "u_t = a*u*u_x + u_3x", "--operator", KDV_R),
    case("verify", "fails", "verify", "u_t = u_x", "--operator", "u", "--kind", "hamiltonian"),
    case("verify_unknowns", "found", "verify", KDV, "--unknowns", "c1,c2,c3", "--operator",
         "c1*D_x^2 + c2*u + c3*u_x*D_x^-1"),
    case("verify_unknowns", "none", "verify", KDV, "--operator", "c*u", "--unknowns", "c"),
    case("normalize", "ok", "normalize", "D_x^-1*u*D_x^-1 + sqrt(2*u)/(1 + u^2)*D_x"),
    case("normalize", "ok", "normalize", "D_x^-1*u", "--series", "3"),
    case("normalize", "ok", "normalize", "u*[[D_x + v, u], [1, D_x]]^-1"),
    case("normalize", "ok", "normalize", "f'(u)*D_x^-1*u^alpha + O(D_x^-3)", "--functions", "f"),
    case("verify", "holds", "verify", "u_xt = sin(u)", "--operator",
         "D_x^2 + u_x^2 - u_x*D_x^-1*u_2x"),
    case("verify", "holds", "verify", "m = u - u_2x; m_t = -u*m_x - 2*u_x*m", "--operator",
         "(m*D_x + D_x*m)*(D_x - D_x^3)^-1"),
    case("verify", "fails", "verify", "u_t - u_2xt = u*u_x", "--operator", "u"),
    case("verify", "fails", "verify", "u_t = exp(u[n+1] - u)", "--operator", "n*S + (S - 1)^-1"),
    case("find", "found", "find", VOLTERRA),
    case("densities", "found", "densities", VOLTERRA, "--max-rank", "1"),
    case("formal", "holds", "formal", KDV, "--count", "3"),
    case("formal", "fails", "formal", "u_t = f(u)*u_x + u_3x", "--functions", "f", "--count", "3"),
    case("apply", "ok", "apply", KDV_R, "--to", "u_x"),
    case("apply", "fails", "apply", KDV_R, "--to", "u"),
    case("check", "holds", "check", "hereditary", KDV_R),
    case("check", "fails", "check", "hereditary", "D_x^2 + 4*u + 3*u_x*D_x^-1"),
    case("check", "fails", "check", "hamiltonian", "D_x^2"),
    case("check", "fails", "check", "compatible", "D_x^3", "2*u^2*D_x + 2*u*u_x"),
    case("check", "fails", "check", "compatible", "D_x", "u"),
    case("check", "fails", "check", "hereditary", "D_x^2 + 4*u + alpha*u_x*D_x^-1"),
    case("master", "found", "master", KDV),
    case("master", "none", "master", FISHER, "--max-rank", "2"),
    case("report", "ok", "report", KDV),
    case("report", "ok", "report", FISHER, "--max-rank", "2"),
    case("run", "ok", "run", f'{KDV}\nlet R = find()\nprint R^2, "50% of #1", densities(), 1/2'),
    case("run", "fails", "run", "print u\nassert D_x*u == u*D_x"),
    case("rules", "ok", "rules"),
    case("rules_check", "holds", "rules", "--check", "--max-exponent", "1"),
    case("rules_check", "fails", "rules", "--check", "--rules", CLASH),
    case("why_not", "fails", "why-not", "by_parts", "D_x^-1*u"),
]  # fmt: skip


@cache
def output(case, format_name):
    code, out, err = run(*case.words, "--format", format_name)
    assert code == (case.status in ("none", "fails")), err
    return out
