"""The table of sequence formats."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from mqtc.base.labels import SEQUENCE_SUFFIX
from mqtc.io.objects import fasta, fastq, flatfile
from mqtc.io.text.source import Source


class Format(NamedTuple):
    resembles: Callable[[list[str], bool], bool]
    """Given the first lines, and whether the file's name promises a sequence."""
    records: Callable[[bytes], Iterable[tuple[str, bytes]]]
    """The names and letters in UTF-8 text."""
    whole: Callable[[bytes], bytes] | None = None
    """All letters at once, for a format whose records are pieces of one object."""


FASTA = Format(fasta.resembles, fasta.records)
_FORMATS = (
    FASTA,
    Format(fastq.resembles, fastq.records, fastq.whole),
    Format(flatfile.resembles, flatfile.records),
)


def is_named(name: str) -> bool:
    return bool(SEQUENCE_SUFFIX.search(name))


def format_of(source: Source, name: str = "") -> Format | None:
    text = source.start.decode(source.encoding or "latin-1", "replace")
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    return next((format for format in _FORMATS if format.resembles(lines, is_named(name))), None)
