"""Telling sequences by their letters, and putting those in one form."""

from __future__ import annotations

from collections.abc import Callable
from string import ascii_letters, ascii_lowercase, ascii_uppercase

from mqtc._core import without_layout
from mqtc.base.errors import InputError, quoted

_SPACE = b" \t\r\n"
_UPPER = bytes.maketrans(ascii_lowercase.encode(), ascii_uppercase.encode())
_U_AS_T = bytes.maketrans(b"Uu", b"Tt")
_SAMPLE = 5000
# Proteins have about a fifth, and prose less than a third.
_LEAST_BASES = 0.75
_MOST_STRAY = 0.02
_MOST_TITLES = 5
LEAST_TELLING = 20
"""So many letters in a row are no word."""


def without_title(lines: list[str], sign: str) -> list[str]:
    """From the first line with this sign on, if that comes early."""
    starts = (
        place for place, line in enumerate(lines[: _MOST_TITLES + 1]) if line.startswith(sign)
    )
    return lines[next(starts, len(lines)) :]


def _sample(content: bytes) -> bytes:
    """Pieces from all over, since a sequence may begin with a long run of N."""
    if len(content) <= _SAMPLE:
        return content
    return b"".join(
        content[start : start + 250] for start in range(0, len(content), len(content) // 20)
    )


def is_nucleotides(content: bytes) -> bool:
    letters = _sample(content).translate(_UPPER, _SPACE + b"-.?")
    telling = letters.replace(b"N", b"")
    return bool(letters) and len(telling.translate(None, b"ACGTU")) <= (1 - _LEAST_BASES) * len(
        telling
    )


def is_bare_sequence(content: bytes) -> bool:
    """Whether it is nucleotides, or else letters of one case without spaces, as a protein is."""
    letters = _sample(content).translate(None, b"\r\n*")
    return is_nucleotides(content) or (
        letters.isalpha() and (letters.isupper() or letters.islower())
    )


def spelling(nucleotides: bytes) -> str:
    """The four letters that most of the bases are written in."""
    sample = _sample(nucleotides)
    ways = ("ACGT", "acgt", "ACGU", "acgu")
    return min(ways, key=lambda way: len(sample.translate(None, way.encode())))


def with_t(content: bytes) -> bytes:
    """RNA as DNA. In a protein, U is a letter of its own."""
    is_rna = (b"U" in content or b"u" in content) and is_nucleotides(content)
    return content.translate(_U_AS_T) if is_rna else content


def sequence(name: str, text: bytes, line: Callable[[], int]) -> bytes:
    """A record's letters alone, in upper case."""
    letters = without_layout(text)
    if not letters:
        raise InputError(f"line {line()}: the record {quoted(name)} is empty")
    sample = _sample(letters)
    stray = sample.translate(None, ascii_letters.encode() + b"*?~")
    if len(stray) > 1 + _MOST_STRAY * len(sample):
        signs = quoted(stray[:8].decode(errors="replace"))
        raise InputError(
            f"line {line()}: the record {quoted(name)} is no sequence, as it holds {signs}"
        )
    return with_t(letters)
