"""The time limit, progress reports, current stage and partial result of one computation.

They live in context variables, so deep code can consult them and threads do not share them.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import Context, ContextVar, copy_context
from dataclasses import dataclass, field
from types import NoneType
from typing import Any, TypeVar

from rewriter.errors import Cancelled, InputError, LimitError, RewriterError

_HEARTBEAT_SECONDS = 0.1
_RANKS_LISTED = 24
# The time for putting together what a stopped computation has.
_GRACE_SECONDS = 2
_INCOMPLETE = "Not all that was finished could be put together within the limits."

# What cuts a computation short. Each carries what was finished as its `partial`.
STOPS = (LimitError, KeyboardInterrupt, MemoryError)

_Outcome = TypeVar("_Outcome")
_Presented = TypeVar("_Presented")


@dataclass(frozen=True, slots=True)
class Progress:
    """What a `progress` callback is told. The callback cancels by returning False.

    `stage` reads like `rank 2 / verification`. `message` is a line of the verbose log, or empty
    when the call only says that the computation still runs.
    """

    stage: str
    message: str
    finished_ranks: tuple[str, ...]


@dataclass(slots=True)
class Budget:
    """`progress` cancels the computation by returning False."""

    timeout: float | None = None
    progress: Callable[[Progress], object] | None = None
    started: float = field(default_factory=time.monotonic)
    last_report: float = 0.0
    # A call with limits of its own, in a script for one, stays under those around it.
    outer: Budget | None = None
    is_cancelled: bool = False
    is_grace: bool = False
    on_note: Callable[[str], object] | None = None
    _outside: Context = field(default_factory=copy_context)

    def __post_init__(self) -> None:
        if self.progress is not None and not callable(self.progress):
            raise InputError(f"progress takes a function, not {type(self.progress).__name__}")

    @contextmanager
    def active(self) -> Iterator[None]:
        if (outer := _budget.get()) is not None and outer is not self:
            self.outer = outer
        token = _budget.set(self)
        try:
            yield
            self._stop_if_cancelled()
        finally:
            _budget.reset(token)

    def _stop_if_cancelled(self) -> None:
        """It stays cancelled, even if some part catches the error and carries on."""
        if self.is_cancelled:
            raise Cancelled(with_ranks("cancelled", _ranks.get()))

    def check(self, message: str) -> None:
        self._stop_if_cancelled()
        if self.outer is not None:
            self.outer.check("" if self.progress else message)
        now = time.monotonic()
        if self.timeout is not None and now - self.started > self.timeout:
            cause = f"the time limit of {self.timeout:g} s was reached"
            raise LimitError(with_ranks(cause, _ranks.get()))
        if self.progress and (message or now - self.last_report > _HEARTBEAT_SECONDS):
            answer = self._reported(Progress(_stage.get(), message, tuple(_ranks.get() or ())))
            self.last_report, self.is_cancelled = time.monotonic(), answer is False
            self._stop_if_cancelled()

    def _reported(self, progress: Progress) -> object:
        """The callback may use the package itself, apart from the computation that calls it."""
        assert self.progress is not None
        return self._outside.copy().run(self.progress, progress)


_budget: ContextVar[Budget | None] = ContextVar("budget", default=None)
_stage: ContextVar[str] = ContextVar("stage", default="")
# Those that the search has finished. None outside a search by ranks.
_ranks: ContextVar[list[str] | None] = ContextVar("ranks", default=None)


def checkpoint(message: str = "") -> None:
    """Let the limits act. A message is a line of the verbose log."""
    budget = _budget.get()
    if budget is not None:
        budget.check(message)


def note(message: str) -> None:
    """A remark on the input that changes no result: for the command line, or else the log."""
    budget = _budget.get()
    while budget is not None and budget.on_note is None:
        budget = budget.outer
    (budget.on_note if budget and budget.on_note else checkpoint)(message)


@contextmanager
def counting_ranks() -> Iterator[None]:
    """The block searches rank by rank. What cuts it short tells `ranks_at` how far it came."""
    if _ranks.get() is not None:
        yield
        return
    ranks: list[str] = []
    token = _ranks.set(ranks)
    try:
        yield
    except STOPS as stop:
        vars(stop)["_ranks"] = ranks
        raise
    finally:
        _ranks.reset(token)


def finish_rank(rank: object) -> None:
    ranks = _ranks.get()
    if ranks is not None and str(rank) not in ranks:
        ranks.append(str(rank))


def forget_ranks() -> None:
    """A new search starts in the same command."""
    if ranks := _ranks.get():
        ranks.clear()


def ranks_at(stop: BaseException) -> Sequence[str] | None:
    """The ranks that were finished, or None if it was no search by ranks that it cut short."""
    return getattr(stop, "_ranks", None)


def with_ranks(cause: str, ranks: Sequence[str] | None) -> str:
    """The message of a stop."""
    if ranks is None:
        return cause
    if not ranks:
        return f"{cause}. No rank was finished."
    if len(ranks) > _RANKS_LISTED:
        first = ", ".join(ranks[:3])
        return f"{cause}. Finished ranks: {first}, ..., {ranks[-1]} ({len(ranks)} ranks)."
    return f"{cause}. Finished ranks: {', '.join(ranks)}."


def as_limit(stop: KeyboardInterrupt | MemoryError) -> LimitError:
    """Python's own stop as an error of this package, with all that it carries."""
    if isinstance(stop, MemoryError):
        error = LimitError(with_ranks("out of memory", ranks_at(stop)))
    else:
        error = Cancelled(with_ranks(str(stop) or "interrupted", ranks_at(stop)))
    vars(error).update(vars(stop))
    return error


@contextmanager
def offering(so_far: Callable[[Any], object], inner: type = NoneType) -> Iterator[None]:
    """If the block is cut short, the error's `partial` becomes what `so_far` gives.

    That is given what the interrupted part offered, if it is an `inner`, and else None. It must
    claim nothing about unfinished work.
    """
    try:
        yield
    except STOPS as stop:
        offer = getattr(stop, "partial", None)
        token = _budget.set(Budget(_GRACE_SECONDS, is_grace=True))
        try:
            vars(stop)["partial"] = None
            vars(stop)["partial"] = so_far(offer if isinstance(offer, inner) else None)
        except (RewriterError, MemoryError):
            if isinstance(stop, LimitError) and _INCOMPLETE not in stop.message:
                stop.message = f"{stop.message.rstrip('.')}. {_INCOMPLETE}"
        finally:
            _budget.reset(token)
        raise


def presented(
    kind: type[_Outcome], search: Callable[[], _Outcome], present: Callable[[_Outcome], _Presented]
) -> _Presented:
    """`present(search())`. If that is cut short, what the search has is presented as the offer."""
    with offering(lambda offer: None if offer is None else present(offer), kind):
        outcome = search()
        with offering(lambda _: outcome):
            return present(outcome)


def is_stopping() -> bool:
    """Whether a partial result is being put together, which leaves out whatever takes long."""
    return (budget := _budget.get()) is not None and budget.is_grace


def current_stage() -> str:
    return _stage.get()


@contextmanager
def stage(name: str) -> Iterator[None]:
    """Name a part of the computation. Nested names read `rank 2 / verification`."""
    outer = _stage.get()
    token = _stage.set(f"{outer} / {name}" if outer else name)
    try:
        checkpoint()
        yield
    finally:
        _stage.reset(token)


@contextmanager
def survived(on_limit: Callable[[LimitError], object] | None = None) -> Iterator[None]:
    """A limit on sizes ends only the block. The time limit, or a user, ends the whole search."""
    try:
        yield
    except Cancelled:
        raise
    except LimitError as error:
        try:
            checkpoint()
        except LimitError as timeout:
            timeout.partial = error.partial
            raise
        if on_limit:
            on_limit(error)


def is_reporting() -> bool:
    """Whether anyone listens, so that a long message is worth building."""
    budget = _budget.get()
    while budget is not None and budget.progress is None:
        budget = budget.outer
    return budget is not None
