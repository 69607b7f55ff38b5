"""GenBank and EMBL: a line that names the record, its notes, its sequence, and "//"."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial

from mqtc.base.errors import InputError, quoted
from mqtc.base.patterns import lazy_pattern
from mqtc.io.objects.letters import sequence
from mqtc.io.text.source import LineCounter

_MARK = lazy_pattern(r"^(LOCUS\s+\S.*\b\d+ (bp|aa)\b|ID   \S.*\b\d+ (BP|AA)\.)", re.MULTILINE)
_FIRST_LINE = lazy_pattern(rb"^[ \t\xef\xbb\xbf]*(?:LOCUS|ID  )[ \t]+([^\s;]*)", re.MULTILINE)
_LETTERS_BEGIN = lazy_pattern(rb"\n(?:ORIGIN|SQ )[^\n]*")
_NEXT_RECORD = (b"\nLOCUS ", b"\nID   ")
# The divisions of a GenBank release begin with some lines about the release.
_MOST_PREAMBLE = 12


def resembles(lines: list[str], is_named: bool) -> bool:
    has_keys = any(line.startswith(("ORIGIN", "FEATURES", "SQ ", "FH ")) for line in lines)
    if lines and lines[0].startswith(("LOCUS ", "ID   ")):
        return has_keys or bool(_MARK.match(lines[0]))
    return (is_named or has_keys) and bool(_MARK.search("\n".join(lines[:_MOST_PREAMBLE])))


def records(text: bytes) -> Iterator[tuple[str, bytes]]:
    lines, end = LineCounter(text), 0
    while first := _FIRST_LINE.search(text, end):
        line = partial(lines.at, first.start())
        name, end = first[1].decode(), text.find(b"\n//", first.end())
        if end < 0 or any(text.find(key, first.end(), end) >= 0 for key in _NEXT_RECORD):
            raise InputError(
                f'line {line()}: the record {quoted(name)} is cut short before its "//"'
            )
        letters = _LETTERS_BEGIN.search(text, first.end(), end)
        if not letters:
            raise InputError(
                f"line {line()}: the record {quoted(name)} holds notes but no sequence; "
                "download it in full, or as FASTA"
            )
        yield name or f"record at line {line()}", sequence(name, text[letters.end() : end], line)
