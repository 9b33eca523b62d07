"""Integrable systems of any size, as text with one equation a line."""

from fractions import Fraction
from math import comb


def jet_name(field, order):
    return field if order == 0 else f"{field}_x" if order == 1 else f"{field}_{order}x"


def gelfand_dickey(n):
    """The flow L_t = [D_x^2 + 2/n*u2, L] of L = D_x^n + u2*D_x^(n-2) + ... + un.

    Field uk has weight k, and the recursion operator has rank n.
    """
    if n < 3:
        raise ValueError("the flow is trivial below order 3")
    lines = []
    for k in range(2, n + 1):
        terms = {f"u{k}_2x": 1}
        if k < n:
            terms[f"u{k + 1}_x"] = 2
        linear = jet_name("u2", k)
        terms[linear] = terms.get(linear, 0) - Fraction(2 * comb(n, k), n)
        for j in range(2, k):
            terms[f"u{j}*{jet_name('u2', k - j)}"] = -Fraction(2 * comb(n - j, k - j), n)
        lines.append(_equation(f"u{k}", terms))
    return "".join(lines)


def vector_nls(n):
    """Fields p1..pn and their conjugates q1..qn, of weight 1. The recursion operator has rank 1."""
    if n < 1:
        raise ValueError("there must be a field")
    indices = range(1, n + 1)
    lines = []
    for letter, sign in (("p", 1), ("q", -1)):
        for field in (f"{letter}{k}" for k in indices):
            cubic = {f"{field}*p{j}*q{j}": 2 * sign for j in indices}
            lines.append(_equation(field, {f"{field}_2x": sign, **cubic}))
    return "".join(lines)


def _equation(field, terms):
    text = " ".join(
        f"{'-' if c < 0 else '+'} {'' if abs(c) == 1 else f'{abs(c)}*'}{monomial}"
        for monomial, c in terms.items()
    )
    return f"{field}_t = {text[2:] if text[0] == '+' else '-' + text[2:]}\n"
