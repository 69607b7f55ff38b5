"""FASTA: a header after ">", and its sequence.

Lines that begin with ";" or "#" are comments, and those above the first header a title.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import dropwhile, pairwise, takewhile

from mqtc._core import read_contigs, without_layout
from mqtc.base.errors import InputError, quoted, warn
from mqtc.base.patterns import lazy_pattern
from mqtc.io.objects.letters import LEAST_TELLING, is_bare_sequence, sequence, without_title
from mqtc.io.text.source import LineCounter

_COMMENT = lazy_pattern(rb"^[ \t]*[;#].*", re.MULTILINE)
_SEQUENCE = lazy_pattern(r"[-A-Za-z*.?~!]+|[-?.ACGTUNacgtun\d\s]+")
_LETTERS = lazy_pattern(
    rb"^[ \t]*([-A-Za-z*]{%d,}|[ACGTUN]{4,}|[acgtun]{4,})\s*$" % LEAST_TELLING, re.MULTILINE
)
_END_OF_A_SEQUENCE = lazy_pattern(rb"[-A-Za-z*.?~! ]+")
# Files that were joined end to end each bring their byte-order mark.
_INDENT = b" \t\xef\xbb\xbf"


def resembles(lines: list[str], is_named: bool) -> bool:
    """Whether headers and sequence follow each other, as they do not in a quoted mail."""
    lines = [line for line in lines if not line.startswith((";", "#"))]
    is_titled, lines = bool(lines) and not lines[0].startswith(">"), without_title(lines, ">")
    body = [line.partition(">")[0] for line in lines if not line.startswith(">")]
    is_plain = bool(body) and all(map(_SEQUENCE.fullmatch, body))
    first = takewhile(lambda line: line[0] != ">", dropwhile(lambda line: line[0] == ">", lines))
    letters = without_layout("".join(first).encode())
    if is_titled:
        return is_plain and is_bare_sequence(letters) and len("".join(body)) >= LEAST_TELLING
    # Under a fitting name one sound record is enough, so that a fault in another gets its error.
    return is_plain or (is_named and (is_bare_sequence(letters) or len(lines) == 1))


def records(text: bytes) -> Iterator[tuple[str, bytes]]:
    return ((name, sequence(name, body, line)) for name, body, line in bodies(text))


def contigs(text: bytes) -> Iterator[tuple[str, bytes]]:
    """The records of one object, to which an empty one adds nothing."""
    if letters := read_contigs(text):
        return iter([("", letters)])
    found = list(bodies(text))
    kept = [own for own in found[:-1] if own[1].strip()] + found[-1:]
    if kept[1:] and not kept[-1][1].strip():
        warn(f"its last record {quoted(kept.pop()[0])} is empty, so it may be cut short")
    return ((name, sequence(name, body, line)) for name, body, line in kept)


def bodies(text: bytes) -> Iterator[tuple[str, bytes, Callable[[], int]]]:
    """Each record's name, the text below it, and what tells the number of its line."""
    starts = [*_header_starts(text), len(text)]
    if len(starts) == 1:
        raise InputError('there is no ">" header of FASTA')
    title = _without_comments(text[: starts[0]])
    if lost := _LETTERS.search(title):
        raise InputError(
            f'line {LineCounter(title).at(lost.start())}: FASTA begins with a ">" header'
        )
    lines = LineCounter(text)
    for start, end in pairwise(starts):
        line, stop = partial(lines.at, start), text.find(b"\n", start, end) + 1 or end
        name = text[start:stop].lstrip(_INDENT)[1:].decode().strip()
        yield name or f"record at line {line()}", _without_comments(text[stop:end]), line


def _header_starts(text: bytes) -> Iterator[int]:
    """Searching for the sign is far quicker than going through a genome's lines."""
    end, is_below_a_header = 0, False
    while (sign := text.find(b">", end)) >= 0:
        start, end = text.rfind(b"\n", 0, sign) + 1, text.find(b"\n", sign) + 1 or len(text)
        if not (before := text[start:sign].strip(_INDENT)):
            is_below_a_header = True
            yield start
        elif is_below_a_header and _END_OF_A_SEQUENCE.fullmatch(before):
            # Files were joined, and one of them lacked its last line break.
            yield sign


def _without_comments(text: bytes) -> bytes:
    return _COMMENT.sub(b"", text) if b";" in text or b"#" in text else text
