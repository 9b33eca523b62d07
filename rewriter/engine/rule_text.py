"""Rules as text that loads as the same rules."""

from __future__ import annotations

import re
from collections.abc import Collection
from itertools import takewhile

from rewriter.engine.rule import Rule
from rewriter.engine.ruleset import RuleSet
from rewriter.errors import InputError, Source
from rewriter.notation.text import to_text
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node
from rewriter.syntax.parse.parser import parse_rules
from rewriter.syntax.trees import walk


def rule_text(rules: RuleSet, rule: Rule) -> str:
    """As it was written, unless a script has put the values of its variables into it."""
    written = rule.definition.span.text
    try:
        if parse_rules(Source(written))[0] in rules.statements:
            return written
    except (InputError, IndexError):
        pass
    parts = rule.definition
    condition = f" if {condition_text(parts.condition)}" if parts.condition else ""
    return f"rule {rule.name}: {to_text(parts.pattern)} -> {to_text(parts.replacement)}{condition}"


def condition_text(condition: Node) -> str:
    match condition:
        case nodes.Comparison(left, relation, right):
            return f"{to_text(left)} {relation} {to_text(right)}"
        case nodes.Logic(connective, operands):
            parts = [
                f"({condition_text(part)})" if _binds_less(part) else condition_text(part)
                for part in operands
            ]
            return f"not {parts[0]}" if connective == "not" else f" {connective} ".join(parts)
    return to_text(condition)


def declarations(rules: RuleSet) -> list[str]:
    known = rules.names
    kinds = {"operator": known.letters, "parameters": known.constants, "functions": known.arbitrary}
    return [f"{kind} {', '.join(sorted(names))}" for kind, names in kinds.items() if names]


def undeclared_warning(rule: Rule, fields: Collection[str] = ()) -> str:
    """What to say if a rule brings in a function, such as the q of `a*b -> q*b*a`, or ""."""
    definition = rule.definition
    written = [node for node in walk(definition) if isinstance(node, nodes.Derivative)]
    meant = walk(definition.pattern, *(node.operand for node in written))
    certain = {node.name for node in meant if isinstance(node, nodes.Name)}
    names = ", ".join(sorted(rule.functions.difference(certain, fields, rule.scope.names.fixed)))
    return names and (
        f"rule {rule.name} ({rule.place}) takes {names} as a function of "
        f"{'n' if rule.scope.names.is_lattice else 'x'}; "
        f"for a constant, write `parameters {names}` above the rule"
    )


def file_text(rules: RuleSet) -> str:
    """One rule file, with the comments that stand above the rules."""
    commented = ("\n".join([*_comments(rule), rule_text(rules, rule)]) for rule in rules.rules)
    return "\n\n".join([*declarations(rules), *commented])


def _comments(rule: Rule) -> list[str]:
    span = rule.definition.span
    above = span.source.text[: span.start].split("\n")[:-1] if span.column == 1 else []
    return list(takewhile(lambda line: line.startswith("#"), reversed(above)))[::-1]


def _binds_less(part: Node) -> bool:
    return isinstance(part, nodes.Logic) and part.connective != "not"


def is_rule_text(text: str) -> bool:
    """As opposed to the name of a file. Faulty rules must be taken for text too."""
    return re.search(r"->|\n|^\s*(rule\s.*:|(operator|parameters)\s[^./]*$)", text) is not None
