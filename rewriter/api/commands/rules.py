"""The active rules: what they are, whether they agree, and why one does not fire."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Unpack

from rewriter.algebra.functions.function import ZERO
from rewriter.api.commands.normalize import within
from rewriter.api.printable import Result
from rewriter.api.registry import Settings, Text
from rewriter.api.settings import computing, source_of, whole_number
from rewriter.api.values.formulas import Expression, Operator
from rewriter.api.values.systems import SystemLike
from rewriter.budget import stage
from rewriter.engine.inspect import overlaps
from rewriter.engine.inspect.samples import Samples
from rewriter.engine.inspect.why_not import Verdict, verdicts
from rewriter.engine.inspect.word_reader import WordReader
from rewriter.engine.rule_text import declarations, file_text, rule_text
from rewriter.engine.ruleset import RuleSet
from rewriter.engine.run import active_engine
from rewriter.engine.runaway import Runaway
from rewriter.engine.word_text import letters_text, short_text, words_text
from rewriter.engine.words import Word
from rewriter.errors import LimitError, Source
from rewriter.export.document import Document, Remark
from rewriter.export.json_data import Json
from rewriter.export.traces.saved import rule_set_data
from rewriter.export.traces.text import counted
from rewriter.syntax.parse.parser import parse_expression


@dataclass(frozen=True, repr=False, kw_only=True)
class RulesResult(Result):
    """The active rules, in the order in which they are tried."""

    _rules: RuleSet

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(rule.name for rule in self._rules.rules)

    @property
    def source(self) -> str:
        """One rule file that loads as these rules."""
        return file_text(self._rules)

    def _document(self) -> Document:
        lines = declarations(self._rules)
        for rule in self._rules.rules:
            body = rule_text(self._rules, rule).partition(":")[2].strip()
            lines += [
                f"{rule.name} ({rule.place})",
                *(f"    {s.strip()}" for s in body.split("\n")),
            ]
        return [Remark(line) for line in lines or ["There are no rules."]]

    def _data(self) -> Json:
        return {**rule_set_data(self._rules), "source": self.source}


@dataclass(frozen=True)
class CriticalPair:
    """A term that gets two normal forms, depending on which of the two `rules` fires first."""

    term: str
    rules: tuple[str, str]
    normal_forms: tuple[str, str]


@dataclass(frozen=True, repr=False, kw_only=True)
class RuleCheckResult(Result):
    """`failures` has the smallest term of each overlap that does not join."""

    _survey: overlaps.OverlapReport
    _exponent: int | None
    _functions: tuple[str, ...]

    @property
    def failures(self) -> tuple[CriticalPair, ...]:
        return tuple(
            CriticalPair(
                words_text([clash.word]),
                (clash.ways[0].name, clash.ways[1].name),
                (words_text(clash.forms[0]), words_text(clash.forms[1])),
            )
            for clash in self._survey.clashes
        )

    def _document(self) -> Document:
        survey, lines = self._survey, []
        for clash in survey.clashes:
            depth = "" if clash.series is None else f", as a series down to D_x^{-clash.series}"
            others = f" (the smallest of {clash.count} such pairs)" if clash.count > 1 else ""
            lines.append(f"{words_text([clash.word])} has two normal forms{depth}{others}:")
            for way, form in zip(clash.ways, clash.forms, strict=True):
                lines += [f"  with {way.description} first:", f"    {short_text(form)}"]
        failed = sum(clash.count for clash in survey.clashes)
        outcome = f"{failed} {'does' if failed == 1 else 'do'} not join" if failed else "all join"
        pairs = f"{counted(survey.pairs, 'critical pair')} of {counted(survey.overlaps, 'overlap')}"
        sampled = " on the samples tried" if self._exponent or self._functions else ""
        lines.append(
            f"Checked {pairs}: {outcome}." if survey.pairs else f"No rules overlap{sampled}."
        )
        lines += [self._coverage(), *self.notes]
        return [Remark(line) for text in lines for line in text.split("\n")]

    def _coverage(self) -> str:
        parts = [f"exponents from {-self._exponent} to {self._exponent}"] if self._exponent else []
        parts += [f"functions such as {', '.join(self._functions)}"] if self._functions else []
        if not parts:
            return "No rule has a wildcard, so this covers all exponents."
        fixed = "" if self._exponent else " All exponents are fixed by the patterns."
        return f"Wildcards stood for {' and for '.join(parts)}.{fixed}"

    def _data(self) -> Json:
        failures = [
            {
                "term": pair.term,
                "rules": list(pair.rules),
                "normal_forms": list(pair.normal_forms),
                "series": clash.series,
            }
            for pair, clash in zip(self.failures, self._survey.clashes, strict=True)
        ]
        return {
            "overlaps": self._survey.overlaps,
            "critical_pairs": self._survey.pairs,
            "max_exponent": self._exponent,
            "functions": list(self._functions),
            "failures": failures,
        }


@dataclass(frozen=True, repr=False, kw_only=True)
class WhyNotResult(Result):
    """The status is `holds` if the rule applies after all. There is a reason for each term."""

    rule: str
    _place: str
    _verdicts: tuple[Verdict, ...]

    @property
    def reasons(self) -> tuple[str, ...]:
        return tuple(verdict.reason for verdict in self._verdicts)

    def _document(self) -> Document:
        lines = []
        for term, applies, reason in self._verdicts:
            verb = "applies" if applies else "does not apply"
            lines += [f"{self.rule} ({self._place}) {verb} to {words_text([term])}:", f"  {reason}"]
        return [Remark(line) for line in lines]

    def _data(self) -> Json:
        terms = [
            {"term": words_text([term]), "applies": applies, "reason": reason}
            for term, applies, reason in self._verdicts
        ]
        return {"rule": self.rule, "terms": terms}


def list_rules(**settings: Unpack[Settings]) -> RulesResult:
    """The rules in force under the settings, in their order."""
    with computing(settings) as scope:
        return RulesResult(status="ok", _rules=scope.active_rules)


def check_rules(
    *, max_exponent: int | None = None, **settings: Unpack[Settings]
) -> RuleCheckResult:
    """Test whether the rules give one normal form wherever two of them overlap."""
    bound = whole_number(max_exponent, "max_exponent", least=1)
    if bound and bound > overlaps.HIGHEST_EXPONENT:
        raise LimitError(f"max_exponent may be at most {overlaps.HIGHEST_EXPONENT}")
    with computing(settings) as scope, stage("overlaps"):
        samples = Samples(scope.active_rules, bound)
        survey = overlaps.survey(replace(active_engine(), rules=scope.active_rules), samples)
    undecided = tuple(f"Not decided for {reason}" for reason in survey.undecided)
    if undecided and not survey.clashes:
        raise Runaway(f"not decided for {survey.undecided[0]}")
    return RuleCheckResult(
        status="fails" if survey.clashes else "holds",
        notes=undecided,
        _survey=survey,
        _rules=scope.active_rules,
        _exponent=samples.bound if samples.has_free_exponents else None,
        _functions=tuple(letters_text([function]) for function in samples.functions),
    )


def why_not(
    rule: str,
    term: Text | Operator | Expression,
    *,
    series: int | None = None,
    system: SystemLike | None = None,
    **settings: Unpack[Settings],
) -> WhyNotResult:
    """Which part of a rule's pattern or condition fails on a term, taken as it is written."""
    depth = whole_number(series, "the depth of a series", least=0)
    with within(system, settings, term) as scope:
        text = Source(str(term)) if isinstance(term, Operator | Expression) else source_of(term)
        tree = parse_expression(text)
        scope = scope.for_tree(tree)
        named = scope.active_rules.named(str(rule))
        words = WordReader(scope.names).words(scope.resolved(tree)) or [Word(ZERO, ())]
        found = tuple(verdicts(scope.active_rules, named, words, depth))
    return WhyNotResult(
        status="holds" if any(verdict.applies for verdict in found) else "fails",
        rule=named.name,
        _rules=scope.active_rules,
        _place=named.place,
        _verdicts=found,
    )
