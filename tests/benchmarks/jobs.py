"""The commands that are timed, each with its target and the check of its answer."""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace

from tests import oracle
from tests.benchmarks.processes import REWRITER
from tests.benchmarks.systems import gelfand_dickey, vector_nls
from tests.cases import BY_NAME, in_groups, right_sides

NOVIKOV = "u_t = u_3x - 3/2*u_2x^2/u_x + (u^3 + 1)/u_x"
NO_OPERATOR = "u_t = u_2x + u*v_x + v^3; v_t = -v_2x + u_x*v + u^2*v"


@dataclass(frozen=True)
class Job:
    """`is_right` gets the JSON document. `imports` bounds the time in imports of SymPy."""

    name: str
    words: tuple[str, ...]
    is_right: Callable[[dict], bool]
    seconds: float | None = None
    megabytes: float | None = None
    imports: float | None = None

    @property
    def command(self):
        return (*REWRITER, *self.words, "--format", "json")

    def check(self, output):
        if not self.is_right(json.loads(output)):
            raise AssertionError(f"wrong answer for {self.name}")


def paper_job(case):
    def is_right(document):
        texts = (found["text"] for found in document["operators"])
        return any(oracle.proportional(text, case.operator_text) for text in texts)

    words = ("find", case.text, *case.options.split())
    return Job(f"find, {case.name}", words, is_right, seconds=1.5, imports=2)


def none_job(name, system):
    def is_right(document):
        return document["status"] == "none" and document["searched"]["ranks"][-1] == "8"

    return Job(f"none, {name}", ("find", system), is_right, seconds=10)


def find_job(name, system, rank, **targets):
    def is_right(document):
        [found] = document["operators"]
        first = found["matrix"][0][0]["local"][0]
        return (
            found["rank"] == str(rank)
            and first == {"coefficient": "1", "order": rank}
            and oracle.satisfies(right_sides(system), found["text"])
        )

    return Job(f"find, {name}", ("find", system), is_right, **targets)


def mixed_job(case):
    def is_right(document):
        [found] = document["operators"]
        return oracle.satisfies(case.text, found["text"], definitions=document.get("definitions"))

    seconds = 5 if case.name in ("sine-Gordon", "Camassa-Holm") else 60
    return Job(f"find, {case.name}", ("find", case.text), is_right, seconds=seconds)


def wider_job(name, system, **targets):
    def is_right(document):
        texts = [found["text"] for found in document["operators"]]
        return bool(texts) and all(oracle.satisfies(right_sides(system), text) for text in texts)

    return Job(f"find, {name}", ("find", system), is_right, **targets)


def proof_job(name, system):
    def is_right(document):
        law = document["obstruction"]
        return law is not None and not oracle.is_conserved(right_sides(system), law["density"])

    return Job(f"proved none, {name}", ("find", system), is_right, imports=3)


def lattice_job(case):
    def is_right(document):
        texts = [found["text"] for found in document["operators"]]
        return bool(texts) == bool(case.operator) and all(
            oracle.satisfies(case.right_sides, text) for text in texts
        )

    seconds = 2 if case.name in ("Volterra", "Toda") else 60
    return Job(f"lattice, {case.name}", ("find", case.text), is_right, seconds=seconds)


def gelfand_dickey_job(n):
    targets = {8: {"seconds": 10, "megabytes": 500}, 10: {"seconds": 180, "megabytes": 4096}}
    return find_job(f"Gelfand-Dickey {n}", gelfand_dickey(n), n, **targets.get(n, {}))


def vector_nls_job(n):
    return find_job(f"vector NLS {n}", vector_nls(n), 1, seconds=3 if n == 8 else None)


def hierarchy_job():
    kdv = BY_NAME["Korteweg-de Vries"]

    def is_right(document):
        [last] = document["symmetries"][-1]["components"]
        terms = last.split(" + ")
        return (len(terms), terms[-1]) == (7245, "u_39x") and oracle.is_symmetry(
            kdv.right_sides, [last]
        )

    words = ("hierarchy", kdv.text, "--count", "20")
    return Job("hierarchy, KdV to order 39", words, is_right, seconds=2)


def large_candidate_jobs():
    """Negative powers, a field of negative weight, and parameters that have weight."""
    schamel = "16*u_t + 30*sqrt(u)*u_x + u_3x = 0"
    passive = "u_t = u_3x + u^3*u_x; v_t = u"
    family = "u_t = (u*(u^2 + v^2) + b*u + c*v - v_x)_x; v_t = (v*(u^2 + v^2) + e*u + d*v + u_x)_x"

    def has_densities(document):
        found = [law["density"] for law in document["densities"]]
        return found == ["u", "u^2", "u^(5/2) - 1/16*u_x^2"]

    def has_branch(document):
        return [(each["rank"], each["conditions"]) for each in document["operators"]] == [
            ("1", ["c - e"])
        ]

    def has_structures(document):
        first = document["hamiltonian_operators"][0]["text"]
        texts = [each["text"] for each in document["operators"]]
        return first == "u_x*D_x^-1*u_x" and oracle.satisfies(right_sides(NOVIKOV), texts[0])

    return [
        Job("densities, Schamel", ("densities", schamel), has_densities, seconds=3),
        replace(none_job("a field on no right side", passive), seconds=5),
        Job("find, derivative NLS with four parameters", ("find", family), has_branch, seconds=10),
        Job("report, Krichever-Novikov", ("report", NOVIKOV), has_structures, seconds=15),
    ]


def flow_command(n, m):
    """Prints what `flows.py` prints."""
    lower = " + ".join(f"u{k}*D_x^{n - k}" for k in range(2, n + 1))
    script = (
        f"let L = D_x^{n} + {lower}\n"
        f"let C = commutator(L, positive_part(series(L^({m}/{n}), 0)))\n"
        f"assert order(C) == {n - 2}\n"
        f"for k in range(0, {n - 1}) {{ print coefficient(C, k) }}"
    )
    return (*REWRITER, "run", script)


def terms_of(output):
    """The polynomial on each line, whatever the order of its terms and factors."""
    lines = (line.replace(" - ", " + -").split(" + ") for line in output.splitlines())
    return [{(t[0] == "-", *sorted(t.lstrip("-").split("*"))) for t in line} for line in lines]


def all_jobs():
    return [
        *map(paper_job, in_groups("paper")),
        *(none_job(case.name, case.text) for case in in_groups("none")),
        none_job("two components of weight 1", NO_OPERATOR),
        proof_job("Schamel", "u_t = sqrt(u)*u_x + u_3x"),
        proof_job("Rosenau-Hyman", "u_t = (u^2)_x + (u^2)_3x"),
        proof_job("thin film", "u_t = -(u^3*u_3x)_x"),
        wider_job("Krichever-Novikov", NOVIKOV, imports=5),
        wider_job("fifth-order Harry Dym", "u_t = (u^(-2/3))_5x", imports=5),
        *(wider_job(case.name, case.text, seconds=30) for case in in_groups("functions")),
        *(wider_job(case.name, case.text) for case in in_groups("rational")),
        *map(mixed_job, in_groups("mixed")),
        *map(lattice_job, in_groups("lattice")),
        hierarchy_job(),
        *large_candidate_jobs(),
        *map(vector_nls_job, (2, 4, 6, 8, 12)),
        *map(gelfand_dickey_job, range(4, 11)),
    ]
