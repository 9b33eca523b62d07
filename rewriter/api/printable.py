"""What all public values and results can do: be written in every format."""

from __future__ import annotations

import json
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from rewriter.export.document import Document
from rewriter.export.formats import SCHEMA, Format, render
from rewriter.export.json_data import Json

Status: TypeAlias = Literal["found", "none", "holds", "fails", "ok"]


class Printable(ABC):
    def format(self, name: Format = "text") -> str:
        """What the command line prints under `--format name`."""
        if name == "json":
            return json.dumps(self.to_json(), indent=2)
        return render(self._document(), name)

    def to_json(self) -> Json:
        """The JSON document as a dict. Its schema is `schema.json` in this package."""
        return {"schema": SCHEMA, "status": "ok", **self._data()}

    def __str__(self) -> str:
        return self.format()

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self}>"

    def _repr_latex_(self) -> str | None:
        from rewriter.export.latex import for_notebook

        return for_notebook(self._document())

    @abstractmethod
    def _document(self) -> Document: ...

    @abstractmethod
    def _data(self) -> Json: ...


@dataclass(frozen=True, repr=False, kw_only=True)
class Result(Printable):
    """The outcome of a command. It is true unless the status is `none` or `fails`."""

    status: Status
    notes: tuple[str, ...] = field(default=())

    def __bool__(self) -> bool:
        return self.status not in ("none", "fails")

    def __repr__(self) -> str:
        return self.format()

    def to_json(self) -> Json:
        return {**super().to_json(), "status": self.status, "notes": list(self.notes)}
