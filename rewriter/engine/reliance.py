"""Whether a computation rests on a user's own rules, from what happens in it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass(slots=True)
class Reliance:
    """The record of one computation. It no longer changes once that has ended."""

    is_on_own_rules: bool = False
    is_open: bool = False


# An ended record stays until the next one starts, for the result that is made of it.
_latest: ContextVar[Reliance | None] = ContextVar("reliance", default=None)


def latest_reliance() -> Reliance:
    return _latest.get() or Reliance()


def rely_on_own_rules() -> None:
    """One of them was used, or a value that one has made."""
    record = latest_reliance()
    if record.is_open:
        record.is_on_own_rules = True


@contextmanager
def recording_reliance() -> Iterator[Reliance]:
    """The block has a record of its own. What it rests on, the computation around it does too."""
    outer, record = latest_reliance(), Reliance(is_open=True)
    _latest.set(record)
    try:
        yield record
    finally:
        record.is_open = False
        if outer.is_open:
            outer.is_on_own_rules |= record.is_on_own_rules
            _latest.set(outer)
