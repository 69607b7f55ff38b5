"""The records of FASTA as rows, and the match states of A2M and A3M."""

from __future__ import annotations

from string import ascii_lowercase

from mqtc.base.errors import note
from mqtc.base.limits import MOST_WITHOUT_A_MATRIX, too_many
from mqtc.base.patterns import lazy_pattern
from mqtc.io.alignments.records import Records
from mqtc.io.objects import fasta
from mqtc.io.text.source import Source

_INSERTIONS = ascii_lowercase.encode() + b"."
# HH-suite keeps secondary structure and the like as records.
_ANNOTATION = lazy_pattern(r"(ss|sa|aa)_(pred|conf|dssp)\b")


def read(source: Source) -> Records:
    """The rows may differ in length, since FASTA need not be aligned."""
    if source.holds_more_than(MOST_WITHOUT_A_MATRIX, b"\n>"):
        raise too_many("records")
    names, rows = [], []
    for name, body, _ in fasta.bodies(source.utf8()):
        if not _ANNOTATION.match(name):
            names.append(name)
            rows.append(body.translate(None, b" \t\r\n\0"))
    if (matched := _match_states(rows)) is None:
        return Records(names, rows)
    note("lower-case letters were taken for insertions, as in A2M and A3M, and left out")
    return Records(names, matched)


def _match_states(rows: list[bytes]) -> list[bytes] | None:
    """A2M pads insertions with dots, and A3M does not pad them."""
    if len(set(map(len, rows))) < 2 and not any(b"." in row for row in rows):
        return None
    matched: list[bytes] = []
    for row in rows:
        matched.append(row.translate(None, _INSERTIONS))
        if len(matched[-1]) != len(matched[0]) or not matched[0].strip(b"-"):
            return None
    return matched if any(row != row.upper() for row in rows) else None
