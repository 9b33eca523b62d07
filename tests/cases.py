"""The reference equations of cases.toml and wider_cases.toml."""

import tomllib
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Case:
    name: str
    group: str
    equations: list[str]
    weights: dict[str, str] = field(default_factory=dict)
    rank: str | None = None
    gap: int | None = None
    options: str = ""
    operator: list[list[str]] | str | None = None
    definitions: dict[str, str] = field(default_factory=dict)

    def __str__(self):
        return self.name

    @property
    def text(self):
        """The system as one types it."""
        return "; ".join(self.equations)

    @property
    def right_sides(self):
        """The system as the oracle takes it."""
        if self.group == "mixed":
            return self.text
        return right_sides(self.text)

    @property
    def operator_text(self):
        if not isinstance(self.operator, list):
            return self.operator
        if len(self.operator) == 1:
            return self.operator[0][0]
        return matrix_text(self.operator)


def right_sides(text):
    """Map fields to right-hand sides, for equations `u_t = ...` on lines or between semicolons."""
    lines = [line.partition("#")[0] for line in text.splitlines()]
    sides = [part.split("=") for line in lines for part in line.split(";") if part.strip()]
    return {left.strip().removesuffix("_t"): right.strip() for left, right in sides}


def matrix_text(rows):
    return "[" + ", ".join("[" + ", ".join(row) + "]" for row in rows) + "]"


def in_groups(*groups):
    return [case for case in CASES + WIDER_CASES if case.group in groups]


def _load(name):
    text = Path(__file__).with_name(name).read_text("utf-8")
    return [Case(**entry) for entry in tomllib.loads(text)["case"]]


CASES = _load("cases.toml")
WIDER_CASES = _load("wider_cases.toml")
BY_NAME = {case.name: case for case in CASES + WIDER_CASES}
WITH_OPERATOR = [case for case in CASES if case.operator]
