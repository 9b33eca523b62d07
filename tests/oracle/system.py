"""A system as trees: its names, its time derivative and its linearization.

An equation is E = 0, linear in the time derivatives of the fields u. Its linearization is
B(G_t) + A(G) = 0, with differential operators A and B. Operators and symmetries are written in the
variables w that carry the time derivatives, and M is the linearization of w(u). For evolution
equations, B and M are the identity. A differential operator is kept as pairs (k, c), for c*D_x^k.
"""

import re
from fractions import Fraction
from functools import cache

from . import checks, matrices
from .reader import TOKEN, read, split_suffix
from .sample import Sample
from .sites import Sites
from .trees import (
    ONE,
    ZERO,
    Tree,
    add,
    compose,
    d_x,
    derivative,
    derive,
    negate,
    number,
    partial,
    power,
    x_derivative,
)


def has_shift(*texts):
    return any(re.search(r"\w\[n\b", text) for text in texts)


def resolver(is_function, parameters, definitions=None, lattice=False):
    """Say what names mean. `parameters` and `definitions` map some of them to text."""
    definitions = definitions or {}

    def rate(leaf):
        if leaf.kind == "jet":
            return resolve(leaf.arguments[0] + "_t", leaf.arguments[1])
        return ONE if leaf.arguments == ("t",) else ZERO

    @cache
    def resolve(name, order):
        stem = name.removesuffix("_t")
        if stem in definitions and order:
            if lattice:
                raise ValueError(f"{name} is a definition, and cannot be shifted")
            return x_derivative(resolve(name, order - 1))
        if stem in definitions:
            [[value]] = read(definitions[stem], resolve, lattice)
            return value if name == stem else derive(value, rate)
        if is_function(name):
            return Tree("jet", (name, order))
        if order or name != stem:
            raise ValueError(f"{name} is differentiated, but it is not a function")
        if name in (parameters or {}):
            [[value]] = read(str(parameters[name]), resolve)
            return value
        return Tree("x") if name == "x" else Tree("constant", (name,))

    return resolve


def _sides(equations):
    if isinstance(equations, dict):
        return [(f"{field}_t", text) for field, text in equations.items()]
    text = equations if isinstance(equations, str) else ";".join(equations)
    parts = (part.split("=") for part in re.split(r"[;\n]", text) if part.strip())
    return [(left.strip(), right.strip()) for left, right in parts]


def _names(*texts):
    return [split_suffix(token) for text in texts for token in TOKEN.findall(text)]


class System(checks.Setting):
    def __init__(self, equations, parameters, definitions=None):
        sides = _sides(equations)
        definitions = dict(definitions or {})
        for left, right in list(sides):
            if not any(name.endswith("_t") for name, _ in _names(left, right)):
                definitions[left] = right
                sides.remove((left, right))
        if not sides:
            raise ValueError("there are no equations")
        texts = [text for pair in sides for text in pair]
        self.lattice = has_shift(*texts)
        super().__init__(Sites if self.lattice else Sample)

        moving = [name[:-2] for name, _ in _names(*texts) if name.endswith("_t")]
        moving = [name for name in dict.fromkeys(moving) if name]
        hidden = _names(*(definitions[name] for name in moving if name in definitions))
        names = dict.fromkeys([*moving, *(name for name, order in hidden if order)])
        self.fields = [name for name in names if name and name not in definitions]
        if not len(self.fields) == len(moving) == len(sides):
            raise ValueError("there is not one equation for each field")
        self.is_evolutionary = all(
            left == f"{field}_t" and not any(name.endswith("_t") for name, _ in _names(right))
            for field, (left, right) in zip(self.fields, sides, strict=True)
        )
        rates = [f"{field}_t" for field in self.fields]
        functions = {*self.fields, *([] if self.is_evolutionary else rates)}
        self.resolve = resolver(functions.__contains__, parameters, definitions, self.lattice)
        self.m = self._partials([self.resolve(name, 0) for name in moving], self.fields)
        self.has_own_variables = moving != self.fields

        if self.is_evolutionary:
            flows = [self.function(right) for _, right in sides]
            self.a, self.b = self._partials(map(negate, flows), self.fields), self.m
        else:
            zeros = [self.function(f"{left} - ({right})") for left, right in sides]
            flows = [self.resolve(rate, 0) for rate in rates]
            self.a, self.b = self._partials(zeros, self.fields), self._partials(zeros, rates)
            for zero in zeros:
                self._solve(zero, rates)
        self.flows = dict(zip(self.fields, flows, strict=True))
        self.jet_flows = {}

    def _solve(self, zero, rates):
        """Let the equation give its highest time derivative; the lower ones are free."""
        free = [jet for jet in zero.jets if jet[0] in rates and jet[0] not in self.relations]
        if self.lattice or not free:
            raise ValueError("cannot solve the equations for their time derivatives")
        jet = max(free, key=lambda jet: (jet[1], -rates.index(jet[0])))
        slope = partial(zero, jet)
        if jet in slope.jets:
            raise ValueError("an equation is not linear in its time derivatives")
        rest = _without(zero, jet)
        self.relations[jet[0]] = jet[1], negate(compose(rest, power(slope, Fraction(-1))))

    def function(self, text):
        [[tree]] = read(text, self.resolve, self.lattice)
        if not tree.is_function:
            raise ValueError(f"not a function: {text!r}")
        return tree

    def vector(self, components):
        text = components if isinstance(components, str) else f"[{', '.join(components)}]"
        vector = [entry for [entry] in self.matrix(text, columns=1)]
        if not all(entry.is_function for entry in vector):
            raise ValueError(f"not a vector of functions: {text!r}")
        return vector

    def matrix(self, text, columns):
        rows = read(text, self.resolve, self.lattice)
        if (len(rows), len(rows[0])) != (len(self.fields), columns):
            raise ValueError(f"expected {len(self.fields)} by {columns} entries: {text[:200]!r}")
        return rows

    def time_derivative(self, tree):
        return derive(tree, self._leaf_flow)

    def _leaf_flow(self, leaf):
        if leaf.kind != "jet":
            return ONE if leaf.arguments == ("t",) else ZERO
        field, order = leaf.arguments
        if field not in self.flows:
            raise ValueError(f"cannot differentiate {field} by t")
        return self.jet_flows.setdefault(leaf.arguments, derivative(self.flows[field], order))

    def divergence(self, flux):
        return add(derivative(flux, 1), negate(flux) if self.lattice else ZERO)

    def gradient(self, density):
        return self._adjoint_applied(self._partials([density], self.fields), [ONE])

    def pulled_back(self, covector):
        """A gradient by the variables w, as one by the fields."""
        return self._adjoint_applied(self.m, covector)

    def cosymmetry_residual(self, covector):
        if not self.is_evolutionary:
            raise ValueError("the equations are not evolutionary")
        pairs = zip(covector, self._adjoint_applied(self.a, covector), strict=True)
        return [add(self.time_derivative(g), negate(image)) for g, image in pairs]

    def is_cosymmetry(self, covector):
        """Whether the covector is B*(g), and its time derivative A*(g), for some g."""
        if self.is_evolutionary:
            return checks.functions_vanish(self.cosymmetry_residual(covector), self)
        rows = self._adjoints(self.b) + self._adjoints(self.a)
        return checks.solvable(rows, [*covector, *map(self.time_derivative, covector)], self)

    def is_symmetry(self, vector):
        rates = [self.time_derivative(entry) for entry in vector]
        if not self.has_own_variables:
            images = map(add, _applied(self.b, rates), _applied(self.a, vector))
            return checks.functions_vanish(images, self)
        # The unknowns are the symmetry in the fields, which may be nonlocal, and its rate.
        a, b, m, m_t = map(_operators, (self.a, self.b, self.m, self._m_t()))
        blocks = [(m, matrices.product([ZERO, m])), (m_t, m), (a, b)]
        rows = [left + right for pair in blocks for left, right in zip(*pair, strict=True)]
        return checks.solvable(rows, [*vector, *rates, *[ZERO] * len(vector)], self)

    def linearization(self):
        """F' = (M_t - M*B^-1*A)*M^-1."""
        return self._linearization(_operators, matrices.product)

    def adjoint_linearization(self):
        return self._linearization(self._adjoints, lambda factors: matrices.product(factors[::-1]))

    def _linearization(self, convert, product):
        a, b, m = map(convert, (self.a, self.b, self.m))
        result = matrices.each(negate, a)
        if not self.is_evolutionary:
            result = product([matrices.inverse(b, Sample), result])
        if self.has_own_variables:
            result = matrices.total([convert(self._m_t()), product([m, result])])
            result = product([result, matrices.inverse(m, Sample)])
        return result

    def _m_t(self):
        return [[[(k, self.time_derivative(c)) for k, c in e] for e in row] for row in self.m]

    def _partials(self, functions, names):
        return [
            [[(k, partial(f, (n, k))) for n, k in sorted(f.jets) if n == name] for name in names]
            for f in functions
        ]

    def _turned(self, k):
        """The adjoint of D_x^k or S^k, as its sign and its order."""
        return (ONE, -k) if self.lattice else (number((-1) ** k), k)

    def _adjoints(self, rows):
        def term(k, c):
            sign, order = self._turned(k)
            return compose(sign, d_x(order), c)

        columns = zip(*rows, strict=True)
        return [[add(*(term(*pair) for pair in entry)) for entry in column] for column in columns]

    def _adjoint_applied(self, rows, vector):
        def term(k, c, g):
            sign, order = self._turned(k)
            return derivative(compose(sign, c, g), order)

        return [
            add(*(term(k, c, g) for entry, g in zip(column, vector, strict=True) for k, c in entry))
            for column in zip(*rows, strict=True)
        ]


def _without(tree, jet):
    """The tree with zero for one jet."""
    if jet not in tree.jets:
        return tree
    if tree.kind == "jet":
        return ZERO
    return Tree(
        tree.kind, tuple(_without(a, jet) if a in tree.children else a for a in tree.arguments)
    )


def _operators(rows):
    return [[add(*(compose(c, d_x(k)) for k, c in entry)) for entry in row] for row in rows]


def _applied(rows, vector):
    return [
        add(*(compose(c, derivative(g, k)) for e, g in zip(row, vector, strict=True) for k, c in e))
        for row in rows
    ]
