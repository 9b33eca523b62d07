"""Words as syntax trees and as text."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from rewriter.algebra.functions.function import ONE, Function
from rewriter.algebra.scalars.rationals import is_rational
from rewriter.engine.pattern import Match
from rewriter.engine.words import DIFFERENCE, Letter, S, Symbol, Word, Words, word
from rewriter.notation import trees
from rewriter.notation.text import function_text, to_text
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node

_SHOWN_WORDS, _SHOWN_CHARACTERS = 20, 200


def symbol_tree(name: str) -> Node:
    if name == DIFFERENCE:
        return trees.summed([symbol_tree(S), trees.number(-1)])
    return trees.name("S" if name == S else name)


def letter_tree(letter: Letter) -> Node:
    if isinstance(letter, Symbol):
        return trees.power(symbol_tree(letter.name), letter.exponent)
    return trees.function_tree(letter)


def word_tree(whole: Word) -> Node:
    left = trees.function_tree(whole.left)
    if not whole.tail:
        return left
    return trees.multiplied([trees.as_factor(left), *map(_inner_letter, whole.tail)])


def words_tree(words: Iterable[Word]) -> Node:
    return trees.summed(map(word_tree, words))


def marked_tree(whole: Word, found: Match, mark: Node) -> Node:
    """A word with `mark` in place of the letters that a pattern matched."""
    left, tail = word((whole.left if whole.left.is_constant else ONE, *found.before))
    after = (_inner_letter(letter) for letter in found.after if letter != ONE)
    front = trees.as_factor(trees.function_tree(left))
    return trees.multiplied([front, *map(_inner_letter, tail), mark, *after])


def words_text(words: Iterable[Word]) -> str:
    """The text of `words_tree`, without a tree for each term of a polynomial."""
    first, *later = [*map(_word_text, words)] or ["0"]
    return first + "".join(f" - {text[1:]}" if text[0] == "-" else f" + {text}" for text in later)


def short_text(words: Words) -> str:
    """For messages: the start of a sum."""
    text = words_text(words[:_SHOWN_WORDS])
    is_whole = len(words) <= _SHOWN_WORDS and len(text) <= _SHOWN_CHARACTERS
    return text if is_whole else text[:_SHOWN_CHARACTERS] + " ..."


def letters_text(letters: Iterable[Letter]) -> str:
    return words_text([word(letters)])


def binding_texts(bindings: Mapping[str, int | Function]) -> dict[str, str]:
    return {
        f"?{name}": str(value) if isinstance(value, int) else letters_text([value])
        for name, value in bindings.items()
    }


def bindings_text(bindings: Mapping[str, int | Function]) -> str:
    return ", ".join(f"{name} = {text}" for name, text in binding_texts(bindings).items())


def _word_text(whole: Word) -> str:
    left, tail = whole
    if not tail:
        return function_text(left)
    if _is_polynomial(left):
        text = function_text(left)
        front = trees.name(f"({text})")
        if text[0] == "-":
            # Spaces stand only round the signs. Negating the function would sort it twice.
            flipped = text[1:].replace(" - ", " ~ ").replace(" + ", " - ").replace(" ~ ", " + ")
            front = trees.negated(trees.name(f"({flipped})"))
    else:
        front = trees.as_factor(trees.function_tree(left))
    inner = (
        _in_brackets(each)
        if isinstance(each, Function) and _is_polynomial(each)
        else _inner_letter(each)
        for each in tail
    )
    return to_text(trees.multiplied([front, *inner]))


def _is_polynomial(function: Function) -> bool:
    terms = function.terms
    return len(terms) > 1 and function.is_plain and all(map(is_rational, terms.values()))


def _in_brackets(function: Function) -> Node:
    return trees.name(f"({function_text(function)})")


def _inner_letter(letter: Letter) -> Node:
    """A function stays one factor, so that it reads back as one letter with its own sign."""
    tree = letter_tree(letter)
    if isinstance(letter, Function) and not _is_plain_product(tree):
        return nodes.Sum((tree,), span=trees.NOWHERE) if not isinstance(tree, nodes.Sum) else tree
    return tree


def _is_plain_product(tree: Node) -> bool:
    parts = tree.factors if isinstance(tree, nodes.Product) else (tree,)
    return not any(isinstance(p, nodes.Negation | nodes.Reciprocal | nodes.Number) for p in parts)
