"""An evolution system as trees: its names, its time derivative and its linearization."""

from .reader import read
from .trees import ONE, ZERO, Tree, add, compose, d_x, derive, number, partial


def resolver(is_function, parameters):
    """Say what names mean. `parameters` maps some constants to the text of their values."""
    leaves = {}

    def leaf(name, order):
        if is_function(name):
            return Tree("jet", (name, order))
        if order:
            raise ValueError(f"{name} is differentiated, but it is not a function")
        if name in (parameters or {}):
            [[value]] = read(str(parameters[name]), resolve)
            return value
        return Tree("x") if name == "x" else Tree("constant", (name,))

    def resolve(name, order):
        if (name, order) not in leaves:
            leaves[name, order] = leaf(name, order)
        return leaves[name, order]

    return resolve


class System:
    def __init__(self, equations, parameters):
        if not equations:
            raise ValueError("there are no equations")
        self.resolve = resolver(equations.__contains__, parameters)
        self.flows = {field: self.function(text) for field, text in equations.items()}
        self.jet_flows = {}

    def function(self, text):
        [[tree]] = read(text, self.resolve)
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
        rows = read(text, self.resolve)
        if (len(rows), len(rows[0])) != (len(self.flows), columns):
            raise ValueError(f"expected {len(self.flows)} by {columns} entries: {text[:200]!r}")
        return rows

    def time_derivative(self, tree):
        return derive(tree, self._leaf_flow)

    def _leaf_flow(self, leaf):
        if leaf.kind != "jet":
            return ONE if leaf.arguments == ("t",) else ZERO
        field, order = leaf.arguments
        return self.jet_flows.setdefault(leaf, Tree("derivative", (self.flows[field], order)))

    def partials(self, row, column):
        """Pairs (k, c) such that this entry of the linearization is the sum of c*D_x^k."""
        flow = self.flows[row]
        return [(jet[1], partial(flow, jet)) for jet in sorted(flow.jets) if jet[0] == column]

    def linearization(self):
        return [
            [add(*(compose(c, d_x(k)) for k, c in self.partials(i, j))) for j in self.flows]
            for i in self.flows
        ]

    def adjoint_linearization(self):
        return [
            [
                add(*(compose(number((-1) ** k), d_x(k), c) for k, c in self.partials(j, i)))
                for j in self.flows
            ]
            for i in self.flows
        ]
