"""Trees written back as text with every product and derivative explicit, for comparisons."""

from rewriter.errors import Source
from rewriter.syntax import nodes
from rewriter.syntax.parse.parser import parse_equations, parse_expression
from rewriter.syntax.resolve.names import resolve_expression, resolve_system


def show(node):
    match node:
        case nodes.Number(value):
            return str(value) if value.denominator == 1 else f"({value})"
        case nodes.Name(name):
            return name
        case nodes.Wildcard(name):
            return f"?{name}"
        case nodes.Derivative(operand, variable, order):
            count = show(order)
            return f"{bracketed(operand)}_{'' if count == '1' else count}{variable}"
        case nodes.Shift(operand, offset):
            return f"{show(operand)}[n{offset:+}]"
        case nodes.Sum(terms):
            text = " + ".join(bracketed(term, nodes.Sum) for term in terms)
            return text.replace("+ -", "- ")
        case nodes.Negation(operand):
            return "-" + bracketed(operand, nodes.Sum)
        case nodes.Product(factors):
            return "*".join(bracketed(factor, nodes.Sum) for factor in factors).replace("*/", "/")
        case nodes.Reciprocal(operand):
            return "/" + bracketed(operand, nodes.Sum | nodes.Product)
        case nodes.Power(base, exponent):
            return f"{bracketed(base)}^{bracketed(exponent, nodes.Sum | nodes.Product)}"
        case nodes.Call(name, arguments, keywords):
            parts = [*map(show, arguments), *(f"{key}={show(value)}" for key, value in keywords)]
            return f"{name}({', '.join(parts)})"
        case nodes.List(items):
            return f"[{', '.join(map(show, items))}]"
        case nodes.Text(value):
            return f'"{value}"'
        case nodes.Equation(left, right):
            return f"{show(left)} = {show(right)}"
        case nodes.Comparison(left, relation, right):
            return f"{show(left)} {relation} {show(right)}"
    raise TypeError(node)


def bracketed(node, kinds=nodes.Sum | nodes.Product | nodes.Negation | nodes.Power):
    return f"({show(node)})" if isinstance(node, kinds) else show(node)


def system(text, constants=(), arbitrary=()):
    return resolve_system(parse_equations(Source(text)), constants, arbitrary)


def equations(text, constants=(), arbitrary=()):
    resolved = system(text, constants, arbitrary)
    return "; ".join(map(show, (*resolved.definitions.values(), *resolved.equations)))


def operator(text, known=None, roles=None):
    node = parse_expression(Source(text))
    return show(resolve_expression(node, known or (), closed=known is not None, roles=roles))
