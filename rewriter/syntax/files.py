"""Bytes to text, whichever editor and system saved them."""

from __future__ import annotations

import codecs
import os

from rewriter.errors import InputError, LimitError, Source
from rewriter.limits import MAX_INPUT_CHARACTERS

MAX_INPUT_BYTES = 4 * MAX_INPUT_CHARACTERS + 4

# UTF-32 goes first, since its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_file(path: str | os.PathLike[str]) -> Source:
    name = os.fspath(path)
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_INPUT_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"there is no file {name}") from None
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None
    except ValueError:
        raise InputError(f"{name!r} is not the name of a file") from None
    return decode(data, name)


def decode(data: bytes, name: str) -> Source:
    if len(data) > MAX_INPUT_BYTES:
        raise LimitError(f"{name} has more than {MAX_INPUT_CHARACTERS} characters")
    encoding = _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{name} is damaged: byte {error.start} is not {encoding}") from None
        # Outside comments the grammars accept only a few of this page's signs (· × ² ³ ½ –), so
        # a letter from another code page is refused with its position rather than misread.
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{name} is not a text file")
    text = text.removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    return Source(text.replace("\xa0", " "), name)


def _marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of unmarked UTF-16, give away."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[::2].count(0), data[1::2].count(0)
    if len(data) % 2 == 0 and abs(even - odd) > len(data) // 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
