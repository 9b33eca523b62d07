"""What all public values and results can do: be written in every format."""

from __future__ import annotations

import json
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from rewriter.engine.reliance import Reliance, latest_reliance
from rewriter.engine.ruleset import RuleSet
from rewriter.export.document import Document, Formula, Remark, with_defined_names
from rewriter.export.formats import SCHEMA, Format, render
from rewriter.export.json_data import Json, definitions_data
from rewriter.notation.text import positive_notes

Status: TypeAlias = Literal["found", "none", "holds", "fails", "ok"]

_OWN_RULES = "Your own rules are in force: this result rests on them."
_UNUSED_RULES = "Your own rules are in force, but none of them was used here."
_PARTIAL = "Partial result: the work was stopped, and this is only what it had finished."


class Printable(ABC):
    def format(self, name: Format = "text") -> str:
        """What the command line prints under `--format name`."""
        if name == "json":
            return json.dumps(self.to_json(), indent=2)
        return render(self._whole_document(), name)

    def to_json(self) -> Json:
        """The JSON document as a dict. Its schema is `schema.json` in this package."""
        is_lattice = any(value._scope.names.is_lattice for value in self._scoped())
        lattice = {"calculus": "shift"} if is_lattice else {}
        systems = filter(None, (value._scope.system for value in self._scoped()))
        defined = next(map(definitions_data, systems), {})
        return {"schema": SCHEMA, "status": "ok", **lattice, **defined, **self._data()}

    def _scoped(self) -> list[Any]:
        """The systems and formulas that it is or holds."""
        parts = (v for own in vars(self).values() for v in (own if type(own) is tuple else [own]))
        return [value for value in (self, *parts) if hasattr(value, "_scope")]

    def __str__(self) -> str:
        return self.format()

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self}>"

    def _repr_latex_(self) -> str | None:
        from rewriter.export.latex import for_notebook

        return for_notebook(self._whole_document())

    def _latex(self, printer: object) -> str:
        """What `sympy.latex` asks for."""
        from rewriter.export.latex import in_math_mode

        return in_math_mode(self._whole_document())

    def _whole_document(self) -> Document:
        return self._document()

    @abstractmethod
    def _document(self) -> Document: ...

    @abstractmethod
    def _data(self) -> Json: ...


@dataclass(frozen=True, repr=False, kw_only=True)
class Result(Printable):
    """The outcome of a command. It is true unless the status is `none` or `fails`."""

    status: Status
    notes: tuple[str, ...] = field(default=())
    _is_partial: bool = field(default=False, compare=False)
    # Needed only by a result that holds no system or formula, since those know their rules.
    _rules: RuleSet | None = field(default=None, compare=False)
    _reliance: Reliance = field(default_factory=latest_reliance, compare=False)

    def __post_init__(self) -> None:
        """The notes say which signs were chosen for the roots in its formulas."""
        stated = dict.fromkeys(f for each in self._scoped() for f in each._scope.positives.stated)
        new = (note for note in positive_notes(list(stated)) if note not in self.notes)
        object.__setattr__(self, "notes", (*self.notes, *new))

    def __bool__(self) -> bool:
        return self.status not in ("none", "fails")

    def __repr__(self) -> str:
        return self.format()

    def to_json(self) -> Json:
        notes = [_PARTIAL] * self._is_partial + list(self.notes)
        data = {**super().to_json(), "status": self.status, "notes": notes}
        if self._has_own_rules():
            data["own_rules"] = True
            if not self._reliance.is_on_own_rules:
                data["own_rules_unused"] = True
        return data

    def _has_own_rules(self) -> bool:
        rules = self._rules or next((value._scope.rules for value in self._scoped()), None)
        return rules is not None and not rules.is_built_in

    def _whole_document(self) -> Document:
        """A formula that is the whole result stays bare, so that it reads back."""
        blocks = self._document()
        if len(blocks) == 1 and isinstance(blocks[0], Formula):
            return blocks
        preface = [_PARTIAL] if self._is_partial else []
        if self._has_own_rules():
            preface.append(_OWN_RULES if self._reliance.is_on_own_rules else _UNUSED_RULES)
        return [*map(Remark, preface), *with_defined_names(blocks)]
