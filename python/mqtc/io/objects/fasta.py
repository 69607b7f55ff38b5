"""FASTA: a header after ">", and its sequence. Lines that begin with ";" or "#" are comments."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial
from itertools import pairwise

from mqtc.base.errors import InputError
from mqtc.io.objects.letters import sequence
from mqtc.io.text.source import LineCounter

_COMMENT = re.compile(rb"^[ \t]*[;#].*", re.MULTILINE)
_SEQUENCE = re.compile(r"[-A-Za-z*.?]+|[-ACGTUNacgtun\d\s]+")
# Files that were joined end to end each bring their byte-order mark.
_INDENT = b" \t\xef\xbb\xbf"


def resembles(lines: list[str], is_named: bool) -> bool:
    """Whether headers and sequence follow each other, as they do not in a quoted mail."""
    lines = [line for line in lines if not line.startswith((";", "#"))]
    if not lines or not lines[0].startswith(">"):
        return False
    body = [line for line in lines if not line.startswith(">")]
    return is_named or bool(body and all(map(_SEQUENCE.fullmatch, body)))


def records(text: bytes) -> Iterator[tuple[str, bytes]]:
    starts = [*_header_starts(text), len(text)]
    before = _without_comments(text[: starts[0]])
    if before.strip():
        first = LineCounter(before).at(len(before) - len(before.lstrip()))
        raise InputError(f'line {first}: FASTA begins with a ">" header')
    if len(starts) == 1:
        raise InputError('there is no ">" header of FASTA')
    lines = LineCounter(text)
    for start, end in pairwise(starts):
        line, stop = partial(lines.at, start), text.find(b"\n", start, end) + 1 or end
        name = text[start:stop].lstrip(_INDENT)[1:].decode().strip()
        letters = sequence(name, _without_comments(text[stop:end]), line)
        yield name or f"record at line {line()}", letters


def _header_starts(text: bytes) -> Iterator[int]:
    """Searching for the sign is far quicker than going through a genome's lines."""
    end = 0
    while (sign := text.find(b">", end)) >= 0:
        start, end = text.rfind(b"\n", 0, sign) + 1, text.find(b"\n", sign) + 1 or len(text)
        if not text[start:sign].strip(_INDENT):
            yield start


def _without_comments(text: bytes) -> bytes:
    return _COMMENT.sub(b"", text) if b";" in text or b"#" in text else text
