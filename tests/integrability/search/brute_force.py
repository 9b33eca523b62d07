"""Symmetries, cosymmetries and densities from a plain ansatz, with SymPy alone."""

import re
from itertools import combinations_with_replacement

import sympy
from sympy.polys.matrices import DomainMatrix

x, t, n = sympy.symbols("x t n")
SIGN = sympy.Symbol("sign")


def products(factors, most):
    sizes = range(most + 1)
    return [c for size in sizes for c in combinations_with_replacement(factors, size)]


def monomials(factors, most):
    return list(dict.fromkeys(sympy.Mul(*each) for each in products(factors, most)))


def relations(vectors):
    """The linear relations between vectors of expressions."""
    rows = {}
    for index, vector in enumerate(vectors):
        for place, component in enumerate(vector):
            for term, value in sympy.expand(component).as_coefficients_dict().items():
                if value:
                    rows.setdefault((place, term), {})[index] = sympy.QQ.convert(value)
    shape = len(rows), len(vectors)
    matrix = DomainMatrix(dict(enumerate(rows.values())), shape, sympy.QQ)
    return matrix.nullspace().to_Matrix().tolist()


def dimension(vectors):
    return len(vectors) - len(relations(vectors))


class Plain:
    """A system u_t = F, in symbols for the derivatives or the shifts of its fields."""

    def __init__(self, text):
        equations = dict(each.strip().split("_t = ") for each in text.split(";"))
        self.fields, self.is_lattice = list(equations), "[" in text
        self._places = {}
        self.flows = {name: self.read(flow) for name, flow in equations.items()}

    def jet(self, name, k):
        symbol = sympy.Symbol(f"{name}{k}".replace("-", "m"))
        self._places[symbol] = name, k
        return symbol

    def read(self, text):
        def jet(match):
            name, order, shift = match.groups()
            return self.jet(name, int(shift or (0 if order is None else order or 1))).name

        names = "|".join(self.fields)
        text = re.sub(rf"\b({names})(?:_(\d*)x|\[n([+-]\d+)\]|\b)", jet, text)
        return sympy.sympify(text.replace("(-1)^n", "sign"), {"sign": SIGN})

    def jets(self, function):
        return [(s, *self._places[s]) for s in function.free_symbols if s in self._places]

    def act(self, function, k):
        """The k-th derivative or shift."""
        if self.is_lattice:
            moved = {s: self.jet(name, j + k) for s, name, j in self.jets(function)}
            return function.xreplace(moved | {n: n + k, SIGN: (-1) ** abs(k) * SIGN})
        for _ in range(k):
            terms = (function.diff(s) * self.jet(name, j + 1) for s, name, j in self.jets(function))
            function = sympy.expand(sum(terms, function.diff(x)))
        return function

    def adjoint(self, function, k):
        return self.act(function, -k) if self.is_lattice else (-1) ** k * self.act(function, k)

    def along(self, function, direction):
        terms = (function.diff(s) * self.act(direction[f], k) for s, f, k in self.jets(function))
        return sum(terms, sympy.Integer(0))

    def rate(self, function):
        return function.diff(t) + self.along(function, self.flows)

    def pulled_back(self, function, field, factor=1):
        jets = [(s, k) for s, name, k in self.jets(function) if name == field]
        return sum((self.adjoint(function.diff(s) * factor, k) for s, k in jets), sympy.Integer(0))

    def gradient(self, density):
        return [self.pulled_back(density, field) for field in self.fields]

    def residual(self, command, vector):
        if command == "densities":
            return self.gradient(sympy.expand(self.rate(vector[0])))
        given = dict(zip(self.fields, vector, strict=True))
        if command == "symmetries":
            return [self.rate(given[f]) - self.along(self.flows[f], given) for f in self.fields]
        return [
            self.rate(given[f]) + sum(self.pulled_back(self.flows[g], f, given[g]) for g in given)
            for f in self.fields
        ]

    def solutions(self, command, terms):
        """Those with these terms in each component. Densities are given by their gradients."""
        size = 1 if command == "densities" else len(self.fields)
        ansatz = [sympy.eye(size).row(k) * term for term in terms for k in range(size)]
        found = [
            sum((c * vector for c, vector in zip(row, ansatz, strict=True)), sympy.zeros(1, size))
            for row in relations([self.residual(command, vector) for vector in ansatz])
        ]
        return [self.gradient(each[0]) if command == "densities" else each for each in found]

    def listed(self, command, entries):
        if command == "densities":
            return [self.gradient(self.read(each["density"])) for each in entries]
        return [list(map(self.read, each["components"])) for each in entries]
