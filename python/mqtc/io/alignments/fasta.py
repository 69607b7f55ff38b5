"""The records of FASTA as rows, and the match states of A2M and A3M."""

from __future__ import annotations

from collections.abc import Iterator
from string import ascii_lowercase

import numpy as np

from mqtc.base.errors import note
from mqtc.base.limits import MOST_WITHOUT_A_MATRIX, too_many
from mqtc.base.patterns import lazy_pattern
from mqtc.io.alignments.differences import Differences
from mqtc.io.alignments.records import Records
from mqtc.io.objects import fasta
from mqtc.io.text.source import Source

_INSERTIONS = ascii_lowercase.encode() + b"."
# HH-suite keeps secondary structure and the like as records.
_ANNOTATION = lazy_pattern(r"(ss|sa|aa)_(pred|conf|dssp)\b")
_PLAIN_DNA = set(b"ACGTRYSWKMBDHVNX-?")
_LEAST_STREAMED, _CHUNK = 1 << 20, 1 << 22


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


def read_close(source: Source, threads: int | None) -> tuple[list[str], Differences] | None:
    """The quick path for a large file of close sequences, which is never held whole.

    It leaves all that is unusual to `read`.
    """
    if source.size < _LEAST_STREAMED or source.encoding != "utf-8-sig" or source.start[:1] != b">":
        return None
    headers: list[bytes] = []

    def bodies() -> Iterator[bytes]:
        for record in _streamed_records(source):
            header, _, body = record.partition(b"\n")
            headers.append(header)
            # An empty row is ragged, which ends the reading.
            yield body if len(headers) <= MOST_WITHOUT_A_MATRIX else b""

    found = Differences.if_close(bodies(), threads)
    if found is None or len(found) < 2 or not _PLAIN_DNA.issuperset(np.unique(found.runs[:, 2])):
        return None
    names = [header.decode(errors="replace").strip() for header in headers]
    is_odd = (
        not name.isprintable() or "\ufffd" in name or _ANNOTATION.match(name) for name in names
    )
    return None if any(is_odd) or not all(names) else (names, found)


def _streamed_records(source: Source) -> Iterator[bytes]:
    """Each without its first sign."""
    with source.binary() as stream:
        last = stream.read(_CHUNK)[1:]
        while chunk := stream.read(max(_CHUNK, len(last))):
            *whole, last = (last + chunk).split(b"\n>")
            yield from whole
    yield from last.split(b"\n>")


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
