"""The steps of a whole trace that produced a term."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache

from rewriter.engine.inspect.derivation import Derivation
from rewriter.engine.inspect.trace import Excerpt
from rewriter.engine.inspect.word_reader import WordReader
from rewriter.engine.word_text import short_text
from rewriter.errors import InputError, Source, Span


def behind(excerpts: Sequence[Excerpt], term: Source) -> list[Excerpt]:
    """From the last stage that has the term in a result: in a matrix, several entries may."""
    read = cache(lambda vocabulary: vocabulary.read(term))
    ended = [excerpt for excerpt in excerpts if excerpt.rewrite.result is not None]
    found: list[Excerpt] = []
    for excerpt in reversed(ended):
        rewrite = excerpt.rewrite
        if found and _stage(excerpt) != _stage(found[0]):
            break
        wanted = read(WordReader.of(rewrite.result or (), rewrite.rules.names))
        if not wanted:
            raise InputError("0 is no term", Span(term, 0, len(term.text)))
        derivation = Derivation(rewrite)
        if terms := derivation.terms_like(wanted):
            firings, focus = derivation.behind(terms)
            chosen = sorted({*firings}.intersection(excerpt.chosen))
            found.insert(0, excerpt._replace(chosen=chosen, focus=focus))
    if not found:
        last = (e for e in reversed(ended) if e.rewrite.result)
        hint = next((f"; the last one is {short_text(e.rewrite.result or ())}" for e in last), "")
        message = f"no result of a rewrite has this term{hint}"
        raise InputError(message, Span(term, 0, len(term.text)))
    # A value that was only handed on, with no firing, explains nothing.
    return [excerpt for excerpt in found if excerpt.rewrite.firings] or found[-1:]


def _stage(excerpt: Excerpt) -> str:
    return re.sub(r" / entry [^/]*$", "", excerpt.rewrite.stage)
