"""The defining equation of a local candidate, expanded by FORM and by plain SymPy.

A candidate is a list of (row, column, monomial text, order), with rows and columns from 0. Item k
stands for c_k*monomial*D_x^order in that entry of R. Each peer applies D_t R + R F' - F' R to a
vector of test functions and expands it. A term of the result is

    (row, column, order, k, {jet name: exponent}, Fraction)

where `column` and `order` say which derivative of which test function it holds. The equations are
a dict from each field to its right-hand side: polynomial, without parameters, x or t.
"""

import hashlib
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import NamedTuple

from tests.benchmarks.systems import jet_name

PRIME = 2**61 - 1
JET = re.compile(r"([A-Za-z][A-Za-z0-9]*)(_(\d*)x)?")


class Fingerprint(NamedTuple):
    terms: int
    checksum: int


class Expansion(NamedTuple):
    """`seconds` leaves out starting up, reading the input and writing the result."""

    seconds: float
    fingerprint: Fingerprint


def local_candidate(weights, rank):
    """Every local term of that rank, for a dict of positive weights in the order of the fields."""
    weights = {field: Fraction(weight) for field, weight in weights.items()}
    if min(weights.values()) <= 0:
        raise ValueError("weights must be positive")
    candidate = []
    for row, row_weight in enumerate(weights.values()):
        for column, column_weight in enumerate(weights.values()):
            total = Fraction(rank) + row_weight - column_weight
            orders = range(total // 1 + 1)
            jets = [(jet_name(u, k), w + k) for u, w in weights.items() for k in orders]
            for order in orders:
                for factors in _products(jets, total - order):
                    powers = [u if e == 1 else f"{u}^{e}" for u, e in Counter(factors).items()]
                    candidate.append((row, column, "*".join(powers) or "1", order))
    return candidate


def _products(jets, weight):
    if weight == 0:
        yield ()
    usable = [jet for jet in jets if jet[1] <= weight]
    for index, (name, own_weight) in enumerate(usable):
        for rest in _products(usable[index:], weight - own_weight):
            yield (name, *rest)


def fingerprint(terms):
    """Count collected terms, and evaluate their sum at a point that depends on names alone."""
    count = checksum = 0
    for row, column, order, unknown, monomial, coefficient in terms:
        value = _value(f"entry {row} {column} {order}") * _value(f"unknown {unknown}")
        for jet, exponent in monomial.items():
            value = value * pow(_value(jet), exponent, PRIME) % PRIME
        checksum += value * coefficient.numerator * pow(coefficient.denominator, -1, PRIME)
        count += 1
    return Fingerprint(count, checksum % PRIME)


@cache
def _value(name):
    return int.from_bytes(hashlib.sha256(name.encode()).digest()) % PRIME


def _jet(match):
    return match[1], int(match[3] or 1) if match[2] else 0


def expand_with_sympy(equations, candidate):
    import sympy
    from sympy.core.cache import clear_cache

    x = sympy.Symbol("x")
    fields = [sympy.Function(name)(x) for name in equations]
    tests = [sympy.Function(f"test_{name}")(x) for name in equations]
    unknowns = sympy.symbols(f"c_0:{len(candidate)}")
    jets = {}
    for text in [*equations.values(), *(item[2] for item in candidate)]:
        for match in JET.finditer(text):
            name, order = _jet(match)
            jets[match[0]] = sympy.Function(name)(x).diff(x, order)
    flows = [sympy.sympify(text, locals=jets) for text in equations.values()]
    monomials = [sympy.sympify(item[2], locals=jets) for item in candidate]

    def split(jet):
        return (jet.expr, int(jet.derivative_count)) if jet.is_Derivative else (jet, 0)

    @cache
    def derivative(expression, order):
        return sympy.expand(derivative(expression, order - 1).diff(x)) if order else expression

    def frechet(expression, directions):
        present = expression.atoms(sympy.Derivative, sympy.Function)
        return sympy.Add(
            *(
                expression.diff(jet) * derivative(directions[split(jet)[0]], split(jet)[1])
                for jet in sorted(present, key=str)
            )
        )

    clear_cache()
    start = time.perf_counter()
    images = [[] for _ in fields]
    changes = [[] for _ in fields]
    along_flow = dict(zip(fields, flows, strict=True))
    linearized = [frechet(flow, dict(zip(fields, tests, strict=True))) for flow in flows]
    evolved = {monomial: frechet(monomial, along_flow) for monomial in dict.fromkeys(monomials)}
    for c, monomial, (row, column, _, order) in zip(unknowns, monomials, candidate, strict=True):
        test = derivative(tests[column], order)
        images[row].append(c * monomial * test)
        changes[row].append(c * evolved[monomial] * test)
        changes[row].append(c * monomial * derivative(linearized[column], order))
    along_image = {u: sympy.Add(*image) for u, image in zip(fields, images, strict=True)}
    residuals = [
        sympy.expand(sympy.Add(*change) - frechet(flow, along_image))
        for change, flow in zip(changes, flows, strict=True)
    ]
    seconds = time.perf_counter() - start

    def describe(row, term):
        coefficient, product = term.as_coeff_Mul()
        monomial = {}
        for factor, exponent in product.as_powers_dict().items():
            function, order = split(factor)
            if factor.is_Symbol:
                unknown = int(factor.name.removeprefix("c_"))
            elif function in tests:
                place = (row, tests.index(function), order)
            else:
                monomial[jet_name(function.name, order)] = int(exponent)
        return *place, unknown, monomial, Fraction(coefficient.p, coefficient.q)

    terms = (
        describe(row, term)
        for row, residual in enumerate(residuals)
        for term in sympy.Add.make_args(residual)
        if term != 0
    )
    return Expansion(seconds, fingerprint(terms))


# f(j,k) is derivative k of field j, and the test functions are fields N to 2N-1. With them evolving
# by F', one time derivative of R applied to them gives both D_t R and R F'.
FORM_PROGRAM = """\
#-
Off statistics;
Symbols j, k, e(:1);
CFunctions f, g, c, row, tag;
CTable sparse, flow(2);

* The product rule: mark one factor f as g, in every way.
#procedure mark
  id f(j?,k?) = f(j,k) + e*g(j,k);
  if (count(e,1) == 0) discard;
  id e = 1;
#endprocedure

#procedure dx
  #call mark
  id g(j?,k?) = f(j,k+1);
#endprocedure

@INPUT@
.sort
#reset timer
Hide;

Local Linear = F;
#call mark
.sort
Hide;
Local G0 = F + Linear*replace_(row,tag);
id tag(j?)*g(k?,?a) = row(j+`N')*f(k+`N',?a);
.sort
#do k = 1, `TOP'
  Hide;
  Local G`k' = G{`k'-1};
  #call dx
  .sort
#enddo
Hide;
Local Flows = <G0*tag(0)> + ... + <G`TOP'*tag(`TOP')>;
id row(j?)*tag(k?) = tag(j,k);
Bracket tag;
.sort
FillExpression flow = Flows(tag);

#do j = 0, `N'-1
  #do k = 1, `ORDER`j''
    Hide;
    Local R`j'x`k' = R`j'x{`k'-1};
    #call dx
    .sort
  #enddo
#enddo

Hide;
Local Residual = <row(0)*R0x0> + ... + <row({`N'-1})*R{`N'-1}x0> - tag*Linear;
if (count(tag,1) == 0);
  #call mark
  id g(j?,k?) = flow(j,k);
else;
  id tag = 1;
  #do j = 0, `N'-1
    #do k = 0, `ORDER`j''
      id g(`j',`k') = R`j'x`k';
    #enddo
  #enddo
endif;
.sort
#write "milliseconds `timer_'"
Format nospaces;
Format 255;
Print +s Residual;
.end
"""


def form_command():
    """The path of FORM (`form-bin` on PyPI), or None."""
    return shutil.which("form", path=Path(sys.executable).parent) or shutil.which("form")


def expand_with_form(equations, candidate, timeout=600):
    """Run FORM on one thread. The time is its own count of processor time, in whole ms."""
    command = form_command()
    if command is None:
        raise FileNotFoundError("FORM is not installed: pip install form-bin")
    with tempfile.TemporaryDirectory() as folder:
        program = FORM_PROGRAM.replace("@INPUT@", _form_input(equations, candidate))
        Path(folder, "residual.frm").write_text(program)
        run = subprocess.run(
            [command, "-q", "residual.frm"],
            cwd=folder,
            capture_output=True,
            text=True,
            timeout=timeout,
        )
    if run.returncode:
        raise RuntimeError(f"FORM failed: {run.stdout[-2000:]}{run.stderr}")
    milliseconds = int(re.search(r"milliseconds (\d+)", run.stdout)[1])
    printed = "".join(run.stdout.partition("Residual")[2].split())
    terms = (_form_term(text, list(equations)) for text in re.findall(r"[+-][^+;-]+", printed))
    return Expansion(milliseconds / 1000, fingerprint(terms))


def _form_input(equations, candidate):
    fields = list(equations)

    def translate(text):
        return JET.sub(lambda match: f"f({fields.index(match[1])},{_jet(match)[1]})", text)

    def orders(texts):
        return [_jet(match) for text in texts for match in JET.finditer(text)]

    used = orders(equations.values())
    top = max(1, *(item[3] for item in candidate), *(k for _, k in orders(c[2] for c in candidate)))
    lines = [f'#define N "{len(fields)}"', f'#define TOP "{top}"', "Local F ="]
    lines += [f"+ row({j})*({translate(text)})" for j, text in enumerate(equations.values())]
    for j, field in enumerate(fields):
        order = max((k for name, k in used if name == field), default=0)
        lines += [";", f'#define ORDER{j} "{order}"', f"Local R{j}x0 = 0"]
        lines += [
            f"+ c({unknown})*{translate(monomial)}*f({len(fields) + column},{k})"
            for unknown, (row, column, monomial, k) in enumerate(candidate)
            if row == j
        ]
    return "\n".join([*lines, ";"])


def _form_term(text, fields):
    sign, digits = re.match(r"([+-])([\d/]*)", text).groups()
    monomial = Counter()
    for field, order, exponent in re.findall(r"f\((\d+),(\d+)\)(?:\^(\d+))?", text):
        if int(field) < len(fields):
            monomial[jet_name(fields[int(field)], int(order))] += int(exponent or 1)
        else:
            test = (int(field) - len(fields), int(order))
    row, unknown = (int(re.search(rf"{name}\((\d+)\)", text)[1]) for name in ("row", "c"))
    return row, *test, unknown, monomial, Fraction(sign + (digits or "1"))
